package figures

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// blue runs from dark blue at a lightness of 0 to white at 1.
func blue(lightness float64) color.RGBA {
	shade := func(dark float64) uint8 { return uint8(dark + (255-dark)*lightness) }
	return color.RGBA{shade(8), shade(48), shade(107), 255}
}

func (t Tile) shade() color.RGBA {
	const lightest = 0.95 // so that even an empty tile shows
	if !(t.Darkness > 0) {
		return blue(lightest)
	}
	return blue(lightest * (1 - min(t.Darkness, 1)))
}

func (p Panel) tiles(c draw.Canvas, place func(x, y float64) vg.Point) {
	const (
		half = 0.47 // of a tile's side, which leaves a white line between neighbours
		dark = 0.45 // the darkness from which white text reads better than black
	)
	for _, tile := range p.Tiles {
		x, y := float64(tile.Column), float64(tile.Row)
		corners := []vg.Point{place(x-half, y-half), place(x+half, y-half), place(x+half, y+half), place(x-half, y+half)}
		c.FillPolygon(tile.shade(), corners)
		style := textStyle(8)
		style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
		if tile.Darkness >= dark {
			style.Color = color.White
		}
		c.FillText(style, place(x, y), tile.Text)
	}
}

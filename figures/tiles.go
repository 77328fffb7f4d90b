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

func (p Panel) tiles(c draw.Canvas, place func(x, y float64) vg.Point) {
	const (
		half     = 0.47 // of a tile's side, which leaves a white line between neighbours
		lightest = 0.95 // so that even an empty tile shows
		dark     = 0.45 // the darkness from which white text reads better than black
	)
	for _, tile := range p.Tiles {
		x, y, darkness := float64(tile.Column), float64(tile.Row), 0.0
		if tile.Darkness > 0 {
			darkness = min(tile.Darkness, 1)
		}
		corners := []vg.Point{place(x-half, y-half), place(x+half, y-half), place(x+half, y+half), place(x-half, y+half)}
		c.FillPolygon(blue(lightest*(1-darkness)), corners)
		style := textStyle(8)
		style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
		if darkness >= dark {
			style.Color = color.White
		}
		c.FillText(style, place(x, y), tile.Text)
	}
}

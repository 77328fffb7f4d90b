package figures

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"image/png"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a file format, named by its extension.
type Format string

// The formats.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// Write draws the figure.
func (f Figure) Write(w io.Writer, format Format) error {
	page, err := f.layOut()
	if err != nil {
		return err
	}
	var canvas vg.CanvasWriterTo
	switch format {
	case PNG:
		return png.Encode(w, page.raster(dpi))
	case SVG:
		canvas = vgsvg.New(page.width, page.height)
	case PDF:
		canvas, err = newPDFCanvas(page.width, page.height)
		if err != nil {
			return err
		}
	default:
		return fmt.Errorf("unknown format %q; the formats are png, svg and pdf", format)
	}
	page.draw(draw.New(canvas))
	_, err = canvas.WriteTo(w)
	return err
}

// Animate writes figures of one shape as a GIF that rests on the last.
func Animate(w io.Writer, frames []Figure) error {
	var animation gif.GIF
	for i, frame := range frames {
		page, err := frame.layOut()
		if err != nil {
			return err
		}
		animation.Image = append(animation.Image, page.raster(dpi/2))
		animation.Delay = append(animation.Delay, 40)
		if i == len(frames)-1 {
			animation.Delay[i] = 250
		}
	}
	return gif.EncodeAll(w, &animation)
}

type page struct {
	width, height vg.Length
	plots         [][]*plot.Plot
	legend        [][]look
}

// The height of a legend's line, the length of its sample and the gap between entries suit 9-point text.
const legendLine, legendSample, legendGap vg.Length = 14, 24, 14

func (f Figure) layOut() (*page, error) {
	if len(f.Panels) == 0 || f.Columns < 0 {
		return nil, errors.New("a figure needs a panel, and Columns must not be negative")
	}
	columns := min(cmp.Or(f.Columns, 3), len(f.Panels))
	p := &page{width: panelWidth * vg.Length(max(float64(columns), 1.3))}
	styles := newLooks(f.Panels)
	height := panelHeight
	for i, panel := range f.Panels {
		if f.SameY {
			var heights []float64
			for _, other := range f.Panels {
				if _, ys := other.extent(); other.Y.Label == panel.Y.Label {
					heights = append(heights, ys...)
				}
			}
			panel.Y = panel.Y.fitted(heights)
		}
		drawn, err := panel.plot(styles)
		if err != nil {
			return nil, err
		}
		if i%columns == 0 {
			p.plots = append(p.plots, make([]*plot.Plot, columns))
		}
		p.plots[i/columns][i%columns] = drawn
		if panel.Heat != nil || len(panel.Dots) > 0 {
			height = panelWidth // a map of the plane should be square
		}
	}
	used := p.width
	for _, tile := range f.Key {
		styles.all = append(styles.all, look{name: tile.Text, line: draw.LineStyle{Color: tile.shade(), Width: legendLine - 4}})
	}
	for _, entry := range styles.all {
		entry.name = shorten(entry.name, 44)
		if entry.name == "" {
			continue
		}
		used += entryWidth(entry)
		if used > p.width {
			p.legend, used = append(p.legend, nil), entryWidth(entry)
		}
		p.legend[len(p.legend)-1] = append(p.legend[len(p.legend)-1], entry)
	}
	p.height = height*vg.Length(len(p.plots)) + legendLine*vg.Length(len(p.legend)) + margin
	return p, nil
}

func (p *page) raster(dpi int) *image.Paletted {
	canvas := vgimg.NewWith(vgimg.UseWH(p.width, p.height), vgimg.UseDPI(dpi))
	p.draw(draw.New(canvas))
	return paletted(canvas.Image())
}

func entryWidth(entry look) vg.Length {
	return legendSample + 4 + textStyle(9).Width(entry.name) + legendGap
}

func (p *page) draw(c draw.Canvas) {
	c.SetColor(rgb(0xFFFFFF))
	c.Fill(c.Rectangle.Path())
	legendHeight := legendLine * vg.Length(len(p.legend))
	tiles := draw.Tiles{Rows: len(p.plots), Cols: len(p.plots[0]), PadX: 2 * margin, PadY: 2 * margin,
		PadTop: margin, PadLeft: margin, PadRight: 2 * margin, PadBottom: legendHeight + 2*margin}
	for i, row := range plot.Align(p.plots, tiles, c) {
		for j, cell := range row {
			if p.plots[i][j] != nil {
				p.plots[i][j].Draw(cell)
			}
		}
	}
	label := textStyle(9)
	label.YAlign = text.YCenter
	for i, row := range p.legend {
		at := vg.Point{X: (p.width + legendGap) / 2, Y: margin + legendHeight - legendLine*(vg.Length(i)+0.5)}
		for _, entry := range row {
			at.X -= entryWidth(entry) / 2
		}
		for _, entry := range row {
			if entry.line.Width > 0 {
				c.StrokeLine2(entry.line, at.X, at.Y, at.X+legendSample, at.Y)
			}
			if entry.marker.corners > 0 {
				entry.marker.draw(&c, entry.colour, entry.radius, vg.Point{X: at.X + legendSample/2, Y: at.Y})
			}
			c.FillText(label, vg.Point{X: at.X + legendSample + 4, Y: at.Y + 1}, entry.name)
			at.X += entryWidth(entry)
		}
	}
}

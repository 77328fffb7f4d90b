package figures

import (
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// painter draws on a panel's data area, where place finds a point.
type painter func(c draw.Canvas, place func(x, y float64) vg.Point)

type layer struct {
	panel Panel
	paint painter
}

func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	l.paint(c, func(u, v float64) vg.Point {
		return vg.Point{X: x(l.panel.X.position(u)), Y: y(l.panel.Y.position(v))}
	})
}

// extent is the coordinates that the axes must cover.
func (p Panel) extent() (xs, ys []float64) {
	for _, d := range p.Dots {
		xs, ys = append(xs, d.X...), append(ys, d.Y...)
	}
	for _, s := range p.Series {
		for _, at := range s.Points {
			xs, ys = append(xs, at.X), append(ys, at.Y)
			if at.Lo < at.Hi {
				ys = append(ys, at.Lo, at.Hi)
			}
		}
		if s.Kind == Stems {
			ys = append(ys, 0)
		}
	}
	return xs, ys
}

func (p Panel) plot(styles *looks) (*plot.Plot, error) {
	out := plot.New()
	lines := draw.LineStyle{Color: gridGrey, Width: 0.5}
	if !p.Bare && p.Tiles == nil {
		out.Add(&plotter.Grid{Vertical: lines, Horizontal: lines})
	}
	if p.Heat != nil {
		if p.Heat.Side < 1 || len(p.Heat.Values) != p.Heat.Side*p.Heat.Side ||
			!(p.X.Min < p.X.Max && p.Y.Min < p.Y.Max) {
			return nil, fmt.Errorf("panel %q: a heat map needs Side × Side values and axes with a Min and a Max",
				p.Title)
		}
		out.Add(plotter.NewImage(p.Heat.image(), p.X.Min, p.Y.Min, p.X.Max, p.Y.Max))
	}
	xs, ys := p.extent()
	p.X, p.Y = p.X.fitted(xs), p.Y.fitted(ys)
	for _, d := range p.Dots {
		if len(d.X) != len(d.Y) || d.Weights != nil && len(d.Weights) != len(d.X) {
			return nil, fmt.Errorf("panel %q: the dots' X, Y and Weights differ in length", p.Title)
		}
		out.Add(layer{p, p.dots(d, styles.ofDots(d))})
	}
	omitted := 0
	for _, s := range p.Series {
		shown := slices.DeleteFunc(slices.Clone(s.Points),
			func(at Point) bool { return !p.X.shows(at.X) || !p.Y.shows(at.Y) })
		omitted += len(s.Points) - len(shown)
		out.Add(layer{p, p.series(shown, s.Kind, styles.of(s.Name, s.Kind))})
	}
	p.X.configure(&out.X)
	p.Y.configure(&out.Y)
	out.Add(layer{p, p.tiles}, layer{p, p.labels})
	if p.Bare {
		out.HideAxes()
	}
	if len(p.X.Categories) > 3 {
		slant(&out.X)
	}
	out.Title.Text = shorten(p.Title, 46)
	out.Title.TextStyle.Font = textStyle(9.5).Font
	out.Title.Padding = 4
	if omitted > 0 {
		out.Title.Text = fmt.Sprintf("%s (%d off scale)", shorten(p.Title, 32), omitted)
	}
	return out, nil
}

func (p Panel) series(points []Point, kind Kind, style look) painter {
	return func(c draw.Canvas, place func(x, y float64) vg.Point) {
		onAxis := func(y float64) float64 { return min(max(y, p.Y.Min), p.Y.Max) }
		if kind == Band {
			var outline []vg.Point
			for _, at := range points {
				outline = append(outline, place(at.X, onAxis(min(at.Lo, at.Y))))
			}
			for _, at := range slices.Backward(points) {
				outline = append(outline, place(at.X, onAxis(max(at.Hi, at.Y))))
			}
			shade := style.colour
			shade.A = 60
			c.FillPolygon(shade, c.ClipPolygonXY(outline))
		}
		line := make([]vg.Point, len(points))
		for i, at := range points {
			line[i] = place(at.X, at.Y)
			if kind == Stems {
				at.Lo, at.Hi = 0, at.Y
			}
			if at.Lo < at.Hi {
				bar := []vg.Point{place(at.X, onAxis(at.Lo)), place(at.X, onAxis(at.Hi))}
				c.StrokeLines(draw.LineStyle{Color: style.colour, Width: 0.6}, c.ClipLinesXY(bar)...)
			}
		}
		if style.line.Width > 0 && len(line) > 1 {
			c.StrokeLines(style.line, c.ClipLinesXY(line)...)
		}
		stride := 1
		if style.line.Width > 0 { // markers on a dense line would hide it
			stride = 1 + len(line)/20
		}
		for i := len(line) - 1; i >= 0 && style.marker.corners > 0; i -= stride {
			if c.Contains(line[i]) {
				style.marker.draw(&c, style.colour, style.radius, line[i])
			}
		}
	}
}

func (p Panel) labels(c draw.Canvas, place func(x, y float64) vg.Point) {
	style := textStyle(9)
	style.XAlign, style.YAlign = text.XCenter, text.YCenter
	for _, label := range p.Labels {
		c.FillText(style, place(label.X, label.Y), label.Text)
	}
}

func (p Panel) dots(d Dots, style look) painter {
	return func(c draw.Canvas, place func(x, y float64) vg.Point) {
		n := float64(len(d.X))
		even := min(max(18/math.Sqrt(n), 0.7), 4) // the radius at equal weights
		style.colour.A = 170
		for i := range d.X {
			if !p.X.shows(d.X[i]) || !p.Y.shows(d.Y[i]) || !c.Contains(place(d.X[i], d.Y[i])) {
				continue
			}
			radius := even
			if d.Weights != nil {
				radius = max(even*math.Sqrt(n*max(d.Weights[i], 0)), 0.6) // a weightless atom stays visible
			}
			if radius < 100 {
				style.marker.draw(&c, style.colour, vg.Length(radius), place(d.X[i], d.Y[i]))
			}
		}
	}
}

// image shades from dark blue to white in bands, whose edges are level sets.
func (h *Heat) image() image.Image {
	// Bands of colour show a heat map's contours, and compress far better than a smooth scale.
	const bands = 14
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range h.Values {
		if (Axis{}).shows(v) {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	picture := image.NewRGBA(image.Rect(0, 0, h.Side, h.Side))
	for i, v := range h.Values {
		level := math.Floor(bands*(v-lo)/(hi-lo)) / bands
		if !(level >= 0 && level <= 1) {
			level = 1
		}
		picture.Set(i%h.Side, h.Side-1-i/h.Side, blue(math.Pow(level, 0.7)))
	}
	return picture
}

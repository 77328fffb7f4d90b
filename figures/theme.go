package figures

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// A panel fits one column of a two-column paper.
	panelWidth  = 3.0 * vg.Inch
	panelHeight = 2.5 * vg.Inch
	margin      = 6 // points
	dpi         = 200
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

var (
	// The palette of Okabe and Ito without its yellow, then some of Paul Tol's.
	palette = []uint32{
		0x0072B2,
		0xD55E00,
		0x009E73,
		0xCC79A7,
		0xE69F00,
		0x000000,
		0x56B4E9,
		0x882255,
		0x999933,
		0x332288,
		0x44AA99,
		0x997700,
		0xAA4499,
		0x117733,
		0xCC6677,
	}
	dashes  = [][]vg.Length{nil, {5, 2}, {1.5, 1.5}, {6, 2, 1.5, 2}}
	markers = []marker{
		{corners: 24}, {corners: 4, turn: 0.125}, {corners: 3, turn: 0.25}, {corners: 4}, {corners: 3, turn: 0.75},
		{corners: 24, hollow: true}, {corners: 4, turn: 0.125, hollow: true}, {corners: 3, turn: 0.25, hollow: true},
		{corners: 4, hollow: true}, {corners: 3, turn: 0.75, hollow: true}, {corners: 3},
	}
	grey, gridGrey = rgb(0x8C8C8C), rgb(0xE8E8E8)
)

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// marker is a regular polygon.
type marker struct {
	corners int
	turn    float64
	hollow  bool
}

func (m marker) draw(c *draw.Canvas, colour color.Color, radius vg.Length, at vg.Point) {
	var path vg.Path
	if m.corners > 4 {
		path.Move(vg.Point{X: at.X + radius, Y: at.Y})
		path.Arc(at, radius, 0, 2*math.Pi)
	} else {
		for i := range m.corners {
			sin, cos := math.Sincos(2 * math.Pi * (m.turn + float64(i)/float64(m.corners)))
			corner := vg.Point{X: at.X + 1.3*radius*vg.Length(cos), Y: at.Y + 1.3*radius*vg.Length(sin)}
			if i == 0 {
				path.Move(corner)
			} else {
				path.Line(corner)
			}
		}
	}
	path.Close()
	if m.hollow {
		c.SetLineStyle(draw.LineStyle{Color: colour, Width: 0.7})
		c.Stroke(path)
		return
	}
	c.SetColor(colour)
	c.Fill(path)
}

// look is how one named series or cloud is drawn.
type look struct {
	name   string
	line   draw.LineStyle // of width 0 for none
	marker marker         // with no corners for none
	colour color.NRGBA
	radius vg.Length
}

// fixedLooks gives each solver and sampler its place in the palette, so that it is the same in every figure.
// Names that share a place never meet in one.
var fixedLooks = map[string]int{
	"papal": 0, "wfr-da": 1, "l-da": 2, "mfl-ag": 3, "cp-mp": 4, "double-oracle": 5, "papal-refined": 11, "mfl-abr": 7,
	"best-of-n": 8, "papal-paper": 9, "grid-lp": 10, "gda": 11, "papal-cold": 12, "wfr-da-narrow": 13, "wfr-da-moving": 14,
	"the best of the other solvers": 8, "papal-solve": 6, "two-scale-da": 8, "adam-swarm": 13, "fitted": 1, "wfr-da, weights only": 1,
	"papal-stochastic": 6, "papal-sgld": 9, "wfr-da-weights": 11,
	"mala": 0, "ula": 1, "hmc": 2, "proximal": 3, "sgld": 4, "chees": 5, "underdamped": 6, "mclmc": 7, "mams": 8,
}

// looks gives each name a look: its fixed one, or else the first that is free.
type looks struct {
	all   []look
	taken map[int]bool // places in the palette
	grey  int
}

// newLooks keeps the fixed places of the panels' names from any other.
func newLooks(panels []Panel) *looks {
	l := &looks{taken: map[int]bool{}}
	keep := func(name string) {
		if place, fixed := fixedLooks[name]; fixed {
			l.taken[place] = true
		}
	}
	for _, panel := range panels {
		for _, s := range panel.Series {
			keep(s.Name)
		}
		for _, d := range panel.Dots {
			keep(d.Name)
		}
	}
	return l
}

func (l *looks) place(name string) int {
	place, fixed := fixedLooks[name]
	for !fixed && l.taken[place] {
		place++
	}
	return place
}

func (l *looks) of(name string, kind Kind) look {
	if i := slices.IndexFunc(l.all, func(k look) bool { return k.name == name }); i >= 0 {
		return l.all[i]
	}
	i := l.place(name)
	k := look{name: name, colour: rgb(palette[i%len(palette)]), marker: markers[i%len(markers)], radius: 2}
	k.line = draw.LineStyle{Width: 1.1, Dashes: dashes[i%len(dashes)]}
	switch kind {
	case Reference, Landmarks:
		k.colour, k.marker, k.radius = grey, markers[5+l.grey%5], 2.9
		k.line = (draw.LineStyle{Width: 0.6, Dashes: dashes[l.grey%len(dashes)]})
		if kind == Landmarks {
			k.line, k.colour = draw.LineStyle{}, rgb(0x333333)
		}
		l.grey++
	case Outline:
		k.colour, k.marker, k.line = grey, marker{}, draw.LineStyle{Width: 0.6}
	case Curve:
		k.marker = marker{}
	case Markers, Stems:
		k.line = draw.LineStyle{}
	}
	l.taken[i] = l.taken[i] || kind != Reference && kind != Landmarks && kind != Outline
	k.line.Color = k.colour
	l.all = append(l.all, k)
	return k
}

func (l *looks) ofDots(d Dots) look {
	if d.Grey && !slices.ContainsFunc(l.all, func(k look) bool { return k.name == d.Name }) {
		l.all = append(l.all, look{name: d.Name, colour: rgb(0xBBBBBB), marker: markers[0], radius: 2})
	}
	return l.of(d.Name, Markers)
}

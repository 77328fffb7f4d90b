// Package portrait draws a pair of strategies.
package portrait

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"unicode/utf8"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
)

const (
	mostDots  = 3000 // in a panel that stands alone; a third as many in each of several
	mostStems = 60   // more atoms are drawn as a density
	// Bins of a shorter range of whole numbers would visibly differ in how many they hold.
	mostWholeStems = 1000
	manyColumns    = 4
	pixel          = 1e-3 // of a panel's width
)

// Strategies pictures both strategies, as solve.Result.Strategies says. Only withProfile does it call the payoff.
func Strategies(game core.Game, answer core.Answer, withProfile bool) figures.Figure {
	var panels [2][]figures.Panel
	for _, p := range runs.Players {
		panels[p] = of(game, answer, p).panels()
		panels[p][0].Title = fmt.Sprintf("%v, which %s", p, [...]string{"minimises", "maximises"}[p])
		if role := game.Legend.Of(p).Role; role != "" {
			panels[p][0].Title = role + ": " + panels[p][0].Title
		}
	}
	if len(panels[core.X])+len(panels[core.Y]) == 2 {
		if withProfile {
			panels[core.Y] = append(panels[core.Y], profile(game, answer)...)
		}
		return figures.Figure{Panels: slices.Concat(panels[:]...)}
	}
	for len(panels[core.X])%manyColumns != 0 { // y starts a row of its own
		panels[core.X] = append(panels[core.X], figures.Panel{Bare: true})
	}
	return figures.Figure{Panels: slices.Concat(panels[:]...), Columns: manyColumns}
}

// portrait draws one player's strategy.
type portrait struct {
	player   core.Player
	strategy cloud.Cloud
	domain   cloud.Domain
	names    core.Names
}

func of(game core.Game, answer core.Answer, p core.Player) portrait {
	return portrait{p, answer.Strategy(p), game.Domain(p), game.Legend.Of(p)}
}

// places gives each atom's value of a coordinate. Values that a picture cannot tell apart become one, so that their weights add up.
func (p portrait) places(c cloud.Cloud, coordinate int) []float64 {
	along := slices.Clone(c.Marginal(coordinate).Points)
	if c.Len() > mostWholeStems || p.domain.Whole(coordinate) {
		return along
	}
	sorted, width := slices.Sorted(slices.Values(along)), p.domain.Range(coordinate).Width()
	if math.IsInf(width, 1) {
		width = sorted[len(sorted)-1] - sorted[0]
	}
	drawn := []float64{sorted[0]}
	for _, z := range sorted {
		if z > drawn[len(drawn)-1]+pixel*width {
			drawn = append(drawn, z)
		}
	}
	for i, z := range along {
		place, isDrawn := slices.BinarySearch(drawn, z)
		if !isDrawn {
			along[i] = drawn[place-1]
		}
	}
	return along
}

// choices are the names of a coordinate's values from 1 up, if they are few enough to label an axis.
func (p portrait) choices(coordinate int) []string {
	if coordinate >= len(p.names.Choices) || p.domain.Range(coordinate).Lo != 1 {
		return nil
	}
	names := p.names.Choices[coordinate]
	return legible(names[:min(len(names), int(p.domain.Range(coordinate).Hi))])
}

// legible is some labels, if they fit along an axis.
func legible(labels []string) []string {
	const room = 48 // characters
	longest := 0
	for _, label := range labels {
		longest = max(longest, utf8.RuneCountInString(label))
	}
	if len(labels) == 0 || (longest+1)*len(labels) > room {
		return nil
	}
	return labels
}

func (p portrait) panels() []figures.Panel {
	constraint, constrained := p.domain.Constraint()
	isSimplex := constrained && constraint.Square == 0
	switch dim := p.strategy.Dim; {
	case dim == 1, dim == 2 && isSimplex:
		return []figures.Panel{p.marginal(0)}
	case dim == 2 && p.domain.Wholes() == 1 && p.strategy.Len() > mostStems: // dots would merge into lines
		return []figures.Panel{p.marginal(0), p.marginal(1)}
	case dim == 2:
		return []figures.Panel{p.pair(0, 1, mostDots)}
	case dim == 3 && isSimplex:
		return []figures.Panel{p.triangle()}
	}
	overview, widest := p.overview()
	if p.strategy.Len() == 1 {
		overview.Series[0].Name, overview.Y.Label = "the one point", "value"
		return []figures.Panel{overview}
	}
	panels := []figures.Panel{overview}
	shown := slices.Sorted(slices.Values(widest[:manyColumns-1]))
	for _, k := range shown {
		panels = append(panels, p.marginal(k))
	}
	for i, k := range shown {
		for _, l := range shown[i+1:] {
			panels = append(panels, p.pair(k, l, mostDots/3))
		}
	}
	return panels
}

func (p portrait) name(coordinate int) string { return p.names.Coordinate(p.player, coordinate) }

func (p portrait) axis(coordinate int) figures.Axis {
	a := figures.Axis{Label: p.name(coordinate)}
	if r := p.domain.Range(coordinate); r.Width() > 0 && !math.IsInf(r.Width(), 1) {
		a.Min, a.Max = r.Lo-0.05*r.Width(), r.Hi+0.05*r.Width()
	}
	a.Whole = p.domain.Whole(coordinate)
	return a
}

func (p portrait) marginal(coordinate int) figures.Panel {
	c := p.strategy.Marginal(coordinate)
	panel := figures.Panel{X: p.axis(coordinate)}
	masses := map[float64]float64{} // atoms that differ in other coordinates may coincide in this one
	for i, at := range p.places(p.strategy, coordinate) {
		masses[at] += c.Weight(i)
	}
	if len(masses) > mostStems && !(p.domain.Whole(coordinate) && p.domain.Range(coordinate).Width() <= mostWholeStems) {
		panel.Y.Label = "density"
		panel.Series = []figures.Series{histogram(c, p.domain.Range(coordinate))}
		return panel
	}
	stems := figures.Series{Name: atomsName, Kind: figures.Stems}
	for _, at := range slices.Sorted(maps.Keys(masses)) {
		stems.Points = append(stems.Points, figures.Point{X: at, Y: masses[at]})
	}
	if choices := p.choices(coordinate); choices != nil {
		panel.X = figures.Axis{Label: panel.X.Label, Categories: choices}
		for i := range stems.Points {
			stems.Points[i].X--
		}
	}
	panel.Y.Label, panel.Series = "weight", []figures.Series{stems}
	return panel
}

const atomsName = "atoms (height or area shows weight)"

func (p portrait) pair(k, l, dots int) figures.Panel {
	c := p.strategy.Thin(dots, 1)
	atoms, places := figures.Dots{Name: atomsName}, map[[2]float64]int{}
	across, up := p.places(c, k), p.places(c, l)
	for i := range c.Len() {
		at := [2]float64{across[i], up[i]}
		if _, drawn := places[at]; !drawn {
			places[at] = len(atoms.X)
			atoms.X, atoms.Y, atoms.Weights = append(atoms.X, at[0]), append(atoms.Y, at[1]), append(atoms.Weights, 0)
		}
		atoms.Weights[places[at]] += c.Weight(i)
	}
	return figures.Panel{X: p.axis(k), Y: p.axis(l), Dots: []figures.Dots{atoms}, Series: p.outline()}
}

// outline is the edge of a domain in the plane that constraints cut, and nothing for any other. Points far out in every
// direction project onto its corners, in order.
func (p portrait) outline() []figures.Series {
	const directions = 180 // a corner that turns less can hardly be seen, and a projection onto 250 sides takes 0.4 ms
	const far = 100        // widths of the domain
	if p.domain.Dim() != 2 || len(p.domain.Cuts()) == 0 || p.domain.Wholes() > 0 {
		return nil
	}
	var edge []figures.Point
	for i := range directions + 1 {
		point := p.domain.Centre()
		sine, cosine := math.Sincos(2 * math.Pi * float64(i) / directions)
		point[0] += far * cosine * p.domain.Range(0).Width()
		point[1] += far * sine * p.domain.Range(1).Width()
		p.domain.Project(point)
		edge = append(edge, figures.Point{X: point[0], Y: point[1]})
	}
	return []figures.Series{{Kind: figures.Outline, Points: slices.Compact(edge)}}
}

// triangle draws a simplex in R³. At a corner, one coordinate has the whole total.
func (p portrait) triangle() figures.Panel {
	height, total := math.Sqrt(3)/2, p.domain.Range(0).Hi
	c := p.strategy.Thin(mostDots, 1)
	if c.Len() <= mostStems {
		c = c.Cluster(p.domain, pixel)
	}
	atoms := figures.Dots{Name: atomsName, Weights: c.Weights}
	for i := range c.Len() {
		z := c.Point(i)
		atoms.X = append(atoms.X, (z[1]+z[2]/2)/total)
		atoms.Y = append(atoms.Y, height*z[2]/total)
	}
	corner := func(k int) string { return fmt.Sprintf("%s = %.4g", p.name(k), total) }
	return figures.Panel{
		Bare:   true,
		X:      figures.Axis{Min: -0.1, Max: 1.1},
		Y:      figures.Axis{Min: -0.15, Max: 1},
		Dots:   []figures.Dots{atoms},
		Series: []figures.Series{{Kind: figures.Outline, Points: []figures.Point{{}, {X: 1}, {X: 0.5, Y: height}, {}}}},
		Labels: []figures.Label{
			{X: 0.03, Y: -0.09, Text: corner(0)},
			{X: 0.97, Y: -0.09, Text: corner(1)},
			{X: 0.5, Y: height + 0.09, Text: corner(2)},
		},
	}
}

// overview shows every coordinate at once, and lists them from the most spread out to the least.
func (p portrait) overview() (_ figures.Panel, widest []int) {
	series := figures.Series{Name: "mean and standard deviation", Kind: figures.Markers}
	const mostShown = 2000 // coordinates, evenly spaced
	stride := (p.strategy.Dim + mostShown - 1) / mostShown
	for k := 0; k < p.strategy.Dim; k += stride {
		mean, deviation := stat.PopMeanStdDev(p.strategy.Marginal(k).Points, p.strategy.Weights)
		series.Points = append(series.Points,
			figures.Point{X: float64(k + 1), Y: mean, Lo: mean - deviation, Hi: mean + deviation})
		widest = append(widest, k)
	}
	spread := func(k int) float64 { return series.Points[k/stride].Hi - series.Points[k/stride].Lo }
	slices.SortStableFunc(widest, func(k, l int) int { return cmp.Compare(spread(l), spread(k)) })
	panel := figures.Panel{X: figures.Axis{Label: "coordinate"}, Series: []figures.Series{series}}
	const mostBars = 100 // more would merge into one block
	if len(series.Points) > mostBars {
		panel.Series[0].Name = "mean"
		for k, at := range series.Points {
			series.Points[k] = figures.Point{X: at.X, Y: at.Y}
		}
	}
	if dim := p.strategy.Dim; dim <= 6 || legible(p.names.Coordinates) != nil { // ticks would fall between so few coordinates
		panel.X.Categories = make([]string, dim)
		for k := range dim {
			panel.X.Categories[k], series.Points[k].X = p.name(k), float64(k)
		}
	}
	return panel, widest
}

func histogram(c cloud.Cloud, extent cloud.Range) figures.Series {
	// With the usual thousands of particles, each bin then holds dozens.
	const bins = 50
	lo, hi := kernel.Bounds(c.Points)
	if !math.IsInf(extent.Width(), 0) {
		lo, hi = extent.Lo, extent.Hi
	}
	width := max(hi-lo, 1e-9*math.Abs(hi), 1e-100) / bins
	masses := [bins]float64{}
	for i, at := range c.Points {
		masses[min(int((at-lo)/width), bins-1)] += c.Weight(i)
	}
	steps := figures.Series{Name: "density", Kind: figures.Curve, Points: []figures.Point{{X: lo}}}
	for i, mass := range masses {
		steps.Points = append(steps.Points, figures.Point{X: lo + float64(i)*width, Y: mass / width},
			figures.Point{X: lo + float64(i+1)*width, Y: mass / width})
	}
	steps.Points = append(steps.Points, figures.Point{X: lo + bins*width})
	return steps
}

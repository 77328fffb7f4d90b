package cloud

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
)

// polytope is a box that is cut by linear constraints. Distances in it are measured in the widths of its ranges.
type polytope struct {
	box
	system    linear.System
	screen    *linear.Screen
	widths    []float64
	inside    linear.Interior
	equations linear.Elimination
	free      []int // the coordinates that do not follow from the equations
	// flat is the same set in the free coordinates, each scaled to [0, 1]. There it has a volume.
	flat   func() Domain
	walker func() *walker // of a polytope that has a volume
	scans  sync.Map       // the scattered points of the seed 0, by their number of coordinates
}

// newPolytope takes a system that has a point.
func newPolytope(s linear.System) Domain {
	s = s.Tightened()
	return polytopeAround(s, s.Interior())
}

func polytopeAround(s linear.System, inside linear.Interior) Domain {
	p := &polytope{box: rangesOf(s), system: s, inside: inside}
	for _, r := range p.box {
		p.widths = append(p.widths, r.Width())
	}
	p.screen = linear.NewScreen(s, p.widths, inside.Point)
	ties := tiesOf(s, inside)
	var equations []linear.Row
	for _, tie := range slices.Backward(ties) { // the pinned coordinates first, so that they are exact
		if tie.Tight {
			equations = append(equations, tie.row(s.Dim()))
		}
	}
	p.equations = linear.Eliminate(equations, p.widths)
	p.free = slices.DeleteFunc(upTo(0, s.Dim()), func(k int) bool { return slices.Contains(p.equations.Followers, k) })
	p.flat, p.walker = sync.OnceValue(p.flatten), sync.OnceValue(func() *walker { return newWalker(p.screen, inside.Point) })
	return Domain{dim: s.Dim(), ranges: p.box, geometry: p, ties: ties, followers: len(p.equations.Followers)}
}

func (t Tie) row(dim int) linear.Row {
	row := linear.Row{Weights: make([]float64, dim), Level: t.Level, AtMost: t.AtMost}
	for i, k := range t.Coordinates {
		row.Weights[k] = t.Weights[i]
	}
	return row
}

func (*polytope) axis(int) axis              { return axis{tied: true} }
func (p *polytope) centre(point []float64)   { copy(point, p.inside.Point) }
func (p *polytope) reflect(points []float64) { p.project(points) }
func (p *polytope) chart(Prior) Chart        { return polytopeChart{p} }
func (p *polytope) dim() int                 { return len(p.box) }

func (p *polytope) count() float64 {
	if len(p.free) == 0 {
		return 1
	}
	return math.Inf(1)
}

func (p *polytope) contains(point []float64) bool { return p.holds(point[:p.dim()], containedExcess) }

// holds allows each row an excess of a share of its size. That is taken at the centre too, since at the point every term may be near 0.
func (p *polytope) holds(point []float64, share float64) bool {
	if !p.box.contains(point) {
		return false
	}
	for i := range p.screen.Near(point) {
		row := p.system.Rows[i]
		excess := row.Excess(point)
		if !row.AtMost {
			excess = math.Abs(excess)
		}
		if excess > 0 && excess > share*row.Size(point) && excess > min(share, ofCentre)*p.usualSize(row) {
			return false
		}
	}
	return true
}

// usualSize is a row's size at the centre. A user's very wide box says nothing of where the play is, so no coordinate counts for over 1.
func (p *polytope) usualSize(row linear.Row) float64 {
	size := math.Abs(row.Level)
	for k, weight := range row.Weights {
		size += math.Abs(weight) * min(math.Abs(p.inside.Point[k]), 1)
	}
	return size
}

// ofCentre is the most excess that is forgiven for a row's usual size.
const ofCentre = 1e-13

func (p *polytope) project(points []float64) {
	// A far point loses digits on its way in, which a second projection restores.
	const passes, settled = 2, 4 * roundingExcess
	for point := range slices.Chunk(points, p.dim()) {
		inside := p.holds(point, settled)
		for pass := 0; pass < passes && !inside; pass++ {
			p.screen.Project(point)
			inside = p.holds(point, settled)
		}
		if !inside && !p.contains(point) {
			p.equations.Complete(point)
			p.pullIn(point)
		}
	}
}

// pullIn moves a point that meets the equations toward the centre, until it is inside.
func (p *polytope) pullIn(point []float64) {
	centre, share := p.inside.Point, 1.0
	keepWithin := func(atPoint, atCentre float64) { // the excesses
		if atPoint > 0 && atCentre < 0 {
			share = min(share, atCentre/(atCentre-atPoint))
		}
	}
	for k, r := range p.box {
		keepWithin(point[k]-r.Hi, centre[k]-r.Hi)
		keepWithin(r.Lo-point[k], r.Lo-centre[k])
	}
	for i := range p.screen.Near(point) {
		row := p.system.Rows[i]
		if !p.inside.Tight[i] {
			keepWithin(row.Excess(point), row.Excess(centre))
		}
	}
	if share < 1 {
		kernel.Axpby(point, share, point, 1-share, centre)
	}
	p.system.Clamp(point)
	if kernel.FirstNonFinite(point) >= 0 {
		copy(point, centre)
	}
}

// tangent projects onto the cone of the walls and rows that the point touches.
func (p *polytope) tangent(point, direction []float64) {
	const touching, cancelled = 1e-11, 1e-13 // as shares of a row's size, and of the direction's
	cone := linear.System{Lo: make([]float64, p.dim()), Hi: make([]float64, p.dim())}
	size := 0.0
	for k, r := range p.box {
		if point[k] > r.Lo+cancelled*r.Width() {
			cone.Lo[k] = math.Inf(-1)
		}
		if point[k] < r.Hi-cancelled*r.Width() {
			cone.Hi[k] = math.Inf(1)
		}
		size = max(size, math.Abs(direction[k])/r.Width())
	}
	for i := range p.screen.Near(point) {
		row := p.system.Rows[i]
		if !row.AtMost || row.Excess(point) >= -touching*row.Size(point) {
			row.Level = 0
			cone.Rows = append(cone.Rows, row)
		}
	}
	cone.Project(direction, p.widths)
	for k, v := range direction {
		if math.Abs(v) <= cancelled*size*p.widths[k] {
			direction[k] = 0
		}
	}
}

func (p *polytope) gridSize(side int) float64 { return math.Pow(float64(side), float64(len(p.free))) }

// grid is that of the free coordinates, with the points that fall outside moved onto the faces.
func (p *polytope) grid(side int) []float64 {
	if len(p.free) == 0 {
		return slices.Clone(p.inside.Point)
	}
	var found distinctPoints
	point := make([]float64, p.dim())
	for state := range slices.Chunk(box(Repeat(0, 1, len(p.free))).grid(side), len(p.free)) {
		p.unflatten(point, state)
		p.project(point)
		found.add(point, p.box)
	}
	return found.points
}

// corners minimises random linear functions, until many in a row have shown no new corner.
func (p *polytope) corners(most int) []float64 {
	const leastTrials, trialsForEachFound = 64, 8
	const mostWork = 50_000 // trials times rows, since each trial is a linear program
	mostTrials := max(leastTrials, mostWork/max(len(p.system.Rows), 1))
	var found distinctPoints
	costs := make([]float64, p.dim())
	for trial, idle := 0, 0; idle < leastTrials+trialsForEachFound*len(found.seen) && trial < mostTrials; trial++ {
		kernel.Normal(costs, kernel.Key(trial))
		kernel.Div.Apply(costs, costs, p.widths)
		idle++
		if corner := p.system.Minimise(costs).Point; corner != nil && p.contains(corner) && found.add(corner, p.box) {
			idle = 0
		}
		if len(found.seen) > most {
			return nil
		}
	}
	return found.points
}

// distinctPoints collects the points that differ by more than rounding.
type distinctPoints struct {
	points []float64
	seen   map[string]bool
}

func (d *distinctPoints) add(point []float64, within box) (isNew bool) {
	const cells = 1e9 // along each range
	var key []byte
	for k, r := range within {
		key = fmt.Append(key, int(math.Round(cells*(point[k]-r.Lo)/r.Width())), " ")
	}
	if d.seen[string(key)] {
		return false
	}
	if d.seen == nil {
		d.seen = map[string]bool{}
	}
	d.seen[string(key)], d.points = true, append(d.points, point...)
	return true
}

// scatter stretches every fourth point away from the centre, which puts it on a face or at a corner.
// That is slow, so it keeps the points of the seed 0, which every measure scans again.
func (p *polytope) scatter(points []float64, key kernel.Key) {
	if kept, ok := p.scans.Load(len(points)); ok && key == scatterKey(0) {
		copy(points, kept.([]float64))
		return
	}
	const mostKept = 1 << 20 // coordinates; few sizes are asked for
	if key == scatterKey(0) && len(points) <= mostKept {
		defer func() { p.scans.Store(len(points), slices.Clone(points)) }()
	}
	p.draw(points, 0, key)
	for i := 3; i < len(points)/p.dim(); i += 4 {
		point, stretch := points[i*p.dim():][:p.dim()], 1+float64(1+p.dim())*key.Uniform(i)
		kernel.Axpby(point, stretch, point, 1-stretch, p.inside.Point)
		p.project(point)
	}
}

func (p *polytope) draw(points []float64, _ float64, key kernel.Key) {
	flat := p.flat()
	states := make([]float64, len(points)/p.dim()*flat.dim)
	if inner, ok := flat.geometry.(*polytope); ok {
		inner.walker().draw(states, key)
	} else {
		flat.geometry.draw(states, math.Inf(1), key)
	}
	polytopeChart{p}.Leave(points, states)
}

package field

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/split"
)

// Field is what one player sees of the other's strategy: for x, the function
// V(x) = Σ_j b_j·f(x, y_j). It never changes once made.
type Field struct {
	fields  *Fields
	player  Player
	dim     int // of its points, which may be those of one group
	workers int
	parts   []part  // V is their sum
	layout  *Layout // of the parts, in a history's field
}

func (f *Fields) newField(player Player, parts []part) *Field {
	return &Field{fields: f, player: player, dim: f.game.domain(player).Dim(), workers: f.workers, parts: parts}
}

// Eval sets values[i] to V at the i-th point, and grads to ∇V. Either may be nil.
// It runs on the calling goroutine, and several may call it at once.
func (v *Field) Eval(points, values, grads []float64) {
	if len(v.parts) == 1 && v.parts[0].view == nil {
		v.evalPart(&v.parts[0], points, values, grads)
		return
	}
	memory := kernel.Borrow()
	defer memory.Return()
	clear(values)
	clear(grads)
	n, widest := len(points)/v.dim, 0
	for i := range v.parts {
		widest = max(widest, len(v.parts[i].view))
	}
	scalars := memory.Floats(n * widest)
	partValues := memory.Like(values)
	var slopes []float64
	if grads != nil {
		slopes = memory.Floats(n * widest)
	}
	for i := range v.parts {
		p := &v.parts[i]
		size := n * len(p.view)
		if p.view.IsIdentity(v.dim) { // it needs no copy of the points
			v.evalPart(p, points, partValues, span(slopes, 0, size))
			kernel.Axpy(values, 1, partValues)
			kernel.Axpy(grads, 1, slopes)
			continue
		}
		p.view.Project(scalars, points, v.dim)
		v.evalPart(p, scalars[:size], partValues, span(slopes, 0, size))
		kernel.Axpy(values, 1, partValues)
		p.view.AddBack(grads, slopes, v.dim)
	}
}

// EvalAll is Eval spread over the workers.
func (v *Field) EvalAll(points, values, grads []float64) {
	dim := v.dim
	size, workers := parallel.BlockSize(dim), v.workers
	if grads == nil {
		size *= 4
	}
	if len(points)*v.Atoms() < 1<<14 { // less than it costs to wake a goroutine
		workers = 1
	}
	parallel.Blocks(workers, len(points)/dim, parallel.BlockSizeFor(v, size), func(_, lo, hi int) {
		if v.fields.Interrupted() {
			clear(span(values, lo, hi))
			clear(span(grads, lo*dim, hi*dim))
			return
		}
		v.Eval(points[lo*dim:hi*dim], span(values, lo, hi), span(grads, lo*dim, hi*dim))
	})
}

// WantsLargeBlocks implements parallel.Wholesale.
func (v *Field) WantsLargeBlocks() bool { return v.fields.game.Payoff.Blocks != nil }

// Values is V at each point of a cloud.
func (v *Field) Values(at cloud.Cloud) []float64 {
	values := make([]float64, at.Len())
	v.EvalAll(at.Points, values, nil)
	return values
}

// Pairs is about what one point costs, for a value and for a gradient.
func (v *Field) Pairs() (forValue, forGradient int) {
	forValue = max(1, v.Atoms())
	if v.layout != nil && v.layout.terms > 0 {
		forValue = max(1, forValue/v.layout.terms)
	}
	wanted := []float64{0}
	return forValue, forValue * callsForPair(v.fields.game.Payoff, v.dim, wanted, wanted)
}

// Atoms counts the atoms of all terms.
func (v *Field) Atoms() (count int) {
	for i := range v.parts {
		for k := range v.parts[i].terms {
			count += v.parts[i].terms[k].atoms.Len()
		}
	}
	return count
}

// fill makes a field from a layout. makePart gives part i, on the workers that it may use.
func (f *Fields) fill(player Player, l *Layout, makePart func(i, workers int) part) *Field {
	v := f.newField(player, make([]part, len(l.parts)))
	v.layout = l
	each := max(1, f.workers/len(l.parts))
	parallel.For(f.workers, len(l.parts), func(_, i int) { v.parts[i] = makePart(i, each) })
	return v
}

// byGroup is a field for each group of variables, in the group's coordinates. Their sum is v.
func (v *Field) byGroup() ([]split.Group, []*Field) {
	if v.layout == nil || len(v.layout.Groups) == 1 {
		return nil, nil
	}
	groups := v.layout.Groups
	fields := make([]*Field, len(groups))
	for g, group := range groups {
		fields[g] = &Field{fields: v.fields, player: v.player, dim: len(group.View), workers: 1}
	}
	for i, p := range v.parts {
		place := v.layout.places[i]
		p.view = place.View
		fields[place.Group].parts = append(fields[place.Group].parts, p)
	}
	for _, field := range fields {
		if len(field.parts) == 1 && field.parts[0].view.IsIdentity(field.dim) {
			field.parts[0].view = nil
		}
	}
	return groups, fields
}

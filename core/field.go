package core

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/cubic"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/parallel"
	"github.com/papal-go/papal/internal/scratch"
)

// Field is what one player sees of the other's strategy: for x, the function
// V(x) = Σ_j b_j·f(x, y_j). It never changes once made.
type Field struct {
	fields *Fields
	player Player
	terms  []term      // V is their sum
	grid   *cubic.Grid // with table, stands in for the terms wherever it reaches
	table  []float64   // V at the grid's nodes
}

// term is scale times one payoff's field against atoms, or against their moments.
type term struct {
	payoff  Payoff
	atoms   cloud.Cloud
	moments []float64
	scale   float64
}

// Eval sets values[i] to V at the i-th point, and grads to ∇V. Either may be nil.
// It runs on the calling goroutine, and several may call it at once.
func (v *Field) Eval(points, values, grads []float64) {
	if v.table == nil {
		v.sumTerms(points, values, grads)
		return
	}
	dim := v.dim()
	v.fields.evaluations.Add(int64(len(points) / dim))
	var offGrid [32]int // summed together, since each pass over the atoms has a price of its own
	for i, count := 0, 0; i < len(points)/dim; {
		if i += v.grid.Interpolate(v.table, points[i*dim:], from(values, i), from(grads, i*dim)); i < len(points)/dim {
			offGrid[count], count, i = i, count+1, i+1
		}
		if count == len(offGrid) || count > 0 && i == len(points)/dim {
			v.sumTermsAt(offGrid[:count], points, values, grads)
			count = 0
		}
	}
}

func (v *Field) sumTermsAt(indices []int, points, values, grads []float64) {
	memory := scratch.Get()
	defer memory.Put()
	dim, n := v.dim(), len(indices)
	some, someValues, someGrads := memory.Floats(n*dim), memory.Like(part(values, 0, n)), memory.Like(part(grads, 0, n*dim))
	for k, i := range indices {
		copy(some[k*dim:], points[i*dim:][:dim])
	}
	v.sumTerms(some, someValues, someGrads)
	for k, i := range indices {
		copy(part(values, i, i+1), from(someValues, k))
		copy(part(grads, i*dim, (i+1)*dim), from(someGrads, k*dim))
	}
}

// EvalAll is Eval spread over the workers.
func (v *Field) EvalAll(points, values, grads []float64) {
	dim := v.dim()
	size, workers := parallel.BlockSize(dim), v.fields.workers
	if grads == nil {
		size *= 4
	}
	if len(points)*v.atoms() < 1<<14 { // less than it costs to wake a goroutine
		workers = 1
	}
	parallel.Blocks(workers, len(points)/dim, size, func(_, lo, hi int) {
		v.Eval(points[lo*dim:hi*dim], part(values, lo, hi), part(grads, lo*dim, hi*dim))
	})
}

// Values is V at each point of a cloud.
func (v *Field) Values(at cloud.Cloud) []float64 {
	values := make([]float64, at.Len())
	v.EvalAll(at.Points, values, nil)
	return values
}

func (v *Field) dim() int { return v.fields.game.Domain(v.player).Dim() }

func (v *Field) atoms() (count int) {
	for i := range v.terms {
		count += v.terms[i].atoms.Len()
	}
	return count
}

func (v *Field) sumTerms(points, values, grads []float64) {
	if len(v.terms) == 0 {
		clear(values)
		clear(grads)
		return
	}
	v.evalTerm(&v.terms[0], points, values, grads)
	if len(v.terms) == 1 {
		return
	}
	memory := scratch.Get()
	defer memory.Put()
	moreValues, moreGrads := memory.Like(values), memory.Like(grads)
	for i := 1; i < len(v.terms); i++ {
		v.evalTerm(&v.terms[i], points, moreValues, moreGrads)
		kernel.Axpy(values, 1, moreValues)
		kernel.Axpy(grads, 1, moreGrads)
	}
}

func (v *Field) evalTerm(t *term, points, values, grads []float64) {
	if v.fields.Err() == nil {
		v.callPayoff(t, points, values, grads)
	}
	if v.fields.Err() != nil {
		clear(values)
		clear(grads)
	} else if t.scale != 1 {
		kernel.Scale(values, t.scale)
		kernel.Scale(grads, t.scale)
	}
}

func (v *Field) callPayoff(t *term, points, values, grads []float64) {
	defer v.fields.catch()
	dim := v.dim()
	v.fields.evaluations.Add(int64(len(points) / dim * t.atoms.Len()))
	if t.moments != nil {
		t.payoff.(Separable).MomentField(v.player, t.moments, points, values, grads)
	} else if batched, ok := t.payoff.(Batched); ok {
		batched.Field(v.player, t.atoms, points, values, grads)
	} else {
		pairwise(t.payoff, v.player, t.atoms, dim, points, values, grads)
	}
	bad := kernel.FirstNonFinite(values)
	if k := kernel.FirstNonFinite(grads); k >= 0 && bad < 0 {
		bad = k / dim
	}
	// A proposal that ran away keeps its NaN, and its sampler rejects or reports it.
	if bad >= 0 && !v.fields.lenient && !v.fields.ranAway(v.player, points[bad*dim:][:dim]) {
		v.fields.blame(t.payoff, v.player, points[bad*dim:][:dim], t.atoms)
	}
}

// pairwise is the field by its definition.
func pairwise(payoff Payoff, player Player, atoms cloud.Cloud, dim int, points, values, grads []float64) {
	memory := scratch.Get()
	defer memory.Put()
	var pair, grad [2][]float64
	grad[player], grad[player.Opponent()] = memory.Floats(dim), memory.Floats(atoms.Dim)
	clear(values)
	clear(grads)
	for j := range atoms.Len() {
		weight := atoms.Weight(j)
		pair[player.Opponent()] = atoms.Point(j)
		for i := range len(points) / dim {
			pair[player] = points[i*dim : (i+1)*dim : (i+1)*dim]
			if values != nil {
				values[i] += weight * payoff.Value(pair[X], pair[Y])
			}
			if grads != nil {
				payoff.Gradient(pair[X], pair[Y], grad[X], grad[Y])
				for k, g := range grad[player] {
					grads[i*dim+k] += weight * g
				}
			}
		}
	}
}

// part is s[lo:hi], or nil for an output that was not asked for.
func part(s []float64, lo, hi int) []float64 {
	if s == nil {
		return nil
	}
	return s[lo:hi]
}

func from(s []float64, lo int) []float64 { return part(s, lo, len(s)) }

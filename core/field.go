package core

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/cubic"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/parallel"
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
		i += v.grid.Interpolate(v.table, points[i*dim:], from(values, i), from(grads, i*dim))
		if i < len(points)/dim {
			offGrid[count] = i
			count++
			i++
		}
		if count == len(offGrid) || count > 0 && i == len(points)/dim {
			v.sumTermsAt(offGrid[:count], points, values, grads)
			count = 0
		}
	}
}

func (v *Field) sumTermsAt(indices []int, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	dim, n := v.dim(), len(indices)
	some := memory.Floats(n * dim)
	someValues := memory.Like(part(values, 0, n))
	someGrads := memory.Like(part(grads, 0, n*dim))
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
		if v.fields.interrupted() {
			clear(part(values, lo, hi))
			clear(part(grads, lo*dim, hi*dim))
			return
		}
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
	memory := kernel.Borrow()
	defer memory.Return()
	moreValues, moreGrads := memory.Like(values), memory.Like(grads)
	for i := 1; i < len(v.terms); i++ {
		v.evalTerm(&v.terms[i], points, moreValues, moreGrads)
		kernel.Axpy(values, 1, moreValues)
		kernel.Axpy(grads, 1, moreGrads)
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

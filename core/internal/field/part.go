package field

import (
	"github.com/papal-go/papal/core/internal/cubic"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/split"
)

// part is the terms of a field that see the same scalars of the player's point.
type part struct {
	view  split.View
	terms []term
	grid  *cubic.Grid // with table, stands in for the terms wherever it reaches
	table []float64   // their sum at the grid's nodes
}

// evalPart is Eval for one part, at points that are already its scalars.
func (v *Field) evalPart(p *part, points, values, grads []float64) {
	if p.table == nil {
		v.sumTerms(p, points, values, grads)
		return
	}
	dim := p.view.Dim(v.dim)
	v.fields.count(v.player, &p.terms[0], len(points)/dim)
	var offGrid [32]int // summed together, since each pass over the atoms has a price of its own
	for i, count := 0, 0; i < len(points)/dim; {
		i += p.grid.Interpolate(p.table, points[i*dim:], from(values, i), from(grads, i*dim))
		if i < len(points)/dim {
			offGrid[count] = i
			count++
			i++
		}
		if count == len(offGrid) || count > 0 && i == len(points)/dim {
			v.sumTermsAt(p, offGrid[:count], points, values, grads)
			count = 0
		}
	}
}

func (v *Field) sumTermsAt(p *part, indices []int, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	dim, n := p.view.Dim(v.dim), len(indices)
	some := memory.Floats(n * dim)
	someValues := memory.Like(span(values, 0, n))
	someGrads := memory.Like(span(grads, 0, n*dim))
	for k, i := range indices {
		copy(some[k*dim:], points[i*dim:][:dim])
	}
	v.sumTerms(p, some, someValues, someGrads)
	for k, i := range indices {
		copy(span(values, i, i+1), from(someValues, k))
		copy(span(grads, i*dim, (i+1)*dim), from(someGrads, k*dim))
	}
}

func (v *Field) sumTerms(p *part, points, values, grads []float64) {
	v.evalTerm(&p.terms[0], points, values, grads)
	if len(p.terms) == 1 {
		return
	}
	memory := kernel.Borrow()
	defer memory.Return()
	moreValues, moreGrads := memory.Like(values), memory.Like(grads)
	for i := 1; i < len(p.terms); i++ {
		v.evalTerm(&p.terms[i], points, moreValues, moreGrads)
		kernel.Axpy(values, 1, moreValues)
		kernel.Axpy(grads, 1, moreGrads)
	}
}

// alone is the field of one part, as a function of its scalars.
func (v *Field) alone(p part, workers int) *Field {
	dim := p.view.Dim(v.dim)
	p.view = nil
	return &Field{fields: v.fields, player: v.player, dim: dim, workers: workers, parts: []part{p}}
}

// span is s[lo:hi], or nil for an output that was not asked for.
func span(s []float64, lo, hi int) []float64 {
	if s == nil {
		return nil
	}
	return s[lo:hi]
}

func from(s []float64, lo int) []float64 { return span(s, lo, len(s)) }

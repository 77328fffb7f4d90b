package core

import (
	"sort"
	"sync"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/kernel"
)

// Energy is the U of the player's best response to this field at temperature λ2:
// (V + λ1|x|²)/λ2 for x, and (−V + λ1|y|²)/λ2 for y.
func (v *Field) Energy(lambda2 float64) sampler.Energy {
	return &energy{field: v, fieldScale: v.player.Sign() / lambda2, confinement: v.fields.game.Lambda1 / lambda2}
}

type energy struct {
	field                   *Field
	fieldScale, confinement float64

	once       sync.Once
	cumulative []float64 // of the atoms' weights, for drawing minibatches
	slope      []float64 // or, for a Bilinear payoff, which has no atoms, the gradient at the origin
}

func (e *energy) Eval(points, values, grads []float64) {
	e.field.Eval(points, values, grads)
	e.regularise(points, values, grads)
}

func (e *energy) regularise(points, values, grads []float64) {
	var buffer [128]float64
	for lo, dim := 0, e.field.dim(); lo < len(values); lo += len(buffer) {
		n := min(len(buffer), len(values)-lo)
		z := points[lo*dim:][:n*dim]
		kernel.RowDots(buffer[:n], z, z)
		kernel.Axpby(values[lo:][:n], e.fieldScale, values[lo:], e.confinement, buffer[:n])
	}
	kernel.Axpby(grads, e.fieldScale, grads, 2*e.confinement, points)
}

// SampleGradient draws from the data in a stochastic game, and otherwise from the
// history's atoms. It is exact where there is nothing to draw: on moments, and on
// batches that are already frozen.
func (e *energy) SampleGradient(points, grads []float64, batch int, seed uint64) {
	v := e.field
	if len(v.terms) != 1 || v.terms[0].moments != nil {
		e.Eval(points, nil, grads)
		return
	}
	memory := kernel.Borrow()
	defer memory.Return()
	t := v.terms[0]
	if data, ok := t.payoff.(Stochastic); ok {
		t.payoff = data.Batch(batch, kernel.Key(seed).Rand())
	} else {
		t.atoms = e.drawAtoms(memory.Floats(batch*t.atoms.Dim), kernel.Key(seed))
	}
	v.evalTerm(&t, points, nil, grads)
	e.regularise(points, nil, grads)
}

func (e *energy) drawAtoms(points []float64, key kernel.Key) cloud.Cloud {
	atoms := e.field.terms[0].atoms
	e.once.Do(func() {
		e.cumulative = atoms.Masses()
		for j := 1; j < len(e.cumulative); j++ {
			e.cumulative[j] += e.cumulative[j-1]
		}
	})
	drawn := cloud.Cloud{Dim: atoms.Dim, Points: points}
	for i := range drawn.Len() {
		j := sort.SearchFloat64s(e.cumulative, key.Uniform(i))
		copy(drawn.Point(i), atoms.Point(min(j, atoms.Len()-1)))
	}
	return drawn
}

// Isotropic implements sampler.Isotropic.
func (e *energy) Isotropic(slopes []float64, steps int) (curvature float64, ok bool) {
	v, dim := e.field, e.field.dim()
	_, bilinear := v.fields.game.Payoff.(Bilinear)
	if !bilinear || v.fields.game.Domain(v.player).Bounded() || len(v.terms) != 1 {
		return 0, false
	}
	e.once.Do(func() {
		e.slope = make([]float64, dim)
		v.Eval(make([]float64, dim), nil, e.slope)
		kernel.Scale(e.slope, e.fieldScale)
		v.fields.evaluations.Add(-1)
	})
	for first := 0; first < len(slopes); first += dim {
		copy(slopes[first:], e.slope)
	}
	// The steps count as the gradients that they stand for, so that no comparison depends on this path.
	v.fields.evaluations.Add(int64(steps * len(slopes) / dim))
	return 2 * e.confinement, true
}

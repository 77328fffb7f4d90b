package field

import (
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/split"
)

// Energy is the U of the player's best response to this field at temperature λ2:
// (V + λ1|x|²)/λ2 for x, and (−V + λ1|y|²)/λ2 for y.
func (v *Field) Energy(lambda2 float64) sampler.Energy {
	return &energy{field: v, fieldScale: v.player.Sign() / lambda2, confinement: v.fields.game.Lambda1 / lambda2}
}

type energy struct {
	field                   *Field
	fieldScale, confinement float64

	summed, once sync.Once
	cumulative   [][]float64 // of each term's weights, for drawing minibatches
	slope        []float64   // or, for a Bilinear payoff, which has no atoms, the gradient at the origin
}

func (e *energy) Eval(points, values, grads []float64) {
	e.field.Eval(points, values, grads)
	e.regularise(points, values, grads)
}

// Jumps tells a check that rests on gradients not to trust them.
func (e *energy) Jumps() bool { return e.field.fields.game.Payoff.Jumps }

// WantsLargeBlocks implements parallel.Wholesale.
func (e *energy) WantsLargeBlocks() bool { return e.field.WantsLargeBlocks() }

func (e *energy) regularise(points, values, grads []float64) {
	var buffer [128]float64
	for lo, dim := 0, e.field.dim; lo < len(values); lo += len(buffer) {
		n := min(len(buffer), len(values)-lo)
		z := points[lo*dim:][:n*dim]
		kernel.RowDots(buffer[:n], z, z)
		kernel.Axpby(values[lo:][:n], e.fieldScale, values[lo:], e.confinement, buffer[:n])
	}
	kernel.Axpby(grads, e.fieldScale, grads, 2*e.confinement, points)
}

// Factors is for split.Factors.
func (e *energy) Factors() []split.Factor {
	groups, fields := e.field.byGroup()
	factors := make([]split.Factor, len(groups))
	for g, group := range groups {
		factors[g].Group = group
		factors[g].Energy = &energy{field: fields[g], fieldScale: e.fieldScale, confinement: e.confinement}
	}
	return factors
}

// frozen reports a whole payoff's field that is a sum over batches.
func (v *Field) frozen() bool {
	return len(v.parts) == 1 && len(v.parts[0].terms) > 1 && v.parts[0].terms[0].own == nil
}

// SampleGradient draws from the data in a stochastic game, and otherwise from each
// term's atoms. It is exact where a draw would save nothing: on moments, on the table of one
// of many terms, and on batches that are already frozen.
func (e *energy) SampleGradient(points, grads []float64, batch int, seed uint64) {
	if e.field.frozen() {
		e.Eval(points, nil, grads)
		return
	}
	e.summed.Do(e.accumulateWeights)
	memory := kernel.Borrow()
	defer memory.Return()
	drawn := *e.field
	drawn.parts = make([]part, len(e.field.parts))
	terms := make([]term, 0, len(e.cumulative))
	for i, p := range e.field.parts {
		if p.view != nil && p.table != nil {
			drawn.parts[i], terms = p, append(terms, p.terms...)
			continue
		}
		for _, t := range p.terms {
			key := kernel.Key(seed).With(len(terms))
			if t.form() != FormMoments && t.payoff.Batch != nil {
				t.payoff = t.payoff.Batch(batch, key.Rand())
			} else if t.form() == FormAtoms {
				t.atoms = drawAtoms(memory.Floats(batch*t.atoms.Dim), t.atoms, e.cumulative[len(terms)], key)
			}
			terms = append(terms, t)
		}
		drawn.parts[i] = part{view: p.view, terms: terms[len(terms)-len(p.terms):]}
	}
	drawn.Eval(points, nil, grads)
	e.regularise(points, nil, grads)
}

func (e *energy) accumulateWeights() {
	for _, p := range e.field.parts {
		for _, t := range p.terms {
			masses := t.atoms.Masses()
			e.cumulative = append(e.cumulative, floats.CumSum(masses, masses))
		}
	}
}

func drawAtoms(points []float64, atoms cloud.Cloud, cumulative []float64, key kernel.Key) cloud.Cloud {
	drawn := cloud.Cloud{Dim: atoms.Dim, Points: points}
	for i := range drawn.Len() {
		j := sort.SearchFloat64s(cumulative, key.Uniform(i))
		copy(drawn.Point(i), atoms.Point(min(j, atoms.Len()-1)))
	}
	return drawn
}

// Isotropic implements sampler.Isotropic.
func (e *energy) Isotropic(slopes []float64, steps int) (curvature float64, ok bool) {
	v, dim := e.field, e.field.dim
	if !v.fields.game.Payoff.Bilinear || !v.fields.game.domain(v.player).Unconfined() || v.frozen() {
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

// Probe is Energy for searches far from the particles. It is not counted, and
// a NaN is not a failure.
func (v *Field) Probe(lambda2 float64) sampler.Energy {
	// Beyond a table, a search needs only the rough shape of a term, and there may be hundreds of terms.
	const roughAtoms = 16
	probe := *v
	probe.fields = v.fields.Lenient()
	probe.parts = slices.Clone(v.parts)
	for i, p := range probe.parts {
		if p.table == nil || p.view == nil {
			continue
		}
		probe.parts[i].terms = slices.Clone(p.terms)
		for k, t := range p.terms {
			probe.parts[i].terms[k].atoms = t.atoms.Thin(roughAtoms, 1)
		}
	}
	return probe.Energy(lambda2)
}

// Of is the field that an energy was made from.
func Of(e sampler.Energy) *Field { return e.(*energy).field }

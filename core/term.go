package core

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/kernel"
)

// term is scale times one payoff's field against atoms, or against their moments.
type term struct {
	payoff  Payoff
	atoms   cloud.Cloud
	moments []float64
	scale   float64
}

func (v *Field) evalTerm(t *term, points, values, grads []float64) {
	if !v.fields.halted() {
		v.callPayoff(t, points, values, grads)
	}
	if v.fields.halted() {
		clear(values)
		clear(grads)
	} else if t.scale != 1 {
		kernel.Scale(values, t.scale)
		kernel.Scale(grads, t.scale)
	}
}

// callPayoff computes a term, and records the failure of any number that is not finite.
func (v *Field) callPayoff(t *term, points, values, grads []float64) {
	defer v.fields.catch(values, grads)
	v.compute(t, points, values, grads)
	if v.fields.lenient {
		return
	}
	dim := v.dim()
	bad := kernel.FirstNonFinite(values)
	if bad < 0 {
		bad = v.mendSlopes(t, points, grads)
	}
	// A proposal that ran away keeps its NaN, and its sampler rejects or reports it.
	if bad >= 0 && !v.fields.ranAway(v.player, points[bad*dim:][:dim]) {
		v.fields.blame(t.payoff, v.player, points[bad*dim:][:dim], t.atoms)
	}
}

func (v *Field) compute(t *term, points, values, grads []float64) {
	dim := v.dim()
	v.fields.evaluations.Add(int64(len(points) / dim * t.atoms.Len() * callsForPair(t.payoff, dim, values, grads)))
	if t.moments != nil {
		t.payoff.(Separable).MomentField(v.player, t.moments, points, values, grads)
	} else if batched, ok := t.payoff.(Batched); ok {
		batched.Field(v.player, t.atoms, points, values, grads)
	} else {
		v.pairwise(t.payoff, t.atoms, points, values, grads)
	}
}

// callsForPair is 1, unless the gradient takes calls of its own.
func callsForPair(payoff Payoff, dim int, values, grads []float64) int {
	if _, differenced := byDifferences(payoff); !differenced || grads == nil {
		return 1
	}
	if values == nil {
		return 2 * dim
	}
	return 2*dim + 1
}

// singularNudge, as a share of the domain's width, steps off a singular point. It is
// far above rounding, and far below any step that matters.
const singularNudge = 1e-9

// mendSlopes replaces a slope that does not exist at a lone point, as that of sqrt at a
// wall, with the slope just beside it. It returns the first point that this does not
// help, or −1.
func (v *Field) mendSlopes(t *term, points, grads []float64) int {
	domain, dim := v.fields.game.Domain(v.player), v.dim()
	for {
		k := kernel.FirstNonFinite(grads)
		if k < 0 {
			return -1
		}
		i := k / dim
		point, grad := points[i*dim:][:dim], grads[i*dim:][:dim]
		beside, value := domain.Scatter(1, 0).Points, []float64{0}
		kernel.Axpby(beside, singularNudge, beside, 1-singularNudge, point)
		domain.Project(beside)
		v.compute(t, point, value, nil)
		v.compute(t, beside, nil, grad)
		if !finite(value[0]) || kernel.FirstNonFinite(grad) >= 0 {
			kernel.Fill(grad, math.NaN())
			return i
		}
	}
}

// pairwise is the field by its definition.
func (v *Field) pairwise(payoff Payoff, atoms cloud.Cloud, points, values, grads []float64) {
	player, dim := v.player, v.dim()
	memory := kernel.Borrow()
	defer memory.Return()
	var pair, grad [2][]float64
	grad[player] = memory.Floats(dim)
	grad[player.Opponent()] = memory.Floats(atoms.Dim)
	plain, differenced := byDifferences(payoff)
	clear(values)
	clear(grads)
	// A plain Go payoff may be slow enough to need stopping within one block.
	for j := 0; j < atoms.Len() && !v.fields.interrupted(); j++ {
		weight := atoms.Weight(j)
		pair[player.Opponent()] = atoms.Point(j)
		for i := range len(points) / dim {
			pair[player] = points[i*dim : (i+1)*dim : (i+1)*dim]
			if values != nil {
				values[i] += weight * payoff.Value(pair[X], pair[Y])
			}
			if grads == nil {
				continue
			}
			if differenced {
				plain.differentiate(player, pair, grad[player])
			} else {
				payoff.Gradient(pair[X], pair[Y], grad[X], grad[Y])
			}
			for k, g := range grad[player] {
				grads[i*dim+k] += weight * g
			}
		}
	}
}

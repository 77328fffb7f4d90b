package sampler

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/kernel"
)

// Well is a place where a density has mass, described as a Gaussian.
type Well struct {
	Centre, Spread []float64 // the mean and the standard deviation of each coordinate
	LogMass        float64   // roughly, the logarithm of the integral of exp(−U) over it
}

// Suggest adds jumps to these wells to the moves of an SMC start, in place of any that were
// suggested before. They are Metropolis moves, so a wrong suggestion does no harm. A
// simplex, a sphere or a ball takes none.
func (e *Ensemble) Suggest(wells []Well) {
	// A proposal must have heavier tails than its target, or chains stick where it is thin.
	const widening = 1.3
	prior := e.config.Prior
	e.wells = nil
	if len(wells) == 0 || prior.Domain.Constrained() {
		return
	}
	// A wide well covers the chains that are in none of the others.
	wide := Well{Centre: e.Cloud().Mean(), Spread: make([]float64, e.dim())}
	for k := range wide.Spread {
		wide.Spread[k] = prior.Scale(k)
	}
	for _, w := range append(slices.Clone(wells), wide) {
		w.Spread = slices.Clone(w.Spread)
		kernel.Scale(w.Spread, widening)
		e.wells = append(e.wells, w)
	}
}

// wellProposal is the even mixture of some wells.
type wellProposal []Well

func (wells wellProposal) Draw(points []float64, seed uint64) {
	key, dim := kernel.Key(seed), len(wells[0].Centre)
	kernel.Normal(points, key)
	for i := range len(points) / dim {
		w := wells[int(key.Uniform(i)*float64(len(wells)))]
		point := points[i*dim:][:dim]
		kernel.Mul.Apply(point, point, w.Spread)
		kernel.Axpy(point, 1, w.Centre)
	}
}

// Eval sets values to minus the logarithm of the density, up to a constant.
func (wells wellProposal) Eval(points, values, _ []float64) {
	dim, terms := len(wells[0].Centre), make([]float64, len(wells))
	logSpreads := make([]float64, len(wells))
	for j, w := range wells {
		for _, spread := range w.Spread {
			logSpreads[j] += math.Log(spread)
		}
	}
	for i := range values {
		for j, w := range wells {
			terms[j] = -logSpreads[j]
			for k, z := range points[i*dim:][:dim] {
				offset := (z - w.Centre[k]) / w.Spread[k]
				terms[j] -= offset * offset / 2
			}
		}
		values[i] = -kernel.Softmax(terms)
	}
}

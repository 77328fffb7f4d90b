package sampler

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/patch"
)

// Well is a place where a density has mass, described as a Gaussian.
type Well struct {
	Centre, Spread []float64 // the mean and the standard deviation of each coordinate
	LogMass        float64   // roughly, the logarithm of the integral of exp(−U) over it
}

// Suggest adds jumps to these wells to the moves of an SMC start, in place of any that were
// suggested before. They are Metropolis moves, so a wrong suggestion does no harm.
func (e *Ensemble) Suggest(wells []Well) {
	// A proposal must have heavier tails than its target, or chains stick where it is thin.
	const widening = 1.3
	e.wells = nil
	if len(wells) == 0 {
		return
	}
	for _, w := range slices.Concat(wells, e.wideWells()) {
		w.Spread = slices.Clone(w.Spread)
		kernel.Scale(w.Spread, widening)
		e.wells = append(e.wells, placedWell{w, patch.At(e.config.Prior.Domain, w.Centre)})
	}
}

// wideWells cover the chains that are in none of the others. A sphere needs one for each hemisphere.
func (e *Ensemble) wideWells() []Well {
	prior := e.config.Prior
	wide := Well{Centre: e.Cloud().Mean(), Spread: make([]float64, e.dim())}
	for k := range wide.Spread {
		wide.Spread[k] = prior.Scale(k)
	}
	opposite := Well{Centre: slices.Clone(wide.Centre), Spread: wide.Spread}
	kernel.Scale(opposite.Centre, -1)
	if math.IsInf(patch.At(prior.Domain, wide.Centre).LogStretch(opposite.Centre), 1) {
		return []Well{wide, opposite}
	}
	return []Well{wide}
}

// placedWell is a Gaussian in the coordinates that are free near its centre.
type placedWell struct {
	Well
	patch.Patch
}

// wellProposal is the even mixture of some wells.
type wellProposal []placedWell

func (wells wellProposal) Draw(points []float64, seed uint64) {
	key, dim := kernel.Key(seed), len(wells[0].Centre)
	kernel.Normal(points, key)
	for i := range len(points) / dim {
		w := wells[int(key.Uniform(i)*float64(len(wells)))]
		point := points[i*dim:][:dim]
		kernel.Mul.Apply(point, point, w.Spread)
		kernel.Axpy(point, 1, w.Centre)
		w.Complete(point)
	}
}

// Eval sets values to minus the logarithm of the density, up to a constant.
func (wells wellProposal) Eval(points, values, _ []float64) {
	dim, terms := len(wells[0].Centre), make([]float64, len(wells))
	logSpreads := make([]float64, len(wells))
	for j, w := range wells {
		for k, spread := range w.Spread {
			if w.Free(k) {
				logSpreads[j] += math.Log(spread)
			}
		}
	}
	for i := range values {
		point := points[i*dim:][:dim]
		for j, w := range wells {
			terms[j] = -logSpreads[j] - w.LogStretch(point)
			for k, z := range point {
				if offset := (z - w.Centre[k]) / w.Spread[k]; w.Free(k) {
					terms[j] -= offset * offset / 2
				}
			}
		}
		values[i] = -kernel.Softmax(terms)
	}
}

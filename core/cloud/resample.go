package cloud

import (
	"github.com/papal-go/papal/core/internal/resample"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Resample picks n of the points, each with a chance in proportion to its
// weight, and returns their indices. It sorts the points along a Hilbert
// curve, and picks them at even steps of their cumulative weight. So every
// region keeps its mass far more closely than under independent draws.
func (c Cloud) Resample(n int, seed uint64) []int {
	if c.Len() == 0 || n <= 0 {
		return nil
	}
	return resample.Picks(c.Points, c.Dim, c.Weights, n, seed, 1)
}

// Thin resamples c to at most budget atoms. The mean of any function is
// unbiased. A cloud that is small enough is returned as it is.
func (c Cloud) Thin(budget int, seed uint64) Cloud { return c.ThinOn(1, budget, seed) }

// ThinOn is Thin on several workers, with the same result.
func (c Cloud) ThinOn(workers, budget int, seed uint64) Cloud {
	const block = 8192 // picks that pay for a goroutine
	if c.Len() <= budget {
		return c
	}
	picks := resample.Picks(c.Points, c.Dim, c.Weights, max(budget, 0), seed, workers)
	weights := make([]float64, 0, len(picks))
	distinct := picks[:0]
	for _, i := range picks {
		if len(distinct) == 0 || i != distinct[len(distinct)-1] {
			distinct = append(distinct, i)
			weights = append(weights, 0)
		}
		weights[len(weights)-1] += 1 / float64(budget)
	}
	thin := Cloud{c.Dim, make([]float64, len(distinct)*c.Dim), weights}
	parallel.Blocks(max(workers, 1), len(distinct), block, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			copy(thin.Point(k), c.Point(distinct[k]))
		}
	})
	return thin
}

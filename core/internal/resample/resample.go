// Package resample draws from weighted points, systematically along a Hilbert curve.
package resample

import (
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/parallel"
)

// Picks is the indices of n draws, with repeats side by side. nil weights are equal. The
// result does not depend on the number of workers.
func Picks(points []float64, dim int, weights []float64, n int, seed uint64, workers int) []int {
	const pointsPerWorker = 8192 // fewer do not pay for a goroutine
	workers = max(1, min(workers, len(points)/dim/pointsPerWorker))
	order := curveOrder(points, dim, workers)
	picks := make([]int, 0, n)
	offset := kernel.Key(seed).Uniform(0)
	if weights == nil {
		for k := range n {
			place := int((float64(k) + offset) * float64(len(order)) / float64(n))
			picks = append(picks, int(uint32(order[min(place, len(order)-1)])))
		}
		return picks
	}
	ordered := make([]float64, len(order))
	scale := float64(n) / kernel.Sum(weights)
	parallel.Blocks(workers, len(order), pointsPerWorker, func(_, lo, hi int) {
		for place := lo; place < hi; place++ {
			ordered[place] = scale * weights[uint32(order[place])]
		}
	})
	cumulative, last := 0.0, 0
	for place, due := range ordered {
		if due > 0 {
			last = int(uint32(order[place]))
		}
		for cumulative += due; len(picks) < n && float64(len(picks))+offset < cumulative; {
			picks = append(picks, last)
		}
	}
	for len(picks) < n { // the total fell short by rounding
		picks = append(picks, last)
	}
	return picks
}

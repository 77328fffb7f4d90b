package cloud

import "github.com/papal-go/papal/core/internal/resample"

// Resample picks n of the points, each in proportion to its weight, and returns
// their indices. It is systematic along a Hilbert curve, so that every region
// keeps its mass far more closely than under independent draws.
func (c Cloud) Resample(n int, seed uint64) []int {
	if c.Len() == 0 || n <= 0 {
		return nil
	}
	return resample.Picks(c.Points, c.Dim, c.Weights, n, seed, 1)
}

// Thin is an unbiased stand-in for c with at most budget atoms. It is c itself
// when that already fits.
func (c Cloud) Thin(budget int, seed uint64) Cloud { return c.ThinOn(1, budget, seed) }

// ThinOn is Thin on several workers, with the same result.
func (c Cloud) ThinOn(workers, budget int, seed uint64) Cloud {
	if c.Len() <= budget {
		return c
	}
	picks := resample.Picks(c.Points, c.Dim, c.Weights, max(budget, 0), seed, workers)
	thin := Cloud{c.Dim, make([]float64, 0, len(picks)*c.Dim), make([]float64, 0, len(picks))}
	for k, i := range picks {
		if k == 0 || i != picks[k-1] {
			thin.Points = append(thin.Points, c.Point(i)...)
			thin.Weights = append(thin.Weights, 0)
		}
		thin.Weights[len(thin.Weights)-1] += 1 / float64(budget)
	}
	return thin
}

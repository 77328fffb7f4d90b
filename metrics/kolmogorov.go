package metrics

import (
	"github.com/papal-go/papal/core/cloud"
	"gonum.org/v1/gonum/stat"
)

// Kolmogorov is the largest difference between two clouds' distribution functions
// along any coordinate.
func Kolmogorov(a, b cloud.Cloud) (float64, error) {
	a, b, _, err := prepare(a, b)
	if err != nil {
		return 0, err
	}
	largest := 0.0
	for k := range a.Dim {
		p, q := a.Marginal(k), b.Marginal(k)
		stat.SortWeighted(p.Points, p.Weights)
		stat.SortWeighted(q.Points, q.Weights)
		largest = max(largest, stat.KolmogorovSmirnov(p.Points, p.Weights, q.Points, q.Weights))
	}
	return largest, nil
}

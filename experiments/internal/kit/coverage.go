package kit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core/cloud"
)

// Coverage gives each atom to its nearest centre. It returns the weighted RMS
// distance, and how many centres hold at least the given mass.
func Coverage(c, centres cloud.Cloud, leastMass float64) (distance float64, held int) {
	masses := make([]float64, centres.Len())
	distances := make([]float64, centres.Len())
	for i := range c.Len() {
		for k := range distances {
			distances[k] = floats.Distance(c.Point(i), centres.Point(k), 2)
		}
		nearest := floats.MinIdx(distances)
		masses[nearest] += c.Weight(i)
		distance += c.Weight(i) * distances[nearest] * distances[nearest]
	}
	return math.Sqrt(distance), floats.Count(func(mass float64) bool { return mass >= leastMass-1e-12 }, masses)
}

// SquaredDistance is |a − b|².
func SquaredDistance(a, b []float64) (sum float64) {
	for k := range a {
		sum += (a[k] - b[k]) * (a[k] - b[k])
	}
	return sum
}

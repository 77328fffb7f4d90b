package kernel_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
)

func TestGaussianFieldMatchesItsDefinition(t *testing.T) {
	for _, dim := range []int{1, 2, 3, 4, 32} {
		points := testkit.Gaussian(45, dim, 1)
		centres := testkit.Gaussian(131, dim, 2)
		width := math.Sqrt(float64(dim))
		floats.AddConst(1e5, points.Points) // far from the origin, where an expanded square would cancel
		floats.AddConst(1e5, centres.Points)
		values, grads := make([]float64, 45), make([]float64, 45*dim)
		kernel.GaussianField(width, kernel.Dense(centres.Points, 131, dim), centres.Masses(), points.Points, values,
			grads)
		for i := range values {
			var value, lastSlope float64
			for j := range 131 {
				k := math.Exp(-math.Pow(floats.Distance(points.Point(i), centres.Point(j), 2)/width, 2)/2) / 131
				value = value + k
				lastSlope = lastSlope + k*(centres.Point(j)[dim-1]-points.Point(i)[dim-1])/(width*width)
			}
			testkit.Near(t, "the value", values[i], value, 1e-10)
			testkit.Near(t, "the slope", grads[(i+1)*dim-1], lastSlope, 1e-10)
		}
	}
}

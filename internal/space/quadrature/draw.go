package quadrature

import (
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// DrawOnLine is n independent draws from a density on evenly spaced nodes. Each node's mass is spread evenly over its cell.
func DrawOnLine(density cloud.Cloud, n int, key kernel.Key) []float64 {
	below := floats.CumSum(make([]float64, density.Len()), density.Weights)
	width, draws := density.Points[1]-density.Points[0], make([]float64, n)
	for i := range draws {
		cell := min(sort.SearchFloat64s(below, key.Uniform(2*i)), len(below)-1)
		draws[i] = density.Points[cell] + (key.Uniform(2*i+1)-0.5)*width
	}
	return draws
}

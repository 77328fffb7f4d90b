// Package moments measures the error of a sample as papers on samplers do. For a function g, the squared bias b² is
// (the sample's mean of g − E g)² ÷ Var g. It is about 1/n for n independent draws, and the usual aim is 0.01.
package moments

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Aim is the b² that counts as accurate. It is worth a hundred independent draws.
const Aim = 0.01

// Moments are the means and variances of some functions of a point: each coordinate, its square, and its product with
// the next coordinate. Those are taken about a centre, so that they do not depend on where the origin is.
type Moments struct {
	centre           []float64
	Means, Variances []float64
}

// Of takes the moments of a cloud about the origin.
func Of(c cloud.Cloud) Moments { return About(make([]float64, c.Dim), c) }

// About takes the moments of a cloud about a centre.
func About(centre []float64, c cloud.Cloud) Moments {
	count := 3*c.Dim - 1
	m := Moments{centre, make([]float64, count), make([]float64, count)}
	values := make([]float64, count)
	first, squares, products := values[:c.Dim], values[c.Dim:2*c.Dim], values[2*c.Dim:]
	for i := range c.Len() {
		kernel.Sub.Apply(first, c.Point(i), centre)
		kernel.Mul.Apply(squares, first, first)
		kernel.Mul.Apply(products, first[:c.Dim-1], first[1:])
		kernel.Axpy(m.Means, c.Weight(i), values)
		kernel.Mul.Apply(values, values, values)
		kernel.Axpy(m.Variances, c.Weight(i), values)
	}
	for g, mean := range m.Means {
		m.Variances[g] -= mean * mean
	}
	return m
}

// WorstBias is the largest b² of a sample, if these moments are the truth, and the name of its function. A function
// that is constant up to rounding is left out. A sample that is not finite has an infinite bias.
func (m Moments) WorstBias(sample cloud.Cloud) (worst float64, function string) {
	const rounding = 1e-12
	for g, mean := range About(m.centre, sample).Means {
		bias := (mean - m.Means[g]) * (mean - m.Means[g]) / m.Variances[g]
		switch {
		case m.Variances[g] <= rounding*m.Means[g]*m.Means[g]:
		case math.IsNaN(bias):
			return math.Inf(1), m.name(g)
		case bias > worst:
			worst, function = bias, m.name(g)
		}
	}
	return worst, function
}

func (m Moments) name(function int) string {
	k := function%len(m.centre) + 1
	switch function / len(m.centre) {
	case 0:
		return fmt.Sprintf("the mean of coordinate %d", k)
	case 1:
		return fmt.Sprintf("the spread of coordinate %d", k)
	}
	return fmt.Sprintf("the covariance of coordinates %d and %d", k, k+1)
}

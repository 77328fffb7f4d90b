// Package targets holds densities on R^d that are hard to sample, and that can still be drawn from exactly.
package targets

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Target is a density exp(−U), with what is known of it.
type Target struct {
	Dim int
	// Energy is U. It may be sampler.Minibatched.
	Energy sampler.Energy
	// First is the law of the first coordinate, as a mixture.
	First []Gaussian
	// MeanEnergy is E U, and MeanSquare is E|z|².
	MeanEnergy, MeanSquare float64
	// fromNormals turns standard normals into draws, in place.
	fromNormals func(points []float64, key kernel.Key)
}

// Gaussian is one part of a mixture on the line.
type Gaussian struct{ Weight, Mean, Variance float64 }

func centred(variance float64) []Gaussian { return []Gaussian{{Weight: 1, Variance: variance}} }

// Draw is n independent draws.
func (t Target) Draw(n int, seed uint64) cloud.Cloud {
	draws, key := cloud.Cloud{Dim: t.Dim, Points: make([]float64, n*t.Dim)}, kernel.Key(seed).Named("target")
	kernel.Normal(draws.Points, key)
	t.fromNormals(draws.Points, key.With(1))
	return draws
}

// Family is a target for every dimension.
type Family struct {
	Name, About string
	New         func(dim int) Target
}

// Families lists them.
func Families() []Family {
	return []Family{
		{"normal", "a standard Gaussian", normal},
		{"correlated", "a narrow diagonal valley: neighbours have a correlation of 0.99", correlated},
		{"scaled", "a Gaussian with variances from 0.01 to 100, in rotated coordinates", scaled},
		{"banana", "a curved valley in each pair of variables", banana},
		{"funnel", "Neal's funnel: the first variable sets the scale of the others", funnel},
		{"two-wells", "two Gaussians, with 70% and 30% of the mass", twoWells},
		{"regression", "the posterior of a linear model on 256 data, or four for each variable", regression},
	}
}

// pointwise is an energy that is computed one point at a time. The function returns U, and sets the gradient.
type pointwise struct {
	dim int
	at  func(z, grad []float64) float64
}

func (e pointwise) Eval(points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	if grads == nil {
		grads = memory.Like(points)
	}
	for i := range len(points) / e.dim {
		value := e.at(points[i*e.dim:][:e.dim], grads[i*e.dim:][:e.dim])
		if values != nil {
			values[i] = value
		}
	}
}

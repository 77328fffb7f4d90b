// Package radial solves the game A·exp(−|x − y|²/(2s²)), with A = d/4 and s² = d/2. It does not split into terms at all.
// Its equilibrium depends only on |x| and |y|, so a grid of radii solves it in any dimension.
package radial

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/quadrature"
)

const (
	// Formula is the payoff, for a parameter d.
	Formula = "d/4*exp(-sum(i, 1, d, (x[i]-y[i])^2)/d)"
	// The λs make the priors N(0, I).
	Lambda1, Lambda2 = 0.05, 0.1
	// Precision is that of an Answer's Value.
	Precision = 1e-6
)

// Answer is the equilibrium.
type Answer struct {
	Value    float64
	Variance [2]float64 // of one coordinate, by player
	dim      int
	radii    []float64
	masses   [2][]float64
}

// Solve takes extragradient steps on the logarithms of the radii's masses, until they no longer change.
func Solve(dim int) Answer {
	d := float64(dim)
	const (
		nodes   = 200  // the midpoint rule on a smooth density is then exact to the digits that are claimed
		settled = 1e-8 // the change in a logarithm over one step
	)
	// x flees to about 1.6 times the prior's radius. Both are confined at least as tightly as by their priors.
	radii := floats.Span(make([]float64, nodes), 0.5, nodes-0.5)
	kernel.Scale(radii, (2*math.Sqrt(d)+8)/nodes)
	payoffs, prior := kernel.NewMatrix(nodes, nodes), make([]float64, nodes)
	for i, r := range radii {
		prior[i] = (d-1)*math.Log(r) - r*r/2
		for j, s := range radii[:i+1] {
			payoffs.Row(i)[j] = d / 4 * math.Exp(-(r*r+s*s)/d) * meanOverAngles(2*r*s/d, d)
			payoffs.Row(j)[i] = payoffs.Row(i)[j]
		}
	}
	massesOf := func(logs []float64) []float64 {
		masses := slices.Clone(logs)
		kernel.Softmax(masses)
		return masses
	}
	// The radii of likely points differ by about 1, over which the players interact by less than 1.
	share := Lambda2
	step := func(from, sensed [2][]float64) (to [2][]float64) {
		for p := range to {
			to[p] = make([]float64, nodes)
			payoffs.Apply(to[p], massesOf(sensed[1-p]))
			kernel.Axpby(to[p], -core.Player(p).Sign()/Lambda2, to[p], 1, prior)
			kernel.Axpby(to[p], share, to[p], 1-share, from[p])
		}
		return to
	}
	logs := [2][]float64{prior, prior}
	for change := math.Inf(1); change > settled; {
		next := step(logs, step(logs, logs))
		change = max(floats.Distance(next[0], logs[0], math.Inf(1)), floats.Distance(next[1], logs[1], math.Inf(1)))
		logs = next
	}
	answer := Answer{dim: dim, radii: radii, masses: [2][]float64{massesOf(logs[core.X]), massesOf(logs[core.Y])}}
	field, squares := make([]float64, nodes), make([]float64, nodes)
	payoffs.Apply(field, answer.masses[core.Y])
	answer.Value = kernel.Dot(field, answer.masses[core.X])
	kernel.Mul.Apply(squares, radii, radii)
	for p, masses := range answer.masses {
		answer.Variance[p] = kernel.Dot(squares, masses) / d
	}
	return answer
}

// Draw is n independent draws from a player's strategy: a radius from the grid's cells, in an even direction.
func (a Answer) Draw(p core.Player, n int, seed uint64) cloud.Cloud {
	key := kernel.Key(seed).Named("radial")
	radii := quadrature.DrawOnLine(cloud.Cloud{Dim: 1, Points: a.radii, Weights: a.masses[p]}, n, key)
	draws := cloud.Prior{Domain: cloud.Real(a.dim), Variance: 1}.Sample(n, uint64(key.With(1)))
	for i, radius := range radii {
		kernel.Scale(draws.Point(i), radius/floats.Norm(draws.Point(i), 2))
	}
	return draws
}

// meanOverAngles is the mean of exp(z·cos θ) over the sphere in R^d. That is Γ(d/2)·(2/z)^ν·I_ν(z), with the Bessel
// function of order ν = d/2 − 1, and we sum its power series.
func meanOverAngles(z, d float64) (sum float64) {
	for term, k := 1.0, 1.0; sum+term > sum; k++ {
		sum += term
		term *= z * z / (4 * k * (d/2 + k - 1))
	}
	return sum
}

package games

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// radialEntry is the game A·exp(−|x − y|²/(2s²)), with A = d/4 and s² = d/2. It does not split into terms at all.
// Its equilibrium depends only on |x| and |y|, so a grid of radii solves it in any dimension.
func radialEntry(dim int) (Entry, error) {
	const lambda1, lambda2 = 0.05, 0.1 // the priors are N(0, I)
	params := Params{"d": {Values: []float64{float64(dim)}}}
	game, err := FormulaWith("d/4*exp(-sum(i, 1, d, (x[i]-y[i])^2)/d)", params, cloud.Real(dim), cloud.Real(dim))
	game.Lambda1, game.Lambda2 = lambda1, lambda2
	return Entry{About: "one Gaussian bump of |x − y|, which does not split", Game: game, Known: radialAnswer(float64(dim), lambda2)}, err
}

// radialAnswer takes extragradient steps on the logarithms of the radii's masses, until they no longer change.
func radialAnswer(d, lambda2 float64) *Known {
	const (
		nodes     = 200  // the midpoint rule on a smooth density is then exact to the digits that are claimed
		settled   = 1e-8 // the change in a logarithm over one step
		precision = 1e-6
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
	share := lambda2
	step := func(from, sensed [2][]float64) (to [2][]float64) {
		for p := range to {
			to[p] = make([]float64, nodes)
			payoffs.Apply(to[p], massesOf(sensed[1-p]))
			kernel.Axpby(to[p], -core.Player(p).Sign()/lambda2, to[p], 1, prior)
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
	known, field := &Known{Precision: precision}, make([]float64, nodes)
	payoffs.Apply(field, massesOf(logs[core.Y]))
	known.Value = kernel.Dot(field, massesOf(logs[core.X]))
	kernel.Mul.Apply(radii, radii, radii)
	for p := range logs {
		known.Variance[p] = kernel.Dot(radii, massesOf(logs[p])) / d
	}
	return known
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

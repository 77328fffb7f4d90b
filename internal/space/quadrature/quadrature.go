// Package quadrature lays grids on the densities exp(−U) of one or two continuous variables, and of a few whole numbers.
package quadrature

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Applies reports a domain that a grid can cover: it has one or two continuous coordinates, which are not tied.
func Applies(domain cloud.Domain) bool {
	return domain.Dim() <= 2 && !domain.Constrained() && domain.Wholes() == 0 && (domain.Bounded() || domain.Unconfined())
}

// Grid is the nodes of a rule on a box, the last coordinate running fastest.
type Grid struct {
	Nodes      cloud.Cloud
	LogWeights []float64 // up to a constant
}

// Trapezoid is the regular grid. It is the best rule for a smooth density that dies away within the box.
func Trapezoid(ranges []cloud.Range, side int) Grid {
	g := Grid{Nodes: cloud.Box(ranges...).Grid(side)}
	g.LogWeights = make([]float64, g.Nodes.Len())
	for i := range g.LogWeights {
		for stride := 1; stride < len(g.LogWeights); stride *= side {
			if at := i / stride % side; at == 0 || at == side-1 {
				g.LogWeights[i] -= math.Ln2
			}
		}
	}
	return g
}

// Axis is the Gauss–Legendre rule on a range, in rising order. The weights are also the widths of cells that hold the nodes.
func Axis(r cloud.Range, side int) (nodes, weights []float64) {
	nodes, weights = make([]float64, side), make([]float64, side)
	quad.Legendre{}.FixedLocations(nodes, weights, r.Lo, r.Hi)
	if nodes[0] > nodes[side-1] {
		slices.Reverse(nodes) // the weights are symmetric
	}
	return nodes, weights
}

// Legendre is the product of Gauss–Legendre rules. Its nodes crowd at the ends, so it suits a density that presses on a wall.
func Legendre(ranges []cloud.Range, side int) Grid {
	g := Grid{Nodes: cloud.Cloud{Dim: len(ranges)}, LogWeights: []float64{0}}
	for k, r := range ranges {
		nodes, weights := Axis(r, side)
		longer := Grid{Nodes: cloud.Cloud{Dim: g.Nodes.Dim}}
		for i, logWeight := range g.LogWeights {
			for j, z := range nodes {
				longer.Nodes.Points = append(append(longer.Nodes.Points, g.Nodes.Points[i*k:][:k]...), z)
				longer.LogWeights = append(longer.LogWeights, logWeight+math.Log(weights[j]))
			}
		}
		g = longer
	}
	return g
}

// Within is the better of the two rules for a density that a part of a domain holds.
func Within(domain cloud.Domain, ranges []cloud.Range, side int) Grid {
	for k, r := range ranges {
		if walls := domain.Range(k); !domain.Wraps(k) && !domain.Whole(k) && (r.Lo == walls.Lo || r.Hi == walls.Hi) {
			return over(domain, ranges, side, Legendre)
		}
	}
	return over(domain, ranges, side, Trapezoid)
}

// Density is exp(−energy), normalised, on the nodes that are not negligible.
func (g Grid) Density(energy sampler.Energy, workers int) cloud.Cloud {
	nodes := g.Nodes
	nodes.Weights, _ = Gibbs(Evaluate(energy, nodes, workers), g.LogWeights)
	return nodes.Above(1e-10 / float64(nodes.Len()))
}

// KL is KL(exp(−p)‖exp(−q)), both normalised on the grid.
func (g Grid) KL(p, q sampler.Energy, workers int) float64 {
	return KL(Evaluate(p, g.Nodes, workers), Evaluate(q, g.Nodes, workers), g.LogWeights)
}

// Evaluate is an energy at each point of a cloud.
func Evaluate(energy sampler.Energy, at cloud.Cloud, workers int) []float64 {
	values := make([]float64, at.Len())
	parallel.Blocks(workers, at.Len(), parallel.BlockSizeFor(energy, 256),
		func(_, lo, hi int) { energy.Eval(at.Points[lo*at.Dim:hi*at.Dim], values[lo:hi], nil) })
	return values
}

// Gibbs is the masses of exp(−energy) on a grid, and the logarithm of their total.
func Gibbs(energies, logWeights []float64) (masses []float64, logTotal float64) {
	masses = make([]float64, len(energies))
	kernel.Sub.Apply(masses, logWeights, energies)
	return masses, kernel.Softmax(masses)
}

// KL is KL(exp(−u)‖exp(−v)), both normalised on the grid.
func KL(u, v, logWeights []float64) (kl float64) {
	p, logU := Gibbs(u, logWeights)
	q, logV := Gibbs(v, logWeights)
	for i := range p {
		// p·log(p/q) − p + q, which does not cancel when they are close.
		if d := u[i] + logU - v[i] - logV; d < 1 {
			kl += p[i] * (math.Expm1(d) - d)
		} else {
			kl += q[i] - p[i]*(1+d)
		}
	}
	return kl
}

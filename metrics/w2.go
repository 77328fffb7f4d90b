package metrics

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/metrics/internal/transport"
)

const (
	// exactPairs is the largest product of sizes that is solved exactly: 8,000 points a
	// side, for which the costs take 512 MB.
	exactPairs = 64_000_000
	// sinkhornPoints keeps a round within 10^8 pairs.
	sinkhornPoints = 10_000
	// safeToCentre is the least distance, as a share of the largest coordinate, that the
	// rounding of centred points leaves right to ten digits.
	safeToCentre = 1e-6
)

// W2 is the 2-Wasserstein distance between two clouds, not squared.
//
// It is exact in one dimension, and wherever the product of the sizes is at most
// 64 million. Past that it is debiased Sinkhorn, on clouds thinned to 10,000 points,
// with ε a twentieth of their variance along a coordinate.
func (m Meter) W2(ctx context.Context, a, b cloud.Cloud) (Estimate, error) {
	a, b, unit, err := prepare(a, b)
	if err != nil {
		return Estimate{}, err
	}
	if a.Dim == 1 {
		return Estimate{Value: unit * math.Sqrt(sortedCost(a, b)), Method: Exact}, nil
	}
	solve, method := m.exactCost, Exact
	if a.Len() > exactPairs/b.Len() {
		solve, method = m.sinkhornCost, Sinkhorn
	}
	// A shift changes the cost by its square, and the plan not at all.
	centredA, centredB := a.Clone(), b.Clone()
	shift := centre(centredA)
	kernel.Axpy(shift, -1, centre(centredB))
	cost, err := solve(ctx, centredA, centredB)
	cost += kernel.Dot(shift, shift)
	if err == nil && method == Exact && cost < safeToCentre*safeToCentre {
		cost, err = solve(ctx, a, b)
	}
	if err != nil {
		return Estimate{}, err
	}
	return Estimate{Value: unit * math.Sqrt(cost), Method: method}, nil
}

func (m Meter) exactCost(ctx context.Context, a, b cloud.Cloud) (float64, error) {
	plan, err := transport.Exact(ctx, a, b, m.Workers)
	return plan.Cost, err
}

// sinkhornCost takes centred clouds.
func (m Meter) sinkhornCost(ctx context.Context, a, b cloud.Cloud) (float64, error) {
	variance := (kernel.Dot(a.Points, a.Points) + kernel.Dot(b.Points, b.Points)) / float64(a.Len()+b.Len())
	if variance == 0 {
		return 0, nil
	}
	a, b = a.Thin(sinkhornPoints, 1), b.Thin(sinkhornPoints, 1)
	cost, err := transport.Sinkhorn(ctx, a, b, 4*variance, variance/float64(20*a.Dim), m.Workers)
	return max(cost, 0), err
}

// prepare checks two clouds. It returns copies without weightless points, in a
// unit (a power of two) in which no square overflows.
func prepare(a, b cloud.Cloud) (_, _ cloud.Cloud, unit float64, err error) {
	pair, size := [2]cloud.Cloud{a, b}, 0.0
	for i, c := range pair {
		c, err = c.Normalised()
		if err != nil {
			return a, b, 0, fmt.Errorf("the %s cloud: %w", [...]string{"first", "second"}[i], err)
		}
		pair[i] = c.Above(0)
		if slices.Min(pair[i].Weights) == slices.Max(pair[i].Weights) {
			pair[i].Weights = nil
		}
		lo, hi := kernel.Bounds(pair[i].Points)
		size = max(size, -lo, hi)
	}
	if a.Dim != b.Dim {
		return a, b, 0, fmt.Errorf("the clouds have different dimensions, %d and %d", a.Dim, b.Dim)
	}
	unit = math.Ldexp(1, math.Ilogb(max(size, 1e-300)))
	kernel.Scale(pair[0].Points, 1/unit)
	kernel.Scale(pair[1].Points, 1/unit)
	return pair[0], pair[1], unit, nil
}

// centre moves a cloud's mean to the origin, and returns where it was.
func centre(c cloud.Cloud) []float64 {
	mean := c.Mean()
	for i := range c.Len() {
		kernel.Axpy(c.Point(i), -1, mean)
	}
	return mean
}

type atom struct{ at, weight, left float64 }

func sortedAtoms(c cloud.Cloud, coordinate int) []atom {
	atoms := make([]atom, c.Len())
	for i := range atoms {
		atoms[i] = atom{c.Point(i)[coordinate], c.Weight(i), c.Weight(i)}
	}
	slices.SortFunc(atoms,
		func(p, q atom) int { return cmp.Or(cmp.Compare(p.at, q.at), cmp.Compare(p.weight, q.weight)) })
	return atoms
}

// sortedCost matches quantiles, which is optimal on the line.
func sortedCost(a, b cloud.Cloud) (cost float64) {
	p, q := sortedAtoms(a, 0), sortedAtoms(b, 0)
	for len(p) > 0 && len(q) > 0 {
		mass := min(p[0].left, q[0].left)
		cost += transport.Moved(mass, p[0].weight, q[0].weight) * (p[0].at - q[0].at) * (p[0].at - q[0].at)
		p[0].left -= mass
		q[0].left -= mass
		if p[0].left == 0 {
			p = p[1:]
		}
		if q[0].left == 0 {
			q = q[1:]
		}
	}
	return cost
}

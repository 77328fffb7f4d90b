package split

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Factor is a group's share of an energy, in the group's own coordinates.
type Factor struct {
	Group
	Energy sampler.Energy
}

// Factors splits an energy that is a sum over several groups, and so has a product as its
// density. Any other energy is its own one factor.
func Factors(energy sampler.Energy, prior cloud.Prior) []Factor {
	if sum, ok := energy.(interface{ Factors() []Factor }); ok {
		if factors := sum.Factors(); len(factors) > 1 {
			return factors
		}
	}
	return []Factor{{Group{Prior: prior}, energy}}
}

// GroupsOf lists the factors' groups.
func GroupsOf(factors []Factor) []Group {
	groups := make([]Group, len(factors))
	for g, factor := range factors {
		groups[g] = factor.Group
	}
	return groups
}

// Product is n atoms of equal weight from the product of some laws, one for each group. Each
// law is drawn from systematically and the draws are paired at random, as in a Latin hypercube.
func Product(groups []Group, law func(group int) cloud.Cloud, n int, key kernel.Key, workers int) cloud.Cloud {
	draws := make([]cloud.Cloud, len(groups))
	parallel.For(workers, len(groups), func(_, g int) { draws[g] = shuffledDraws(law(g), n, key.With(g)) })
	if len(groups) == 1 {
		return draws[0]
	}
	dim := 0
	for _, c := range draws {
		dim += c.Dim
	}
	product := cloud.Cloud{Dim: dim, Points: make([]float64, n*dim)}
	const rows = 64 // that stay in cache while every group is written to them
	parallel.Blocks(workers, n, rows, func(_, lo, hi int) {
		for g, c := range draws {
			groups[g].View.AddBack(product.Points[lo*dim:hi*dim], c.Points[lo*c.Dim:hi*c.Dim], dim)
		}
	})
	return product
}

func shuffledDraws(c cloud.Cloud, n int, key kernel.Key) cloud.Cloud {
	draws := cloud.Cloud{Dim: c.Dim, Points: make([]float64, 0, n*c.Dim)}
	if c.Len() == n && c.Weights == nil {
		draws.Points = append(draws.Points, c.Points...)
	} else {
		for _, i := range c.Resample(n, uint64(key)) {
			draws.Points = append(draws.Points, c.Point(i)...)
		}
	}
	for i := n - 1; i > 0; i-- {
		a, b := draws.Point(i), draws.Point(int(key.Uniform(i)*float64(i+1)))
		for k := range a {
			a[k], b[k] = b[k], a[k]
		}
	}
	return draws
}

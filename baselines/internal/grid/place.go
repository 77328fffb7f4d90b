package grid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// finerBy is how much finer than the solver's the cells are that particles are placed in, by dimension. The density is
// taken as flat on each.
var finerBy = [...]int{1: 8, 2: 3}

// place spreads particles over a player's density. Each point of its whole numbers gets its exact probability, which the particles
// beside that point share equally.
func (s *solver) place(p core.Player) cloud.Cloud {
	domain, key := s.run.Game().Domain(p), kernel.Key(s.seed).Named("place").With(int(p))
	switch {
	case quadrature.SmoothDim(domain) == 0:
		return s.nodes[p]
	case domain.Wholes() == 0:
		return s.spread(p, make([]float64, domain.Dim()), s.Particles, key)
	}
	wholes, _ := quadrature.Parts(domain)
	nodes, particles := s.nodes[p], cloud.Cloud{Dim: domain.Dim()}
	for first, next := 0, 0; first < nodes.Len(); first = next { // the nodes beside one point are together
		differs := func(k int) bool { return nodes.Point(next)[k] != nodes.Point(first)[k] }
		for next < nodes.Len() && !slices.ContainsFunc(wholes, differs) {
			next++
		}
		mass := kernel.Sum(nodes.Weights[first:next])
		count := int(math.Ceil(mass * float64(s.Particles)))
		particles.Points = append(particles.Points, s.spread(p, nodes.Point(first), count, key.With(first)).Points...)
		particles.Weights = append(particles.Weights, slices.Repeat([]float64{mass / float64(count)}, count)...)
	}
	return particles
}

// spread places particles of equal weight beside one point of the whole numbers. On the line they are at the density's quantiles.
func (s *solver) spread(p core.Player, whole []float64, count int, key kernel.Key) cloud.Cloud {
	domain := s.run.Game().Domain(p)
	ranges := quadrature.SmoothRanges(domain, s.ranges[p])
	dim := len(ranges)
	side := finerBy[dim] * s.side(p)
	grid := quadrature.Legendre(ranges, side)
	energies := quadrature.Evaluate(s.gibbs.Energy[p], quadrature.Beside(domain, whole, grid.Nodes), s.run.Workers())
	grid.Nodes.Weights, _ = quadrature.Gibbs(energies, grid.LogWeights)
	var widths, ends [2][]float64
	for k, r := range ranges {
		_, widths[k] = quadrature.Axis(r, side)
		ends[k] = floats.CumSum(make([]float64, side), widths[k])
	}
	within := func(k, cell int, share float64) float64 {
		return ranges[k].Lo + ends[k][cell] - (1-share)*widths[k][cell]
	}
	particles := cloud.Cloud{Dim: dim}
	if dim == 1 {
		cumulative := floats.CumSum(make([]float64, side), grid.Nodes.Weights)
		for i := range count {
			quantile := (float64(i) + 0.5) / float64(count)
			cell, _ := slices.BinarySearch(cumulative[:side-1], quantile)
			particles.Points = append(particles.Points, within(0, cell, 1-(cumulative[cell]-quantile)/grid.Nodes.Weights[cell]))
		}
	} else {
		for i, node := range grid.Nodes.Resample(count, uint64(key)) {
			particles.Points = append(particles.Points, within(0, node/side, key.Uniform(2*i+1)), within(1, node%side, key.Uniform(2*i+2)))
		}
	}
	particles = quadrature.Beside(domain, whole, particles)
	domain.Project(particles.Points)
	return particles
}

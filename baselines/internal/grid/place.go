package grid

import (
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

// place spreads particles of equal weight over a player's density. On the line they are at its quantiles.
func (s *solver) place(p core.Player) cloud.Cloud {
	ranges, key := s.ranges[p], kernel.Key(s.seed).Named("place").With(int(p))
	dim := len(ranges)
	side := finerBy[dim] * s.side(p)
	grid := quadrature.Legendre(ranges, side)
	grid.Nodes.Weights, _ = quadrature.Gibbs(quadrature.Evaluate(s.gibbs.Energy[p], grid.Nodes, s.run.Workers()), grid.LogWeights)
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
		for i := range s.Particles {
			quantile := (float64(i) + 0.5) / float64(s.Particles)
			cell, _ := slices.BinarySearch(cumulative[:side-1], quantile)
			particles.Points = append(particles.Points, within(0, cell, 1-(cumulative[cell]-quantile)/grid.Nodes.Weights[cell]))
		}
	} else {
		for i, node := range grid.Nodes.Resample(s.Particles, uint64(key)) {
			particles.Points = append(particles.Points, within(0, node/side, key.Uniform(2*i+1)), within(1, node%side, key.Uniform(2*i+2)))
		}
	}
	s.run.Game().Domain(p).Project(particles.Points)
	return particles
}

package core

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/cubic"
	"github.com/papal-go/papal/internal/kernel"
)

// gridSides are the resolutions tried, coarsest first, for each dimension. Each cuts a
// cubic's error at least threefold, and the last costs as much as the pairs that it saves.
var gridSides = [...][]int{1: {128, 256, 512, 1024, 2048, 4096}, 2: {32, 48, 64, 96, 128, 192}}

// gridReach is how far a grid extends on an unbounded domain, in prior standard deviations.
// Cold equilibria spread to about four; points beyond the grid are summed directly.
var gridReach = [...]float64{1: 12, 2: 7}

func newGrid(prior cloud.Prior, side int) *cubic.Grid {
	dim, ranges := prior.Domain.Dim(), prior.Domain.Ranges()
	if ranges == nil {
		reach := gridReach[dim] * prior.Scale(0)
		ranges = cloud.Repeat(-reach, reach, dim)
	}
	return cubic.NewGrid(ranges, side)
}

// chooseGrid returns the coarsest grid of at most maxNodes that carries a trial
// field with a root-mean-square error within tolerance, or nil.
func (f *Fields) chooseGrid(player Player, tolerance float64, maxNodes int, key kernel.Key) *cubic.Grid {
	const trialAtoms, probeCount = 16, 512
	prior := f.game.Prior(player)
	dim := prior.Domain.Dim()
	if dim >= len(gridSides) || prior.Domain.Constrained() { // a grid would reach outside it
		return nil
	}
	trial := f.Against(player, f.game.Prior(player.Opponent()).Sample(trialAtoms, uint64(key.With(0))))
	wider := cloud.Prior{Domain: prior.Domain, Variance: 4 * prior.Variance}
	probes := wider.Sample(probeCount, uint64(key.With(1)))
	exact := trial.Values(probes)
	for _, side := range gridSides[dim] {
		g := newGrid(prior, side)
		if g.Nodes.Len() > maxNodes {
			break
		}
		errors := trial.tabulated(g).Values(probes)
		kernel.Axpy(errors, -1, exact)
		if math.Sqrt(kernel.Dot(errors, errors)/probeCount) <= tolerance {
			return g
		}
	}
	return nil
}

func (v *Field) tabulated(g *cubic.Grid) *Field {
	return &Field{fields: v.fields, player: v.player, terms: v.terms, grid: g, table: v.Values(g.Nodes)}
}

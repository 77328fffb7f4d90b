package core

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/kernel"
)

// grid carries a tabulated field for a player with one or two variables. Between
// nodes the field is the cubic through the four nearest on each axis.
type grid struct {
	side        int // nodes on each axis
	lo, spacing [2]float64
	nodes       cloud.Cloud
}

// gridSides are the resolutions tried, coarsest first, for each dimension.
var gridSides = [...][]int{1: {128, 256, 512, 1024, 2048, 4096}, 2: {32, 48, 64, 96, 128, 192}}

// gridReach is how far a grid extends on an unbounded domain, in prior standard deviations.
var gridReach = [...]float64{1: 12, 2: 7}

func newGrid(prior cloud.Prior, side int) *grid {
	dim := prior.Domain.Dim()
	g := &grid{side: side}
	ranges := prior.Domain.Ranges()
	if ranges == nil {
		reach := gridReach[dim] * prior.Scale(0)
		ranges = cloud.Repeat(-reach, reach, dim)
	}
	for k, r := range ranges {
		g.lo[k], g.spacing[k] = r.Lo, r.Width()/float64(side-1)
	}
	g.nodes = cloud.Box(ranges...).Grid(side)
	return g
}

// chooseGrid returns the coarsest grid of at most maxNodes that carries a trial
// field with a root-mean-square error within tolerance, or nil.
func (f *Fields) chooseGrid(player Player, tolerance float64, maxNodes int, key kernel.Key) *grid {
	const trialAtoms, probeCount = 16, 512
	prior := f.game.Prior(player)
	dim := prior.Domain.Dim()
	if dim >= len(gridSides) {
		return nil
	}
	trial := f.Against(player, f.game.Prior(player.Opponent()).Sample(trialAtoms, uint64(key.With(0))))
	wider := cloud.Prior{Domain: prior.Domain, Variance: 4 * prior.Variance}
	probes := wider.Sample(probeCount, uint64(key.With(1)))
	exact := trial.Values(probes)
	for _, side := range gridSides[dim] {
		g := newGrid(prior, side)
		if g.nodes.Len() > maxNodes {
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

func (v *Field) tabulated(g *grid) *Field {
	return &Field{fields: v.fields, player: v.player, terms: v.terms, grid: g, table: v.Values(g.nodes)}
}

// stencil is the first of four nodes on an axis, with their weights in the value
// and in the derivative.
type stencil struct {
	first        int
	value, slope [4]float64
}

func (g *grid) locate(axis int, z float64, s *stencil) (inside bool) {
	perUnit := 1 / g.spacing[axis]
	position := (z - g.lo[axis]) * perUnit
	if !(position >= -1e-6 && position <= float64(g.side-1)+1e-6) {
		return false
	}
	s.first = min(max(int(position)-1, 0), g.side-4)
	a := position - float64(s.first)
	b, c, d := a-1, a-2, a-3
	ab, cd := a*b, c*d
	const sixth = 1.0 / 6
	s.value[0], s.value[1], s.value[2], s.value[3] = -b*cd*sixth, a*cd/2, -ab*d/2, ab*c*sixth
	s.slope[0], s.slope[1] = -(cd+b*(c+d))*sixth*perUnit, (cd+a*(c+d))/2*perUnit
	s.slope[2], s.slope[3] = -(ab+d*(a+b))/2*perUnit, (ab+c*(a+b))*sixth*perUnit
	return true
}

func dot4(weights *[4]float64, v []float64) float64 {
	return weights[0]*v[0] + weights[1]*v[1] + weights[2]*v[2] + weights[3]*v[3]
}

// interpolate evaluates the table up to the first point that is off the grid, and
// returns how many it did.
func (g *grid) interpolate(table, points, values, grads []float64) int {
	dim := g.nodes.Dim
	var row, column stencil
	for i := range len(points) / dim {
		if !g.locate(0, points[i*dim], &row) || dim == 2 && !g.locate(1, points[i*dim+1], &column) {
			return i
		}
		var along, across [4]float64
		if dim == 1 {
			along = [4]float64(table[row.first:])
		} else {
			for k := range along {
				line := table[(row.first+k)*g.side+column.first:][:4]
				along[k], across[k] = dot4(&column.value, line), dot4(&column.slope, line)
			}
		}
		if values != nil {
			values[i] = dot4(&row.value, along[:])
		}
		if grads != nil {
			if grads[i*dim] = dot4(&row.slope, along[:]); dim == 2 {
				grads[i*dim+1] = dot4(&row.value, across[:])
			}
		}
	}
	return len(points) / dim
}

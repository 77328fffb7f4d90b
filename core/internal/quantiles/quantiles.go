// Package quantiles places particles in one variable at evenly spaced quantiles of a density. Their error is
// of order 1/M, where that of Markov chains is of order 1/√M.
package quantiles

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Particles stands in for a sampler.Ensemble, and has its methods.
type Particles struct {
	prior  cloud.Prior
	points []float64 // in order
	wells  []sampler.Well
	key    kernel.Key
	values int64
}

// New draws the particles from the prior.
func New(config sampler.Config) *Particles {
	q := &Particles{prior: config.Prior, key: kernel.Key(config.Seed)}
	q.points = config.Prior.Sample(config.Particles, config.Seed).Points
	slices.Sort(q.points)
	return q
}

func (q *Particles) Cloud() cloud.Cloud           { return cloud.Cloud{Dim: 1, Points: q.points} }
func (q *Particles) Suggest(wells []sampler.Well) { q.wells = wells }

func (q *Particles) Stats() sampler.Stats {
	count := float64(len(q.points))
	return sampler.Stats{Acceptance: 1, ESS: count, WeightESS: count, Values: q.values}
}

// Advance integrates the density between nodes, among which are the particles themselves. So the
// nodes are dense where the mass is, and a pass that finds it in one cell is repeated.
func (q *Particles) Advance(ctx context.Context, energy sampler.Energy) error {
	// A pass is repeated while one cell holds over a twentieth of the mass. Each narrows the cells about M-fold,
	// so a dozen reach any width.
	const mostPasses, heaviestCell = 12, 0.05
	memory := kernel.Borrow()
	defer memory.Return()
	for range mostPasses {
		nodes := q.nodes(memory)
		values := memory.Like(nodes)
		energy.Eval(nodes, values, nil)
		q.values += int64(len(nodes))
		if kernel.FirstNonFinite(values) >= 0 {
			return cmp.Or(ctx.Err(), errors.New("the energy is not finite at one of the particles"))
		}
		masses := cellMasses(memory.Like(nodes), nodes, values)
		total := kernel.Sum(masses)
		q.place(nodes, values, masses, total)
		if floats.Max(masses) <= max(heaviestCell, 2/float64(len(q.points)))*total {
			break
		}
	}
	return ctx.Err()
}

// nodes is the particles, a regular grid that reaches well beyond them, and one over each suggested well.
func (q *Particles) nodes(memory *kernel.Arena) []float64 {
	const (
		regular, inWell = 256, 32 // nodes; with the particles between them, they resolve a well
		wellReach       = 5       // standard deviations, which hold all but a millionth of a well
		priorReach      = 12      // standard deviations of the prior, as far as a table reaches
		margin          = 0.25    // of the particles' span, so that they can follow mass that moves out
	)
	walls := q.prior.Domain.Range(0)
	span := func(lo, hi float64, count int) []float64 {
		lo, hi = max(lo, walls.Lo), min(hi, walls.Hi)
		grid := floats.Span(memory.Floats(count), lo, hi)
		grid[count-1] = hi
		return grid
	}
	lo, hi := walls.Lo, walls.Hi
	if !q.prior.Domain.Bounded() {
		first, last := q.points[0], q.points[len(q.points)-1]
		reach := priorReach * q.prior.Scale(0)
		lo, hi = min(-reach, first-margin*(last-first)), max(reach, last+margin*(last-first))
	}
	grid := span(lo, hi, regular)
	for _, w := range q.wells {
		grid = slices.Concat(grid, span(w.Centre[0]-wellReach*w.Spread[0], w.Centre[0]+wellReach*w.Spread[0], inWell))
		slices.Sort(grid)
	}
	nodes, rest := memory.Floats(len(grid) + len(q.points))[:0], q.points
	for _, node := range grid {
		for ; len(rest) > 0 && rest[0] < node; rest = rest[1:] {
			nodes = append(nodes, rest[0])
		}
		nodes = append(nodes, node)
	}
	return append(nodes, rest...)
}

// flatRise is the change of an energy over a cell, below which its density counts as even.
const flatRise = 0.05

// cellMasses integrates exp(−U) over each cell, with U straight there. It works in the buffer.
func cellMasses(buffer, nodes, values []float64) []float64 {
	kernel.Sub.Apply(buffer, []float64{floats.Min(values)}, values)
	kernel.Exp.Apply(buffer, buffer)
	for i := range len(nodes) - 1 {
		mean := (buffer[i] + buffer[i+1]) / 2
		if rise := values[i+1] - values[i]; math.Abs(rise) > flatRise {
			mean = (buffer[i] - buffer[i+1]) / rise
		}
		buffer[i] = mean * (nodes[i+1] - nodes[i])
	}
	return buffer[:len(nodes)-1]
}

func (q *Particles) place(nodes, values, masses []float64, total float64) {
	q.key = q.key.With(1)
	offset, cell, below := q.key.Uniform(0), 0, 0.0
	for i := range q.points {
		due := (float64(i) + offset) / float64(len(q.points)) * total
		for ; cell < len(masses)-1 && below+masses[cell] <= due; cell++ {
			below += masses[cell]
		}
		share := 0.0
		if masses[cell] > 0 {
			share = withinCell(min((due-below)/masses[cell], 1), values[cell+1]-values[cell])
		}
		q.points[i] = min(nodes[cell]+share*(nodes[cell+1]-nodes[cell]), nodes[cell+1])
	}
}

// withinCell is the quantile of the density exp(−rise·s) on [0, 1].
func withinCell(share, rise float64) float64 {
	switch {
	case math.Abs(rise) <= flatRise:
		return share
	case rise < 0:
		return 1 - withinCell(1-share, -rise)
	}
	return min(-math.Log1p(share*math.Expm1(-rise))/rise, 1)
}

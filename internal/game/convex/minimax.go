package convex

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Solution is an equilibrium of the game in which the opponent has only some atoms.
type Solution struct {
	Point  []float64
	Losses []float64 // against each atom
	// Weights make the point a best reply. The barrier leaves a little on every atom, and taking that away upsets the balance.
	Weights []float64
	Played  []float64 // the same, with 0 for each atom that does not press on the point
	Size    float64   // of the losses
	Noise   float64   // about how far their mean under Played may be from the largest
}

// Minimax finds the point with the least worst loss against some atoms. The multipliers are the opponent's weights.
// ok is false if a loss has no value on the way.
func (p *Player) Minimax(ctx context.Context, atoms cloud.Cloud, start []float64) (s Solution, ok bool) {
	// Near the end of the path, rounding can send the weights of two close atoms far to either side. So those of the last
	// stage at which none was negative are kept. They are taken from this many roundings on.
	const nearEnd = 1e8
	path, mu := newPath(p.region, p.losses(atoms), nil, start), 0.0
	path.follow(ctx, func() bool {
		if s.Weights == nil || path.mu <= nearEnd*path.noise() {
			path.balance(nil)
		}
		if slices.Min(path.shares) >= 0 {
			s.Weights, mu = slices.Clone(path.shares), path.mu
		}
		return true
	})
	if s.Weights == nil {
		return s, false
	}
	s.Point, _ = path.answer()
	path.objective(s.Point)
	s.Losses, s.Played = path.values, slices.Clone(s.Weights)
	least, most := kernel.Bounds(s.Losses)
	s.Size, s.Noise = max(most-least, math.Abs(most)), float64(len(start)+1)*mu
	for j, loss := range s.Losses {
		// The barrier keeps the product of weight and regret at μ, and the smaller of the two stands for 0.
		if regret := most - loss; regret > s.Noise && s.Weights[j]*s.Size < regret {
			s.Played[j] = 0
		} else {
			s.Noise += mu
		}
	}
	kernel.Scale(s.Weights, 1/kernel.Sum(s.Weights))
	kernel.Scale(s.Played, 1/kernel.Sum(s.Played))
	return s, kernel.FirstNonFinite(slices.Concat(s.Point, s.Played, s.Losses)) < 0
}

// Reply is the best point against a strategy, and its loss. That is NaN if a loss has no value on the way.
func (p *Player) Reply(ctx context.Context, opponent cloud.Cloud, start []float64) (point []float64, loss float64) {
	path := p.pathAgainst(opponent, start)
	path.follow(ctx, func() bool { return true })
	return path.answer()
}

func (p *Player) pathAgainst(opponent cloud.Cloud, start []float64) *path {
	opponent = opponent.Above(0)
	return newPath(p.region, p.losses(opponent), opponent.Masses(), start)
}

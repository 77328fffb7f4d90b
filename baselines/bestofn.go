package baselines

import (
	"cmp"
	"context"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/runs"
)

// BestOfN draws the particles that WFRDA would start from, and keeps x's best one
// and y's best reply to it. It shows what selection achieves without movement.
type BestOfN struct {
	Particles int     // n; 0 is 100
	Spread    float64 // the particles' standard deviation on R^d; 0 is 1
	// Loss ranks x's particles. Without it, that is their worst payoff against y's.
	Loss func(x []float64) float64
}

// Solve implements core.Solver.
func (a BestOfN) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	run, err := runs.Unregularised("BestOfN", game, options)
	if err != nil {
		return core.Result{}, err
	}
	s, err := newSwarms("BestOfN", game, cmp.Or(a.Particles, 100), a.Spread, options.Seed)
	if err != nil {
		return core.Result{}, err
	}
	x, y := s[core.X], s[core.Y]
	replies := func(point []float64) []float64 {
		return run.Against(core.Y, cloud.Cloud{Dim: x.Dim, Points: point}).Values(y.Cloud)
	}
	if a.Loss == nil {
		a.Loss = func(point []float64) float64 { return slices.Max(replies(point)) }
	}
	var best, reply int
	return run.Loop(ctx, func(int) (core.Stop, error) {
		for i := range x.values {
			x.values[i] = a.Loss(x.Point(i))
			if x.values[i] < x.values[best] {
				best = i
			}
			if ctx.Err() != nil {
				return "", ctx.Err()
			}
		}
		payoffs := replies(x.Point(best))
		reply = max(0, slices.Index(payoffs, slices.Max(payoffs)))
		return core.StopSteps, nil
	}, func() core.Answer {
		return core.Answer{
			X: cloud.Cloud{Dim: x.Dim, Points: slices.Clone(x.Point(best))},
			Y: cloud.Cloud{Dim: y.Dim, Points: slices.Clone(y.Point(reply))},
		}
	})
}

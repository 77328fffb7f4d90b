package baselines

import (
	"context"
	"errors"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/large"
)

// AdamSwarm is this project's method for unregularised games in many variables. It is not the paper's. Weighted particles move by
// optimistic Adam, and idle ones search for best responses. It has no step size to tune, and a step costs one field and gradient for each player.
//
// Its steps shrink to nothing over the whole run. That is Steps, Options.MaxEvaluations or the time to the context's
// deadline, whichever ends first. With none of them it is 3,000 steps.
type AdamSwarm struct {
	// Particles, if positive, is each player's. Otherwise each gets as many as it needs and the limits allow.
	Particles int
	Steps     int
	// Batch, if positive, is the size of the fresh batch of a Stochastic payoff's data that each step takes.
	Batch int
}

// Solve implements core.Solver.
func (a AdamSwarm) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	err := errors.Join(
		check.Particles("AdamSwarm.Particles", a.Particles, max(game.X.Dim(), game.Y.Dim())),
		check.NonNegative("AdamSwarm.Steps", a.Steps),
		check.NonNegative("AdamSwarm.Batch", a.Batch),
	)
	if err != nil {
		return core.Result{}, err
	}
	return large.Solve(ctx, game, options, large.Config(a))
}

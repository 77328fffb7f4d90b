package baselines

import (
	"cmp"
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/game/scales"
)

// CPMP is conic particle mirror prox, after Wang and Chizat (2022): the extragradient
// form of WFRDA's step. Its last iterate converges linearly near a sparse equilibrium,
// and may never come near one.
type CPMP struct {
	Particles  int     // n; 0 is 100
	Steps      int     // 0 is 5,000
	WeightStep float64 // η′
	MoveStep   float64 // η, with lengths in units of Spread or of the domain's width
	// Spread is the standard deviation of the first particles on R^d; 0 is 1.
	Spread float64
	// Recency, if positive, is an r that returns the average over time, with step t weighted by about t^r.
	Recency float64
}

// Solve implements core.Solver.
func (a CPMP) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	shared := WFRDA{Particles: a.Particles, Steps: a.Steps, Spread: a.Spread, Recency: a.Recency}
	shared.WeightStep, shared.MoveStep = a.WeightStep, a.MoveStep
	run, s, err := shared.begin("CPMP", game, options, scales.ExtragradientPace)
	if err != nil {
		return core.Result{}, err
	}
	defer run.Until(ctx)() // a field of zeros moves nothing
	var ahead [2]*swarm
	for p, own := range s {
		ahead[p] = newSwarm(own.player, own.prior, own.Clone())
	}
	// step moves one pair of swarms along the fields that it senses at another.
	step := func(moved, sensed [2]*swarm) error {
		sensed[core.X].sense(run.Fields, sensed[core.Y], true)
		sensed[core.Y].sense(run.Fields, sensed[core.X], true)
		for p, own := range moved {
			own.reweight(shared.WeightStep, sensed[p].values)
			if err := own.transport(shared.MoveStep, sensed[p].grads); err != nil {
				return err
			}
		}
		return nil
	}
	var averages [2]timeAverage
	for p := 0; a.Recency > 0 && p < len(s); p++ {
		averages[p] = shared.newAverage(s[p], options.Seed)
	}
	return run.Loop(ctx, func(t int) (core.Stop, error) {
		for p, own := range s {
			copy(ahead[p].Points, own.Points)
			copy(ahead[p].logWeights, own.logWeights)
		}
		if err := step(ahead, s); err != nil {
			return "", err
		}
		for p := 0; a.Recency > 0 && p < len(s); p++ { // mirror prox averages the points that it looks ahead to
			averages[p].Add(ahead[p].Cloud, (a.Recency+1)/(float64(t)+a.Recency))
		}
		return runs.StopAt(t, cmp.Or(a.Steps, 5000)), step(s, ahead)
	}, func() core.Answer {
		if a.Recency > 0 {
			return core.Answer{X: averages[core.X].Cloud(), Y: averages[core.Y].Cloud()}
		}
		return core.Answer{X: s[core.X].Cloud, Y: s[core.Y].Cloud}
	})
}

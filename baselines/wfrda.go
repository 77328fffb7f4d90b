package baselines

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/game/scales"
)

// WFRDA is Wasserstein–Fisher–Rao descent-ascent, after Domingo-Enrich et al. (2020).
// Both players simultaneously take x_i −= η∇V(x_i) and a_i ∝ a_i·exp(−η′V(x_i)). The
// answer is the average over time.
type WFRDA struct {
	Particles  int     // n; 0 is 100
	Steps      int     // 0 is 2,000
	WeightStep float64 // η′
	MoveStep   float64 // η, with lengths in units of Spread or of the domain's width
	// MoveStepY, if positive, is y's η in place of MoveStep.
	MoveStepY float64
	// Alternate has x respond to y's new particles, and not to those before the step.
	Alternate bool
	// WeightsOnly fixes the particles, which is the weight-driven limit η = 0.
	WeightsOnly bool
	// MoveOnly fixes the weights, which is plain gradient descent-ascent.
	MoveOnly bool
	// Recency is r: the average weights step t by about t^r.
	Recency float64
	// Merge returns each particle once, at the weighted mean of its path, instead of
	// the whole path. That helps in a convex game, and can ruin any other.
	Merge bool
	// Spread is the standard deviation of the first particles on R^d; 0 is 1.
	Spread float64
}

// Solve implements core.Solver.
func (a WFRDA) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	run, s, err := a.begin("WFRDA", game, options, scales.DescentPace)
	if err != nil {
		return core.Result{}, err
	}
	defer run.Until(ctx)() // a field of zeros moves nothing
	moveSteps := [2]float64{a.MoveStep, cmp.Or(a.MoveStepY, a.MoveStep)}
	sense := a.sensor(run.Fields, s)
	averages := [2]timeAverage{a.newAverage(s[core.X], options.Seed), a.newAverage(s[core.Y], options.Seed)}
	return run.Loop(ctx, func(t int) (core.Stop, error) {
		if !a.Alternate {
			sense(core.X)
		}
		for _, p := range [...]core.Player{core.Y, core.X} {
			own := s[p]
			if p == core.Y || a.Alternate {
				sense(p)
			}
			if !a.MoveOnly {
				own.reweight(a.WeightStep, own.values)
			}
			if !a.WeightsOnly {
				if err := own.transport(moveSteps[p], own.grads); err != nil {
					return "", err
				}
			}
			averages[p].Add(own.Cloud, (a.Recency+1)/(float64(t)+a.Recency))
		}
		return runs.StopAt(t, cmp.Or(a.Steps, 2000)), nil
	}, func() core.Answer { return core.Answer{X: averages[core.X].Cloud(), Y: averages[core.Y].Cloud()} })
}

// begin checks the settings that WFRDA shares with CPMP, and draws the particles. It sets any step size that
// was left at 0 to the given pace.
func (a *WFRDA) begin(solver string, game core.Game, options core.Options, pace float64) (*core.Run, [2]*swarm, error) {
	run, err := runs.Unregularised(solver, game, options)
	if err != nil {
		return nil, [2]*swarm{}, err
	}
	if !a.WeightsOnly && game.X.Wholes()+game.Y.Wholes() > 0 {
		const reason = "%w: %s moves its particles along gradients, and whole numbers have none; use papal or double-oracle"
		return nil, [2]*swarm{}, fmt.Errorf(reason, core.ErrNotApplicable, solver)
	}
	s, err := newSwarms(solver, game, cmp.Or(a.Particles, 100), a.Spread, options.Seed)
	err = errors.Join(
		err,
		check.NonNegative(solver+".Steps", a.Steps),
		check.NonNegative(solver+".Recency", a.Recency),
		check.NonNegative(solver+".WeightStep", a.WeightStep),
		check.NonNegative(solver+".MoveStep", a.MoveStep),
		check.NonNegative(solver+".MoveStepY", a.MoveStepY),
	)
	for p := 0; p < len(s) && err == nil; p++ {
		s[p].startFrom(run)
	}
	if err == nil && (a.WeightStep == 0 || a.MoveStep == 0 && !a.WeightsOnly) {
		sizes := scales.Measure(run.Fields, [2]cloud.Prior{s[core.X].prior, s[core.Y].prior})
		a.WeightStep = cmp.Or(a.WeightStep, sizes.WeightStep(pace))
		a.MoveStep = cmp.Or(a.MoveStep, sizes.MoveStep(pace))
	}
	return run, s, err
}

// sensor returns what evaluates a player's field. Fixed particles meet the
// same payoffs every time, so their matrix is kept when that is the cheaper way.
func (a WFRDA) sensor(fields *core.Fields, s [2]*swarm) func(core.Player) {
	// A matrix of this side takes 128 MiB.
	const mostCached = 4096
	x, y := s[core.X], s[core.Y]
	separable := core.AbilitiesOf(fields.Game().Payoff).Separable != nil
	if !a.WeightsOnly || x.Len() > mostCached || separable && x.Len() > 2*(x.Dim+y.Dim) {
		return func(p core.Player) { s[p].sense(fields, s[p.Opponent()], !a.WeightsOnly) }
	}
	matrix := kernel.Dense(fields.Matrix(x.Cloud, y.Cloud), x.Len(), y.Len())
	transposed := kernel.NewMatrix(y.Len(), x.Len())
	for i := range x.Len() {
		for j, payoff := range matrix.Row(i) {
			transposed.Row(j)[i] = payoff
		}
	}
	return func(p core.Player) {
		if a.Alternate {
			sumHeavyRows(s[p].values, [2]kernel.Matrix{transposed, matrix}[p], s[p.Opponent()].Weights)
			return
		}
		if p == core.Y { // it was sensed with x
			return
		}
		if countHeavy(x.Weights)+countHeavy(y.Weights) < x.Len() {
			sumHeavyRows(y.values, matrix, x.Weights)
			sumHeavyRows(x.values, transposed, y.Weights)
			return
		}
		clear(y.values)
		for i, weight := range x.Weights { // one pass serves both players
			x.values[i] = kernel.Dot(matrix.Row(i), y.Weights)
			kernel.Axpy(y.values, weight, matrix.Row(i))
		}
	}
}

// negligibleWeight is so small that thousands of such weights are lost in a sum's rounding.
const negligibleWeight = 1e-21

func countHeavy(weights []float64) (count int) {
	for _, weight := range weights {
		if weight > negligibleWeight {
			count++
		}
	}
	return count
}

func sumHeavyRows(sum []float64, matrix kernel.Matrix, weights []float64) {
	clear(sum)
	for i, weight := range weights {
		if weight > negligibleWeight {
			kernel.Axpy(sum, weight, matrix.Row(i))
		}
	}
}

type timeAverage interface {
	Add(c cloud.Cloud, share float64)
	Cloud() cloud.Cloud
}

func (a WFRDA) newAverage(s *swarm, seed uint64) timeAverage {
	merged := &mergedAverage{
		mean:   cloud.Cloud{Dim: s.Dim, Points: s.Points, Weights: s.Masses()},
		domain: s.prior.Domain,
	}
	if a.WeightsOnly {
		return merged
	}
	if a.Merge {
		merged.mean, merged.moving = merged.mean.Clone(), true
		return merged
	}
	average := cloud.NewAverage(max(s.Len(), averageBudget), uint64(kernel.Key(seed).With(int(s.player))))
	average.Add(s.Cloud, 1)
	return average
}

// mergedAverage keeps one atom for each particle.
type mergedAverage struct {
	mean   cloud.Cloud
	domain cloud.Domain
	moving bool
}

func (m *mergedAverage) Cloud() cloud.Cloud { return m.mean }

func (m *mergedAverage) Add(c cloud.Cloud, share float64) {
	kernel.Axpby(m.mean.Weights, 1-share, m.mean.Weights, share, c.Weights)
	if !m.moving {
		return
	}
	for i, total := range m.mean.Weights {
		if total == 0 {
			continue
		}
		m.domain.Blend(m.mean.Point(i), c.Point(i), share*c.Weights[i]/total)
	}
	m.domain.Project(m.mean.Points)
}

package baselines

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/check"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/scales"
)

// langevin is what the mean-field methods share: for each player, ULA chains and a
// history of the opponent, both of the kind that PAPAL uses.
type langevin struct {
	run       *core.Run
	key       kernel.Key
	chains    [2]*sampler.Ensemble
	histories [2]*core.History
}

type langevinSettings struct {
	solver                       string
	particles, steps, innerSteps int
	stepSize                     float64
}

func newLangevin(game core.Game, options core.Options, s langevinSettings) (*langevin, error) {
	run, err := core.NewRun(game, options)
	if err != nil {
		return nil, err
	}
	if !game.Regularised() {
		return nil, fmt.Errorf("%w: %s solves regularised games, and Game.Lambda2 is 0", core.ErrNotApplicable,
			s.solver)
	}
	err = errors.Join(
		check.Particles(s.solver+".Particles", s.particles, max(game.X.Dim(), game.Y.Dim())),
		check.NonNegative(s.solver+".Steps", s.steps),
		check.NonNegative(s.solver+".InnerSteps", s.innerSteps),
		check.NonNegative(s.solver+".Step", s.stepSize),
	)
	if err != nil {
		return nil, err
	}
	l := &langevin{run: run, key: kernel.Key(options.Seed).Named("langevin")}
	particles := cmp.Or(s.particles, 1000)
	for _, p := range players {
		step := s.stepSize
		if step == 0 {
			step = scales.Measure(run.Fields, [2]cloud.Prior{game.Prior(core.X), game.Prior(core.Y)}).
				LangevinStep(game, p)
		}
		l.chains[p], err = run.NewChains(p,
			sampler.Config{Sampler: sampler.ULA{Step: step}, Start: sampler.Warm,
				Particles: particles, Steps: s.innerSteps, Seed: uint64(l.key.With(int(p)))},
		)
		if err != nil {
			return nil, err
		}
		l.histories[p] = run.NewHistory(p, core.HistoryConfig{
			TableError: game.Lambda2 / 200,
			Queries:    particles * s.innerSteps,
			Seed:       uint64(l.key.With(2 + int(p))),
		})
	}
	return l, nil
}

func (l *langevin) clouds() [2]cloud.Cloud {
	return [2]cloud.Cloud{l.chains[core.X].Cloud(), l.chains[core.Y].Cloud()}
}

// respond gives the strategies a share of the histories, and then moves both
// players' chains toward their best responses to those.
func (l *langevin) respond(ctx context.Context, strategies [2]cloud.Cloud, share float64) error {
	fields := [2]*core.Field{
		l.histories[core.X].Add(strategies[core.Y], share),
		l.histories[core.Y].Add(strategies[core.X], share),
	}
	for p, chains := range l.chains {
		if err := chains.Advance(ctx, fields[p].Energy(l.run.Game().Lambda2)); err != nil {
			return err
		}
	}
	return nil
}

func (l *langevin) newAverages() (averages [2]*cloud.Average) {
	for p, c := range l.clouds() {
		averages[p] = cloud.NewAverage(max(c.Len(), averageBudget), uint64(l.key.With(4+p)))
		averages[p].Add(c, 1)
	}
	return averages
}

// solveAveraged takes single Langevin steps, and returns their average over time.
// Step t has the given shares in the histories and in that average.
func (l *langevin) solveAveraged(
	ctx context.Context,
	steps int,
	shares func(t float64) (history, average float64),
) (core.Result, error) {
	averages := l.newAverages()
	return l.run.Loop(ctx, func(t int) (core.Stop, error) {
		history, average := shares(float64(t))
		if err := l.respond(ctx, l.clouds(), history); err != nil {
			return "", err
		}
		for p, c := range l.clouds() {
			averages[p].Add(c, average)
		}
		return stopAt(t, steps), nil
	}, func() core.Answer { return core.Answer{X: averages[core.X].Cloud(), Y: averages[core.Y].Cloud()} })
}

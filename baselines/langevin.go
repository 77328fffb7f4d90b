package baselines

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/game/scales"
	"github.com/papal-go/papal/internal/space/split"
)

// Aids are the devices that help PAPAL and that a mean-field Langevin method
// can use too. They make a comparison fair. The zero value is the method as
// published.
type Aids struct {
	// Samplers, by player, take the place of ULA where they are not nil.
	Samplers [2]sampler.Sampler
	// Alternate has x respond to y's new particles, and not to those before the step.
	Alternate bool
	// Recency, if positive, is an r that has the answer weight step t by about t^r. It is otherwise about t².
	Recency float64
	// HistoryBudget and NoTables are as in core.PAPAL.
	HistoryBudget int
	NoTables      bool
	// Start is where each step's chains begin. "" is sampler.Warm.
	Start sampler.Start
	// Grouped gives each group of variables its own chains, which PAPAL has unless it is Joint.
	Grouped bool
	// Quantiles is as in core.PAPAL, and implies Grouped. It suits a method whose energy changes slowly: a best response, or an average.
	Quantiles bool
	// Precondition is as in core.PAPAL, except that "" is sampler.None. With any other, a step of 0 is adapted.
	Precondition sampler.Precondition
}

// chains is a player's particles.
type chains interface {
	Advance(ctx context.Context, energy sampler.Energy) error
	Cloud() cloud.Cloud
	Energy() sampler.Energy
	Place(at cloud.Cloud)
}

func (a Aids) newChains(fields *core.Fields, p core.Player, config sampler.Config) (chains, error) {
	if a.Grouped || a.Quantiles {
		return fields.NewGroupChains(p, config, a.Quantiles)
	}
	return fields.NewChains(p, config)
}

// langevin is what the mean-field methods share: for each player, ULA chains and a
// history of the opponent, both of the kind that PAPAL uses.
type langevin struct {
	Aids
	run       *core.Run
	key       kernel.Key
	chains    [2]chains
	histories [2]*core.History
	averages  [2]*split.Average // nil before the first step
}

type langevinSettings struct {
	solver                       string
	particles, steps, innerSteps int
	stepSize                     float64
	stepScales                   [2]float64 // by player; 0 is 1
	remembers                    bool       // its fields are averages over time
	aids                         Aids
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
		check.NonNegative(s.solver+".Aids.Recency", s.aids.Recency),
		check.Between(s.solver+".Aids.HistoryBudget", s.aids.HistoryBudget, core.WholeHistory, check.MaxCoordinates),
	)
	if err != nil {
		return nil, err
	}
	l := &langevin{Aids: s.aids, run: run, key: kernel.Key(options.Seed).Named("langevin")}
	particles := cmp.Or(s.particles, 1000)
	for _, p := range runs.Players {
		inner := s.aids.Samplers[p]
		precondition := cmp.Or(s.aids.Precondition, sampler.None)
		if inner == nil && precondition != sampler.None {
			inner = sampler.ULA{Step: s.stepSize}
		} else if inner == nil {
			inner = sampler.ULA{Step: stepFor(run.Fields, p, s.stepSize)}
		}
		l.chains[p], err = s.aids.newChains(run.Fields, p,
			sampler.Config{Sampler: inner, Start: cmp.Or(s.aids.Start, sampler.Warm),
				Particles: particles, Steps: s.innerSteps, Seed: uint64(l.key.With(int(p))), Precondition: precondition, StepScale: s.stepScales[p]},
		)
		if err != nil {
			return nil, err
		}
		l.chains[p].Place(run.Start(p, l.chains[p].Cloud().Len()))
		history := s.history(game, particles)
		history.Seed = uint64(l.key.With(2 + int(p)))
		l.histories[p] = run.NewHistory(p, history)
	}
	return l, nil
}

// history suits a solver that remembers its opponent's past, or one that does not.
func (s langevinSettings) history(game core.Game, particles int) core.HistoryConfig {
	return runs.Memory{Budget: s.aids.HistoryBudget, Tables: !s.aids.NoTables, IsLong: s.remembers}.History(game, particles, s.innerSteps)
}

func stepFor(fields *core.Fields, p core.Player, given float64) float64 {
	if given > 0 {
		return given
	}
	game := fields.Game()
	return scales.Measure(fields, [2]cloud.Prior{game.Prior(core.X), game.Prior(core.Y)}).LangevinStep(game, p)
}

// averageShare is step t's part of the answer so far, with weights of about t^r.
func (l *langevin) averageShare(t int, r float64) float64 {
	r = cmp.Or(l.Recency, r)
	return (r + 1) / (float64(t) + r)
}

func (l *langevin) clouds() [2]cloud.Cloud {
	return [2]cloud.Cloud{l.chains[core.X].Cloud(), l.chains[core.Y].Cloud()}
}

// respond gives the strategies a share of the histories, and then moves both
// players' chains toward their best responses to those.
func (l *langevin) respond(ctx context.Context, strategies [2]cloud.Cloud, share float64) error {
	energy := func(p core.Player) sampler.Energy {
		return l.histories[p].Add(strategies[p.Opponent()], share).Energy(l.run.Game().Lambda2)
	}
	var ofX sampler.Energy
	if !l.Alternate {
		ofX = energy(core.X)
	}
	if err := l.chains[core.Y].Advance(ctx, energy(core.Y)); err != nil {
		return err
	}
	if l.Alternate {
		ofX = energy(core.X) // warm chains move in place
	}
	return l.chains[core.X].Advance(ctx, ofX)
}

// record adds strategies to the averages, which are kept group by group, as PAPAL's are.
func (l *langevin) record(strategies [2]cloud.Cloud, share float64) {
	for _, p := range runs.Players {
		if l.averages[p] == nil {
			groups := split.GroupsOf(split.Factors(l.chains[p].Energy(), l.run.Game().Prior(p)))
			budget := max(strategies[p].Len(), averageBudget)
			l.averages[p] = split.NewAverage(groups, budget, l.key.With(4+int(p)), l.run.Workers())
		}
		l.averages[p].Add(strategies[p], share)
	}
}

// answer is the averages, or the last strategies if none were recorded.
func (l *langevin) answer(last [2]cloud.Cloud) core.Answer {
	if l.averages[core.X] == nil {
		return core.Answer{X: last[core.X], Y: last[core.Y]}
	}
	return core.Answer{X: l.averages[core.X].Cloud(), Y: l.averages[core.Y].Cloud()}
}

// solveAveraged takes single Langevin steps, and returns their average over time.
// Step t has the given share in the histories, and a weight of about t^r in that average.
func (l *langevin) solveAveraged(
	ctx context.Context,
	steps int,
	r float64,
	share func(t float64) float64,
) (core.Result, error) {
	return l.run.Loop(ctx, func(t int) (core.Stop, error) {
		if err := l.respond(ctx, l.clouds(), share(float64(t))); err != nil {
			return "", err
		}
		l.record(l.clouds(), l.averageShare(t, r))
		return runs.StopAt(t, steps), nil
	}, func() core.Answer { return l.answer(l.clouds()) })
}

package solve

import (
	"cmp"
	"context"
	"math"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/finish"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/internal/game/scales"
	"github.com/papal-go/papal/metrics"
)

var adamSwarm = Method{
	Name:     "adam-swarm",
	About:    "ours, for large games: weighted particles under optimistic Adam",
	Solves:   Unregularised,
	Settings: []AnySetting{Particles, Steps, Batch},
	New: func(s *Setup) (core.Solver, error) {
		s.effort.propose(s)
		if !s.hasLength && s.Budget == 0 {
			Steps.Propose(s, large.UsualSteps)
		}
		return baselines.AdamSwarm{Particles: Particles.Get(s), Steps: Steps.Get(s), Batch: s.usualBatch()}, nil
	},
	Tuning:  func(*Setup) []Dial { return nil },
	anneals: true,
}

// usualBatch is the user's batch, or else one that suits a function with data. Each call of that is too dear to take all of it.
func (s *Setup) usualBatch() int {
	const rows = 128 // fewer would cost a call just as much
	if can := core.AbilitiesOf(s.Game.Payoff); can.Stochastic != nil && can.Blockwise != nil {
		return Batch.Propose(s, rows)
	}
	return Batch.Get(s)
}

// hasDataElsewhere reports a payoff with data that is no formula.
func (j *job) hasDataElsewhere() bool {
	return j.Formula == nil && core.AbilitiesOf(j.Game.Payoff).Stochastic != nil
}

// isLocal reports a game without λs and without bounds, whose best responses are sought only near the strategies.
func (j *job) isLocal() bool { return j.options.Local && !j.Game.Regularised() && !j.Game.Bounded() }

// isJudgedAsLarge reports a game for which a scan, or even the usual measure of its range, would take longer than a solve.
func (j *job) isJudgedAsLarge() bool { return j.isLocal() || j.Formula == nil && j.Large() }

// largePlan is for a game that no method of second order could finish. The one exception is a pure saddle, which a brief run shows.
func (j *job) largePlan() []stage {
	const briefSteps, briefShare, newtonShare = 200, 0.1, 0.3
	const mostUnknowns = 400 // of Newton's method
	mayBePure := func(j *job) bool {
		isSmallEnough := j.Game.X.Dim()+j.Game.Y.Dim() <= mostUnknowns && j.Game.X.Wholes()+j.Game.Y.Wholes() == 0
		return isSmallEnough && !j.isScarce && !j.hasDataElsewhere() && !j.hasWholeStart()
	}
	brief := swarming(effort{brief: true, steps: briefSteps}, "")
	brief.share = briefShare
	brief.why = func(j *job) string {
		return because(mayBePure(j), "a few steps show whether each player needs only one point")
	}

	newton := finishing(finish.Newton)
	newton.share = newtonShare
	newton.why = func(j *job) string {
		return because(mayBePure(j), "each player has come to one point, which Newton's method can place exactly")
	}
	newton.isNeeded = func(_ context.Context, l *loop) (bool, error) {
		last := l.leading()
		return last != nil && last.X.Len() == 1 && last.Y.Len() == 1, nil
	}

	longer := swarming(effort{particles: 256, steps: 2 * large.UsualSteps}, "an answer that misses the tolerance gets more particles and steps")
	longer.isNeeded = func(_ context.Context, l *loop) (bool, error) {
		return l.options.TimeLimit == 0 && !l.ledger.Capped() && l.contest == nil, nil
	}
	return []stage{brief, newton, swarming(effort{}, "the game has too many variables for a method of second order"), longer}
}

// swarming is a run of adam-swarm.
func swarming(e effort, why string) stage {
	return stage{
		name:   adamSwarm.Name,
		advice: swarmAdvice,
		why:    func(*job) string { return why },
		run: func(ctx context.Context, t *turn) (candidate, error) {
			return t.runSolver(ctx, adamSwarm, e, t.swarmBudget())
		},
	}
}

const swarmAdvice = "give a longer `time-limit`, all of which is used"

// swarmBudget bounds a run that has no time limit to about half a minute.
func (j *job) swarmBudget() int64 {
	const seconds, batchesInData = 60, 8 // a pair is priced on all the data
	switch {
	case j.contest != nil:
		return j.contest.budget
	case j.options.TimeLimit > 0 || j.options.MaxEvaluations > 0 || Steps.Given(&j.chosen):
		return j.options.MaxEvaluations
	case j.hasDataElsewhere():
		return j.budget(seconds * batchesInData)
	}
	return j.budget(seconds)
}

// searchLarge brackets an answer by runs of Adam.
func (j *job) searchLarge(ctx context.Context, answer core.Answer, effort large.Effort) (large.Bracket, error) {
	fields, err := core.NewFields(j.Game, j.meter.Workers)
	if err != nil {
		return large.Bracket{}, err
	}
	defer fields.Until(ctx)()
	setup := j.chosen
	setup.values = nil
	effort.Batch = max(setup.usualBatch(), Batch.Get(&j.chosen))
	bracket, err := large.Search(ctx, fields, [2]cloud.Cloud{answer.X, answer.Y}, effort)
	return bracket, cmp.Or(fields.Err(), err)
}

func (j *job) certifyLarge(ctx context.Context, answer core.Answer, effort large.Effort) (metrics.Certificate, error) {
	bracket, err := j.searchLarge(ctx, answer, effort)
	if err != nil {
		return metrics.Certificate{}, err
	}
	return certificateOf(bracket, j.Game), nil
}

const localNote = "a player has no bounds, so its best response was sought only by descent from its own atoms; one further off may be better"

// certificateOf describes a large game's bracket as any other is.
func certificateOf(b large.Bracket, game core.Game) metrics.Certificate {
	found := metrics.Bracket{Value: b.Value, Lower: b.Lower, Upper: b.Upper}
	c := metrics.Certificate{Bracket: found, Found: found, Method: metrics.Searched, Complete: !b.Hasty, Hasty: b.Hasty}
	if !game.Bounded() {
		c.Method = metrics.Local
	}
	return c
}

// sampledRange is the range of a large game's payoff among a few scattered pairs.
func (j *job) sampledRange(ctx context.Context) (float64, error) {
	const usualAtoms = 16
	fields, err := core.NewFields(j.Game, j.meter.Workers)
	if err != nil {
		return 0, err
	}
	defer fields.Until(ctx)()
	atoms := scales.Side(j.Game, usualAtoms)
	lo, hi := kernel.Bounds(fields.Matrix(j.Game.X.Scatter(atoms, 1), j.Game.Y.Scatter(atoms, 2)))
	if err := cmp.Or(fields.Err(), ctx.Err()); err != nil {
		return 0, err
	}
	return math.Max(hi-lo, 0), nil
}

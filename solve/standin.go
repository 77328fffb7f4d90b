package solve

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/metrics"
)

// standIn is a cheap payoff that takes the place of the game's: a series, a fitted payoff or a fitted field.
type standIn struct {
	payoff    core.Payoff
	timeShare float64
	work      float64  // the nanoseconds that bound each default budget, or 0
	settings  []Choice // unless the user has given others
	start     [2]cloud.Cloud
}

// solveStandIn gives it a plan of its own. Its pairs are not
// the game's, so they are neither capped nor counted. The caller lifts the loop's ledger once it has judged the answer.
func (t *turn) solveStandIn(ctx context.Context, s standIn) (*loop, error) {
	game, options := t.Game, t.options
	game.Payoff, game.Ledger = s.payoff, t.ledger.Part(s.timeShare, 0)
	options.Lambda1, options.Lambda2, options.MaxPairs, options.Evaluations = nil, nil, 0, ""
	options.Settings, options.Start, options.Workers = slices.Concat(s.settings, options.Settings), s.start, t.modelWorkers
	j, err := newJob(ctx, game, options)
	if err != nil {
		return nil, err
	}
	j.mostEvaluations, j.isStandIn = int64(s.work/j.price), true
	inner := &loop{job: j, judges: game.Regularised(), share: solvingShare}
	if err := inner.solve(ctx); err != nil || inner.leading() == nil {
		return nil, cmp.Or(err, ctx.Err(), context.DeadlineExceeded)
	}
	for i := range inner.route {
		inner.route[i].Pairs = 0
	}
	return inner, nil
}

// concludeStandIn judges a model's answer without limits. That is quick, and the answer cannot do without it.
func (l *loop) concludeStandIn(ctx context.Context) (*candidate, error) {
	l.ledger.Lift()
	return l.conclude(ctx)
}

// withoutCounts drops the evaluations and the checkpoints of a fitted model. A reader would take them for the payoff's.
func (l *loop) withoutCounts() *loop {
	l.spent.Evaluations, l.trace = 0, nil
	for i := range l.route {
		l.route[i].Evaluations = 0
	}
	return l
}

// allowedErrors is the standard errors that an answer must have to spare, when its error is estimated from a fit.
const allowedErrors = 2

// onFit is an answer's verdict on a fitted model, marked as such.
func (j *job) onFit(onModel candidate) verdict {
	const note = "the answer was judged on a model of the payoff, so a feature that lies between all of its pairs would go unseen"
	v := *onModel.verdict
	v.ValueMethod, v.Noise, v.Notes, v.cut = string(metrics.Fitted), rounded(j.noise), []string{note}, false
	if v.MissedMass != nil {
		v.MissedMass = new(MassSearched)
	}
	return v
}

// standingIn makes a model's answer that of the stage which has fitted the model.
func (c candidate) standingIn(v verdict) candidate {
	c.verdict, c.estimate, c.board, c.look, c.by = &v, v.found, nil, metrics.Certificate{}, ""
	c.Stop, c.settled = core.StopSteps, false
	return c
}

// isDear reports a payoff whose usual solve would take many minutes: a function, where no limit cuts that short, or a loop over data.
func (j *job) isDear() bool {
	const dearPair, dearLoop = 1e5, 1e3 // nanoseconds; a regularised solve takes billions of pairs
	isDearLoop := j.isLoop() && j.Game.Regularised() && !j.FitsGrids() && !Batch.Given(&j.chosen) && j.price >= dearLoop
	return isDearLoop || j.Formula == nil && j.ledger.Cost.Pair >= dearPair && j.reach == math.Inf(1)
}

// isNoisy reports more noise than rounding gives.
func (j *job) isNoisy() bool {
	const loud = 1e-4 // of the payoff's spread
	return j.noise > 0 && core.AbilitiesOf(j.Game.Payoff).Blockwise.InBlocks().Precision >= loud
}

// takesScatteredPairs reports that so many pairs, which form no block, would not be held up by the payoff's time for each call.
func (j *job) takesScatteredPairs(pairs float64) bool {
	blockwise, cost := core.AbilitiesOf(j.Game.Payoff).Blockwise, j.ledger.Cost
	return blockwise == nil || blockwise.InBlocks().Pairs != nil || cost.Call < cost.Pair || j.ledger.Calls() > min(pairs, j.reach)
}

// foretell says how long a fit's pairs will take, if that is long and no time limit has said so.
func (j *job) foretell(pairs int) {
	const long = 10 * time.Second
	expected := time.Duration(float64(pairs) * j.ledger.Cost.Pair)
	if expected > long && j.options.TimeLimit == 0 {
		j.note("the fit will ask for up to %d pairs, which take roughly %v", pairs, expected.Round(time.Second))
	}
}

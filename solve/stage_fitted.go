package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/fitted"
	"github.com/papal-go/papal/metrics"
)

// fittedPayoff solves a model of the payoff, in rounds that each add pairs where they matter.
func fittedPayoff() stage {
	return stage{
		name:    "fitted-payoff",
		reduces: true,
		judges:  true,
		run:     solveByFit,
		why:     (*job).whyFit,
	}
}

func (j *job) whyFit() string {
	// A grid that the limits allow is as good as a fit, once it has so many points along each coordinate. Its share is coarseGrid's.
	const fineSide, gridShare, fewestPairs, amplePairs = 32, 0.12, 100, 1e5
	if j.isStandIn || !j.isOpen() || j.linear() != nil || FitField.Given(&j.chosen) || !fitted.Applies(j.Game) || j.reach < fewestPairs {
		return ""
	}
	dims := float64(j.Game.X.Dim() + j.Game.Y.Dim())
	isFew := j.reach < amplePairs && math.Pow(gridShare*j.reach, 1/dims) < fineSide
	switch {
	case j.options.Evaluations != "":
		return because(j.Formula == nil, "you gave `evaluations`, which keeps the pairs of a fitted model")
	case !j.takesScatteredPairs(j.reach) || j.Jumps && j.Game.Regularised():
		return ""
	case j.isNoisy() || j.noise > 0 && j.reach < amplePairs:
		return "the payoff is noisy, and a model of it averages the noise"
	case isFew && (j.Formula == nil || j.ledger.Capped()):
		return "the limits allow few pairs, so a model of the payoff is solved in its place"
	}
	return because(j.isDear(), "each pair is dear, so a model of the payoff is solved in its place")
}

// fitTakesAll reports that no stage could gain on the fit with the pairs that it leaves.
func (j *job) fitTakesAll() bool {
	const fewestLeft = 5 * fitted.MostPairs
	return j.whyFit() != "" && (j.noise > 0 || j.options.Evaluations != "" || j.reach < fewestLeft || j.reach == math.Inf(1))
}

// fitting is the state of that stage.
type fitting struct {
	*turn
	process  *fitted.Process
	run      *core.Run
	kept     *fitted.Kept
	key      kernel.Key
	repeats  int // of each pair, whose mean is taken
	model    *fitted.Model
	inner    *loop
	answer   core.Answer
	doubt    fitted.Doubt
	fitted   int // the pairs that the model has
	lastSize int // the pairs of the latest round
}

// rounds is how often pairs are asked for. The first spreads half of them evenly, and the others share the rest.
const rounds = 4

func solveByFit(ctx context.Context, t *turn) (candidate, error) {
	run, err := core.NewRun(t.Game, core.Options{Workers: 1})
	if err != nil {
		return candidate{}, err
	}
	defer run.Until(ctx)()
	f := &fitting{turn: t, run: run, process: fitted.NewProcess(t.Game, t.modelWorkers), key: kernel.Key(t.options.Seed).Named("fit")}
	f.kept, err = t.openKept(ctx, run, false)
	if err != nil {
		return candidate{}, err
	}
	defer f.kept.Close()
	count := f.size()
	for round := 0; round < rounds && f.process.Len() < count && !f.isAmple(); round++ {
		pairs, share := f.nextPairs(round, count)
		err := f.ask(ctx, pairs, share)
		if err == nil {
			err = f.solveModel(ctx, round)
		}
		if err != nil && (f.inner == nil || !isOfLimit(err)) {
			return candidate{}, err
		}
		if err != nil {
			break
		}
	}
	found, err := f.judged(ctx)
	found.Progress = run.Progress(0)
	return found, err
}

// isAmple reports a fit that more pairs could not improve by anything that matters. It must have predicted a round that it had not seen.
func (f *fitting) isAmple() bool {
	const ofDefault, ofGiven = 0.003, 0.25 // shares of the tolerance; a default one is loose in many variables
	if f.inner == nil || f.lastSize == f.process.Len() {
		return false
	}
	if f.Game.Regularised() {
		return f.doubt.Field <= ofDefault*f.Game.Lambda2
	}
	added := f.doubt.Gains[core.X] + f.doubt.Gains[core.Y] + allowedErrors*f.doubt.Error
	return added <= cmp.Or(ofGiven*f.options.Tolerance, ofDefault*f.inner.aim.tolerance)
}

// nextPairs also gives their share of those that are still to come.
func (f *fitting) nextPairs(round, count int) (_ [2]cloud.Cloud, share float64) {
	const doubtsInReach = 3 // a reply that is this many deviations worse may yet be the best
	if round == 0 {
		return f.firstPairs(count), 0.5
	}
	share = 1 / float64(rounds-round)
	size, reach := int(math.Ceil(share*float64(count-f.process.Len()))), f.Game.Lambda2+doubtsInReach*f.doubt.Field
	return f.process.Focused(f.model, f.strategies(), reach, size, f.key.With(f.process.Len())), share
}

func (f *fitting) strategies() [2]cloud.Cloud { return [2]cloud.Cloud{f.answer.X, f.answer.Y} }

// solveModel fits the pairs so far, and gives the model a plan of its own.
func (f *fitting) solveModel(ctx context.Context, round int) (err error) {
	const (
		timeShare   = 0.1
		modelWork   = 5e8 // nanoseconds; an error that takes longer to remove is far below the fit's own
		firstSweeps = 3
	)
	if round == 0 {
		f.process.Learn(ctx, firstSweeps, 0.5)
	} else {
		f.process.Relearn(ctx)
	}
	model, err := f.process.Fit()
	if err != nil {
		return err
	}
	inner, err := f.solveStandIn(ctx, standIn{payoff: model, timeShare: timeShare, work: modelWork, start: f.options.Start})
	if err != nil {
		return err
	}
	f.model, f.inner, f.fitted = model, inner, f.process.Len()
	f.answer = f.inner.leading().Answer
	f.doubt = f.process.Doubt(f.model, f.strategies(), f.lastSize, f.noise*f.noise/float64(f.repeats), f.key.Named("doubt").With(round))
	return nil
}

// judged is the model's answer. Its error is that on the model, with what the fit's own is expected to add.
func (f *fitting) judged(ctx context.Context) (candidate, error) {
	best, err := f.inner.concludeStandIn(ctx)
	if err != nil {
		return candidate{}, err
	}
	v := f.onFit(*best)
	isClose := false
	switch {
	case f.Game.Regularised():
		const fieldShare = 0.05 // of λ2; a density is then right to about as much
		v.Scores = Scores{Value: v.Value, Noise: v.Noise}
		isClose = v.Status == Converged && v.found <= v.Settings.Tolerance && allowedErrors*f.doubt.Field <= fieldShare*f.Game.Lambda2
		v.Notes = append(v.Notes, fmt.Sprintf("the gap is that on the model, whose fields are off by about %.1g", f.doubt.Field))
	case v.Lower != nil:
		bracket := metrics.Bracket{Value: v.Value, Lower: *v.Lower - f.doubt.Gains[core.X], Upper: *v.Upper + f.doubt.Gains[core.Y]}
		v.Scores = scoresOf(metrics.Certificate{Bracket: bracket, Found: bracket, Method: metrics.Fitted})
		v.Noise, v.ExploitabilityError, v.found = rounded(f.noise), f.doubt.Error, bracket.Exploitability()
		isClose = v.found+allowedErrors*f.doubt.Error <= v.Settings.Tolerance
	}
	v.Status, v.Reason, v.improvable = Converged, "", !isClose && !f.fitTakesAll()
	if !isClose {
		v.Status, v.Reason = Unconverged, fmt.Sprintf("the fit is too rough for the tolerance of %g; raise `max-pairs`, `time-limit` or `tol`", v.Settings.Tolerance)
	}
	found := best.standingIn(v)
	found.inner = f.inner.withoutCounts()
	found.detail = fmt.Sprintf("a model of %d pairs misses each by about %.1g, and the next stages solve it", f.fitted, f.model.Residual)
	return found, nil
}

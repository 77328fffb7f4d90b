package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/fitted"
)

// FitField has the chains of PAPAL or of a Langevin rival run on a model of the fields, in place of the payoff.
var FitField = Setting[int]{Name: "fit-field", Min: fitted.FewestForField, Max: fitted.MostForField, ZeroIsOpen: true,
	Help: "fit the fields of a regularised game to this many evaluations, and run the chains on the fit"}

// withFittedField gives that aid to a solver in a comparison. In a solve it is a stage, which also checks the fit.
func withFittedField(s *Setup, solver core.Solver) core.Solver {
	if !FitField.Given(s) || !s.Compared() {
		return solver
	}
	return fitted.Field{Solver: solver, Evaluations: int64(FitField.Get(s))}
}

// fittedField solves a regularised game on a model that is fitted where its particles are.
func fittedField() stage {
	return stage{
		name:    "fitted-field",
		reduces: true,
		judges:  true,
		run:     solveByFittedField,
		why:     (*job).whyFitField,
	}
}

func (j *job) whyFitField() string {
	const amplePairs = 3e6 // the shortest useful run of PAPAL's own
	switch {
	case j.isStandIn || j.contest != nil || !fitted.SuitsField(j.Game) || j.Jumps || j.reach < fitted.FewestForField:
		return ""
	case FitField.Given(&j.chosen):
		return "you gave `fit-field`, so the chains run on a model of the fields"
	case !j.isOpen() || j.whyFit() != "" || !j.takesScatteredPairs(fitted.MostForField):
		return ""
	case j.options.Evaluations != "":
		return because(j.Formula == nil, "you gave `evaluations`, which keeps the pairs of a fitted model")
	case j.isNoisy():
		return "the payoff is noisy, and a model of its fields averages the noise"
	case j.reach < amplePairs && (j.Formula == nil || j.ledger.Capped()) && !j.FitsGrids(), j.reach < fitted.MostForField && j.ledger.Capped():
		return "the limits allow few pairs, so the chains run on a model of the fields"
	}
	return because(j.isDear(), "each pair is dear, so the chains run on a model of the fields")
}

// fieldEvaluations is those that the fit and its check may take together.
func (t *turn) fieldEvaluations() int64 {
	const (
		usual        = 20_000
		timeForPairs = 0.4 // the rest goes on the models
	)
	affordable := min(t.ledger.Reach(), t.ledger.Calls())
	if affordable < float64(t.ledger.PairsLeft()) {
		affordable *= timeForPairs
	}
	wanted := float64(cmp.Or(FitField.Get(&t.chosen), fitted.MostForField))
	if affordable == math.Inf(1) && !FitField.Given(&t.chosen) && !t.isNoisy() {
		wanted = usual
	}
	return int64(min(wanted, affordable))
}

func solveByFittedField(ctx context.Context, t *turn) (candidate, error) {
	const checkedShare = 0.12 // of the evaluations
	run, err := core.NewRun(t.Game, core.Options{Workers: 1, Start: t.options.Start})
	if err != nil {
		return candidate{}, err
	}
	defer run.Until(ctx)()
	kept, err := t.openKept(ctx, run, !fitted.ByValues(run))
	if err != nil {
		return candidate{}, err
	}
	defer kept.Close()
	evaluations := t.fieldEvaluations()
	t.foretell(int(evaluations))
	checked := int(checkedShare * float64(evaluations))
	r := fitted.NewRounds(run, evaluations-int64(checked), t.options.Seed, kept)
	if err := t.fitField(ctx, r); err != nil {
		return candidate{}, err
	}

	// The noise of fewer atoms would be a good part of the answer's error.
	const particles, timeShare, modelWork = 8000, 0.7, 4e9 // the last in nanoseconds
	model := standIn{payoff: r.Model, timeShare: timeShare, work: modelWork, settings: []Choice{Particles.Is(particles)}}
	model.start = [2]cloud.Cloud{r.Answer.X, r.Answer.Y}
	inner, err := t.solveStandIn(ctx, model)
	if err != nil {
		return candidate{}, err
	}
	best, err := inner.concludeStandIn(ctx)
	if err != nil {
		return candidate{}, err
	}
	divergence := fitted.Check(run.Fields, r.Model, best.Answer, min(checked, t.ledger.PairsLeft()), kernel.Key(t.options.Seed))
	if run.Err() != nil {
		return candidate{}, run.Err()
	}
	if ctx.Err() != nil {
		divergence = fitted.Divergence{Error: math.Inf(1)}
	}
	found := t.judgedField(*best, divergence)
	found.Progress, found.inner = run.Progress(0), inner.withoutCounts()
	found.detail = fmt.Sprintf("a model of %d pairs has %d waves, and the next stages solve it", r.Pairs(), r.Model.Waves())
	return found, nil
}

// fitField takes the rounds, for as long as their share of the time lasts. Those need only rough draws, so a light PAPAL follows them.
func (t *turn) fitField(ctx context.Context, r *fitted.Rounds) error {
	const particles, innerSteps, timeShare = 512, 4, 0.6
	light := core.PAPAL{Particles: particles, InnerSteps: innerSteps, Sampler: sampler.MALA{}}
	if deadline, isLimited := ctx.Deadline(); isLimited {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, time.Duration(timeShare*float64(time.Until(deadline))))
		defer cancel()
	}
	err := r.Refit(ctx)
	for err == nil && !r.IsOver() {
		t.watch.latest.Steps++
		t.watch.record(core.Progress{}, core.Answer{})
		err = r.Follow(ctx, light, t.modelWorkers)
		if err == nil {
			err = r.Refit(ctx)
		}
	}
	if r.Model == nil {
		return err
	}
	return unlessOfLimit(err)
}

// judgedField adds to the gap on the model what fresh pairs show of the model's own error.
func (t *turn) judgedField(onModel candidate, d fitted.Divergence) candidate {
	v := t.onFit(onModel)
	v.Scores = Scores{Value: v.Value, Noise: v.Noise}
	lambda2 := t.Game.Lambda2
	if v.Gap != nil && d.Error < math.Inf(1) {
		v.found += lambda2 * d.Value
		v.Gap, v.GapError, v.GapMethod = new(v.found), new(math.Hypot(*v.GapError, lambda2*d.Error)), v.ValueMethod
	}
	// The default tolerance grows with the number of variables, and a fit may have all of its error in one.
	allowed := min(v.Settings.Tolerance, cmp.Or(t.options.Tolerance, unfinishedGap*lambda2))
	switch {
	case d.Error == math.Inf(1):
		v.Gap, v.GapError, v.GapMethod = nil, nil, ""
		v.Status, v.Reason = Unconverged, "the limits left too few pairs to check the fit; raise `max-pairs` or `time-limit`"
	case lambda2*(d.Value+allowedErrors*d.Error) > allowed:
		const poor = "fresh pairs show that the fit may add %.2g to the gap, where %.2g is allowed; raise `max-pairs`, `time-limit` or `tol`"
		v.Status, v.Reason = Unconverged, fmt.Sprintf(poor, lambda2*(d.Value+allowedErrors*d.Error), allowed)
	}
	v.improvable = false // the payoff's own chains would need far more pairs
	return onModel.standingIn(v)
}

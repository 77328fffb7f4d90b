package solve

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/base/sizes"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/internal/game/scales"
)

const (
	// gapTolerance, as a share of λ2 for each variable, is a KL divergence that a picture does not show.
	gapTolerance = 0.05
	// jumpTolerance is within reach of a few hundred atoms, where a jump calls for a density.
	jumpTolerance = 0.01
	// localTolerance is that of any refined game in many variables.
	localTolerance = 0.01
	// These are the budgets, in seconds of one core, of a regularised game and of an unregularised one on R^d. The
	// second is less, since nothing tells when such a run is good enough.
	regularisedSeconds = 120
	unverifiedSeconds  = 60
)

// aim is how close an answer must come.
type aim struct {
	isTaken     bool
	payoffRange *float64 // nil on unbounded domains, or if the limits left no room to measure it
	share       float64  // of an unregularised payoff's scale, unless a tolerance was given
	tolerance   float64  // with the whole range as that scale
}

// takeAim measures the payoff's range, once. A comparison has no tolerance, and so needs none.
func (l *loop) takeAim(ctx context.Context) error {
	const share = 0.1 // of the limits that are left
	if l.aim.isTaken || l.contest != nil {
		return nil
	}
	l.aim = l.aimFor(nil)
	if !l.Game.Bounded() {
		return nil
	}
	j, linear := l.job, l.linear()
	seen, err := limits.Do(ctx, l.ledger, share, func(ctx context.Context) (float64, error) {
		if linear != nil {
			return linear.Range(ctx), nil
		}
		if j.isJudgedAsLarge() {
			return j.sampledRange(ctx)
		}
		return j.meter.Range(ctx, j.Game)
	})
	if err == nil || seen > 0 {
		l.aim = l.aimFor(&seen)
	}
	return l.unlessOurs(err, "measuring the payoff's range")
}

// unlessOurs drops an error that is not the game's: the end of a step, or a bug, which it notes.
func (l *loop) unlessOurs(err error, work string) error {
	if _, isBug := errors.AsType[*limits.Bug](err); isBug {
		l.note("%s has failed: %v", work, err)
		return nil
	}
	return unlessOfLimit(err)
}

func (j *job) aimFor(payoffRange *float64) aim {
	a := aim{isTaken: true, payoffRange: payoffRange}
	switch {
	case j.Game.Regularised():
		a.tolerance = gapTolerance * j.Game.Lambda2 * float64(j.Game.X.Dim()+j.Game.Y.Dim())
	case j.isLocal():
		a.share = localTolerance
	case !j.Game.Bounded():
	case j.linear() != nil:
		a.share = sizes.For(1).Solve.RefinedTolerance // its variables make a linear program no less exact
	case j.refines && j.Jumps:
		a.share = jumpTolerance
	case j.refines:
		a.share = j.sizes.RefinedTolerance
	default:
		a.share = j.sizes.CloudTolerance
	}
	if a.share > 0 && payoffRange != nil {
		a.tolerance = a.share * *payoffRange
	}
	a.tolerance = cmp.Or(j.options.Tolerance, rounded(a.tolerance))
	return a
}

// toleranceFor is the tolerance of an unregularised answer. It is a share of
// how much the payoff varies where the answer plays. Measuring that takes
// time, so it stops early once the tolerance is known to exceed the given
// exploitability. If ctx ends, it errs on the low side.
func (j *job) toleranceFor(ctx context.Context, a aim, answer core.Answer, exploitability float64) (float64, error) {
	// Where the strategies sit on a plateau, only the rounding of sums is left to allow for.
	const plateauShare = 1e-12
	if j.options.Tolerance > 0 || a.share == 0 {
		return a.tolerance, nil
	}
	fields, err := core.NewFields(j.Game, j.meter.Workers)
	if err != nil {
		return 0, err
	}
	defer fields.Until(ctx)()
	whole := *cmp.Or(a.payoffRange, new(math.Inf(1)))
	strategies, scale := [2]cloud.Cloud{answer.X, answer.Y}, 0.0
	switch {
	case j.linear() != nil:
		scale = min(whole, j.linear().InPlay(strategies))
	case j.isJudgedAsLarge():
		scale = min(whole, large.Scale(fields, strategies))
	default:
		scale = scales.InPlay(ctx, fields, strategies, whole, exploitability/a.share)
	}
	if scale == 0 && a.payoffRange != nil {
		return rounded(plateauShare * whole), fields.Err()
	}
	return rounded(a.share * scale), fields.Err()
}

// budget turns seconds of one core into evaluations.
func (j *job) budget(coreSeconds float64) int64 {
	return min(max(1, int64(coreSeconds*1e9/j.price)), cmp.Or(j.mostEvaluations, math.MaxInt64))
}

// solverBudget is the evaluations of the solver's run, or 0 for no limit. A user who gave steps, a tolerance or a time limit has
// said how long to go on, so the run then gets no default budget, unless it is only the start of a refinement.
func (j *job) solverBudget(refined bool) int64 {
	isLengthGiven := Steps.Given(&j.chosen) || !refined && (j.options.Tolerance > 0 || j.options.TimeLimit > 0)
	switch {
	case j.options.MaxEvaluations > 0 || isLengthGiven:
		return j.options.MaxEvaluations
	case j.Game.Regularised():
		return j.budget(regularisedSeconds)
	case !j.Game.Bounded():
		return j.budget(unverifiedSeconds)
	case refined:
		return j.budget(j.sizes.CoarseSeconds)
	}
	return j.budget(j.sizes.CloudSeconds)
}

// rounded keeps two digits, for a number that is chosen and then shown.
var rounded = tuning.Rounded

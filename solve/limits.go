package solve

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/scales"
)

func largerDim(game core.Game) int { return max(game.X.Dim(), game.Y.Dim()) }

func freedom(game core.Game) int { return max(game.X.Freedom(), game.Y.Freedom()) }

const (
	// gapTolerance, as a share of λ2 for each variable, is a KL divergence that a picture does not show.
	gapTolerance = 0.05
	// jumpTolerance is within reach of a few hundred atoms, where a jump calls for a density.
	jumpTolerance = 0.01
	// These are the budgets, in seconds of one core, of a regularised game and of an unregularised one on R^d. The
	// second is less, since nothing tells when such a run is good enough.
	regularisedSeconds = 120
	unverifiedSeconds  = 60
)

// budget turns seconds of one core into evaluations.
func (j *job) budget(coreSeconds float64) int64 { return max(1, int64(coreSeconds*1e9/j.price)) }

// chooseLimits sets the tolerance and the budget of evaluations. A user who
// gave steps, a tolerance or a time limit has said how long to go on, so the
// run then gets no default budget.
func (j *job) chooseLimits() {
	var tolerance, seconds float64
	switch {
	case j.game.Regularised():
		tolerance = gapTolerance * j.game.Lambda2 * float64(j.game.X.Dim()+j.game.Y.Dim())
		seconds = regularisedSeconds
	case j.payoffRange == nil:
		seconds = unverifiedSeconds
	case j.setup.Refine:
		j.toleranceShare = j.limits.RefinedTolerance
		seconds = j.limits.CoarseSeconds
		if core.HasJumps(j.game.Payoff) {
			j.toleranceShare = jumpTolerance
		}
	default:
		j.toleranceShare = j.limits.CloudTolerance
		seconds = j.limits.CloudSeconds
	}
	if j.toleranceShare > 0 {
		tolerance = j.toleranceShare * *j.payoffRange
	}
	j.tolerance = cmp.Or(j.options.Tolerance, rounded(tolerance))
	j.maxEvaluations = j.options.MaxEvaluations
	if !j.stepsGiven && (j.setup.Refine || j.options.Tolerance == 0 && j.options.TimeLimit == 0) {
		j.maxEvaluations = cmp.Or(j.maxEvaluations, j.budget(seconds))
	}
}

// toleranceFor is the tolerance of an unregularised answer. It is a share of
// how much the payoff varies where the answer plays. Measuring that takes
// time, so it stops early once the tolerance is known to exceed the given
// exploitability.
func (j *job) toleranceFor(ctx context.Context, answer core.Answer, exploitability float64) (float64, error) {
	if j.options.Tolerance > 0 || j.toleranceShare == 0 {
		return j.tolerance, nil
	}
	fields, err := core.NewFields(j.game, j.meter.Workers)
	if err != nil {
		return 0, err
	}
	defer fields.Until(ctx)()
	scale := scales.InPlay(fields, [2]cloud.Cloud{answer.X, answer.Y}, *j.payoffRange, exploitability/j.toleranceShare)
	if ctx.Err() != nil {
		return 0, fields.Err()
	}
	if scale == 0 { // the strategies sit on a plateau, and only the rounding of sums is left to allow for
		const plateauShare = 1e-12
		return rounded(plateauShare * *j.payoffRange), fields.Err()
	}
	return rounded(j.toleranceShare * scale), fields.Err()
}

// rounded keeps two digits, for a number that is chosen and then shown.
func rounded(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(math.Abs(v), 'e', 1, 64), 64)
	return v
}

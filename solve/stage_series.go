package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/interpolant"
	"github.com/papal-go/papal/metrics"
)

// Interpolant describes the Chebyshev series that stood in for a core.Blockwise payoff.
type Interpolant struct {
	Degree int     `json:"degree"`
	Error  float64 `json:"error"` // the largest that was seen
	Pairs  int64   `json:"pairs"` // at which the payoff was computed, to fit the series and to check it
}

// seriesErrorsInTolerance is how many times a series' error must fit in the tolerance, for the series to judge an answer.
const seriesErrorsInTolerance = 10

// series solves a smooth game on the line by its Chebyshev series, if each call of its payoff is dear.
func series() stage {
	return stage{
		name:    "chebyshev-series",
		reduces: true,
		run:     solveBySeries,
		why: func(j *job) string {
			isWanted := Tables.Get(&j.chosen) && j.options.MaxEvaluations == 0 && j.options.Evaluations == "" && !FitField.Given(&j.chosen) // those are meant for the payoff itself
			isDear := core.AbilitiesOf(j.Game.Payoff).Blockwise != nil || j.isLoop() && j.Game.Regularised() && !Batch.Given(&j.chosen)
			mayFit := interpolant.Applies(j.Game) && !j.Jumps && j.noise == 0 && j.checkedSide() > 0
			return because(isWanted && isDear && mayFit, "each call of the payoff is dear, so a series may stand in for it")
		},
	}
}

// checkedSide is the side of the grid on which a series is checked, or 0 if the limits allow none. The check is as fine as a quick
// search, unless that would take over a few seconds or half of the limits.
func (j *job) checkedSide() int {
	const finest, usualCoarsest, coarsest, nanoseconds, share = 1025, 129, 33, 3e9, 0.5
	side := max(usualCoarsest, int(min(finest, math.Sqrt(nanoseconds/j.price))))
	for side >= coarsest && interpolant.CheckedPairs(side) > share*j.reach {
		side = side * 3 / 4
	}
	if side < coarsest {
		return 0
	}
	return side
}

func solveBySeries(ctx context.Context, t *turn) (candidate, error) {
	// An answer with so many atoms, of both players together, can be judged on the payoff itself in a few million pairs.
	const mostJudgedAtoms = 200
	fitted, work, err := t.fitSeries(ctx)
	if fitted == nil || err != nil {
		return candidate{Result: core.Result{Progress: work, Stop: core.StopStalled}, detail: "no series fits the payoff"}, err
	}
	inner, err := t.solveStandIn(ctx, standIn{payoff: fitted, timeShare: 1, start: t.options.Start})
	if err != nil {
		return candidate{}, err
	}
	defer inner.ledger.Lift()
	best := inner.leading()
	if t.Game.Regularised() || best.X.Len()+best.Y.Len() > mostJudgedAtoms {
		best, err = inner.conclude(ctx)
		if err != nil {
			return candidate{}, err
		}
	}
	found := *best
	found.Evaluations, found.Elapsed = work.Evaluations, work.Elapsed
	found.inner, found.board, found.look = inner, nil, metrics.Certificate{}
	found.settled = best.settled && best.verdict == nil
	if best.verdict != nil && seriesErrorsInTolerance*fitted.Error > best.verdict.Settings.Tolerance {
		found.verdict, found.settled = nil, true // only the payoff can tell how good it is
	}
	found.interpolant = &Interpolant{Degree: fitted.Degree(), Error: fitted.Error, Pairs: work.Evaluations}
	found.detail = fmt.Sprintf("a series of degree %d is within %.1g of the payoff, and the next stages solve it", fitted.Degree(), fitted.Error)
	return found, nil
}

// mostSeriesError keeps the series of a regularised game, on which its answer is also judged, too close to change that answer.
// An error of e changes a density by a factor of up to exp(2e/λ2), wherever it lies.
func (j *job) mostSeriesError() float64 {
	const ofLambda2, ofTolerance = 1e-4, 0.1
	if !j.Game.Regularised() {
		return math.Inf(1)
	}
	return min(ofLambda2*j.Game.Lambda2, ofTolerance*cmp.Or(j.options.Tolerance, math.Inf(1)))
}

// fitSeries is nil if no series fits.
func (t *turn) fitSeries(ctx context.Context) (_ *interpolant.Series, work core.Progress, err error) {
	const share = 0.8 // of the limits for solving; the series itself is quick to solve
	run, err := core.NewRun(t.Game, core.Options{Workers: 1})
	if err != nil {
		return nil, work, err
	}
	precision := 0.0
	if blockwise := core.AbilitiesOf(t.Game.Payoff).Blockwise; blockwise != nil {
		precision = blockwise.InBlocks().Precision
	}
	fitted, err := limits.Do(ctx, t.ledger, share, func(ctx context.Context) (*interpolant.Series, error) {
		defer run.Until(ctx)()
		fitted := interpolant.Fit(run.Fields, t.checkedSide(), precision, t.mostSeriesError())
		return fitted, cmp.Or(run.Err(), ctx.Err())
	})
	return fitted, run.Progress(0), err
}

package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/finish"
	"github.com/papal-go/papal/internal/game/fitted"
	"github.com/papal-go/papal/internal/game/matrixgame"
	"github.com/papal-go/papal/metrics"
)

// spreadGrid takes the place of a fitted payoff where the payoff jumps. It spends the pairs on a regular grid, and spreads that
// game's answer over the grid's cells.
func spreadGrid() stage {
	return stage{
		name:     "spread-grid",
		reduces:  true,
		judges:   true,
		run:      solveOnSpreadGrid,
		isNeeded: findsJump,
		why: func(j *job) string {
			const fewestPairs = 300 // of which the search for a jump takes up to a quarter
			isPlain := !j.Game.Regularised() && j.noise == 0 && j.options.Evaluations == ""
			return because(isPlain && j.reach >= fewestPairs && j.whyFit() != "", "the payoff jumps, which a smooth model cannot follow, and the pairs are few")
		},
	}
}

func findsJump(ctx context.Context, l *loop) (bool, error) {
	solving, done := l.ledger.UpTo(ctx, l.share, 0)
	defer done()
	fields, err := core.NewFields(l.Game, 1)
	if err != nil {
		return false, err
	}
	defer fields.Until(solving)()
	found := fitted.FindsJump(fields, kernel.Key(l.options.Seed).Named("jump"))
	return found && solving.Err() == nil, fields.Err()
}

// gridPairs is how many the grid may take.
func (t *turn) gridPairs() float64 {
	const (
		most = 160_000 // a larger matrix game would take a good part of a second
		// A grid that is cut short gives no answer, and a time limit allows the pairs only roughly.
		ofCap, ofTime = 0.98, 0.6
	)
	switch {
	case t.reach == math.Inf(1):
		return fitted.MostPairs
	case t.options.TimeLimit > 0:
		return min(most, ofTime*t.ledger.Reach())
	}
	return min(most, ofCap*t.ledger.Reach())
}

func solveOnSpreadGrid(ctx context.Context, t *turn) (candidate, error) {
	run, err := core.NewRun(t.Game, core.Options{Workers: t.meter.Workers})
	if err != nil {
		return candidate{}, err
	}
	defer run.Until(ctx)()
	pairs := t.gridPairs()
	t.foretell(int(pairs))
	shareOfX := float64(t.Game.X.Freedom()) / float64(t.Game.X.Freedom()+t.Game.Y.Freedom())
	x := finish.Spanning(t.Game.X, max(2, int(math.Pow(pairs, shareOfX))))
	y := finish.Spanning(t.Game.Y, max(2, int(pairs)/x.Len()))
	payoffs := kernel.Dense(run.Matrix(x, y), x.Len(), y.Len())
	if err := cmp.Or(run.Err(), ctx.Err()); err != nil {
		return candidate{}, err
	}
	solution := matrixgame.Solve(ctx, payoffs, run.Workers())
	x.Weights, y.Weights = solution.Rows, solution.Columns
	ofX, ofY, key := fitted.NewCells(t.Game.X, x), fitted.NewCells(t.Game.Y, y), kernel.Key(t.options.Seed).Named("spread")
	answer := core.Answer{X: ofX.Spread(key), Y: ofY.Spread(key.With(2))}
	found := candidate{}.followedBy(core.Result{Answer: answer, Progress: run.Progress(1)})
	return found.standingIn(t.onCells(ofX, ofY, payoffs)), nil
}

// onCells judges a grid's answer by the grid's own payoffs, since no pairs are left. So it is never Converged.
func (t *turn) onCells(x, y fitted.Cells, payoffs kernel.Matrix) (v verdict) {
	field, losses := make([]float64, x.Len()), kernel.Dense(slices.Clone(payoffs.Data), x.Len(), y.Len())
	payoffs.Apply(field, y.Weights)
	kernel.Scale(losses.Data, -1)
	bracket := metrics.Bracket{Value: x.Expect(field), Lower: -x.Most(losses.T(), y.Weights), Upper: y.Most(payoffs, x.Weights)}
	v.Scores = scoresOf(metrics.Certificate{Bracket: bracket, Found: bracket, Method: metrics.Fitted})
	lo, hi := kernel.Bounds(payoffs.Data)
	v.Settings.Tolerance = cmp.Or(t.options.Tolerance, rounded(jumpTolerance*(hi-lo)))
	v.found, v.ValueMethod = bracket.Exploitability(), string(metrics.Fitted)
	v.Status, v.Reason = Unconverged, "the payoff jumps, and a grid of these pairs cannot show where; raise `max-pairs` or `time-limit`"
	v.Notes = []string{"the bracket allows each reply the best payoff at the corners of its cell, and a little more. That is usually too wide, but would miss a feature inside a cell"}
	return v
}

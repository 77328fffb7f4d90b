package solve

import (
	"cmp"
	"context"

	"github.com/papal-go/papal/core"
)

// solveStandIn gives a plan of its own to a cheap payoff that stands in for the game's, within a share of the time. Its pairs are not
// the game's, so they are neither capped nor counted. The caller lifts the loop's ledger once it has judged the answer.
func (t *turn) solveStandIn(ctx context.Context, payoff core.Payoff, timeShare float64, mostEvaluations int64) (*loop, error) {
	game, options := t.Game, t.options
	game.Payoff, game.Ledger = payoff, t.ledger.Part(timeShare, 0)
	options.Lambda1, options.Lambda2, options.MaxPairs, options.Evaluations = nil, nil, 0, ""
	j, err := newJob(ctx, game, options)
	if err != nil {
		return nil, err
	}
	j.mostEvaluations, j.isStandIn = mostEvaluations, true
	inner := &loop{job: j, judges: game.Regularised(), share: solvingShare}
	if err := inner.solve(ctx); err != nil || inner.leading() == nil {
		return nil, cmp.Or(err, ctx.Err(), context.DeadlineExceeded)
	}
	for i := range inner.route {
		inner.route[i].Pairs = 0
	}
	return inner, nil
}

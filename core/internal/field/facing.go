package field

import (
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// AgainstOn is Against for the game's payoff or for a batch of it.
func (f *Fields) AgainstOn(payoff *Payoff, player Player, opponent cloud.Cloud) *Field {
	if payoff == f.game.Payoff {
		return f.Against(player, opponent)
	}
	return f.newField(player, []part{{terms: []term{f.against(term{payoff: payoff}, player, opponent, f.workers)}}})
}

// Facing is core.Fields.Facing.
func (f *Fields) Facing(payoff *Payoff, strategies [2]cloud.Cloud, values, grads [2][]float64) {
	if payoff.Blocks != nil && f.facingInOneCall(payoff.Blocks, strategies, values, grads) {
		return
	}
	for _, p := range []Player{X, Y} {
		f.AgainstOn(payoff, p, strategies[p.Opponent()]).EvalAll(strategies[p].Points, values[p], grads[p])
	}
}

// facingInOneCall reports false if the payoff cannot do so, or if a number is not finite. The usual way then mends that, or names the point.
func (f *Fields) facingInOneCall(b *Blocks, strategies [2]cloud.Cloud, values, grads [2][]float64) bool {
	pairs := strategies[X].Len() * strategies[Y].Len()
	if b.Facing == nil || b.ByDifferences || pairs > b.MostFacing || f.halted() || f.Interrupted() || !b.Ledger.Take(pairs) {
		return false
	}
	for p := range strategies {
		strategies[p].Weights = strategies[p].Masses()
	}
	results := [][]float64{values[X], values[Y], grads[X], grads[Y]}
	f.evaluations.Add(int64(pairs))
	f.check(b.Facing(f.context(), strategies, values, grads), results...)
	return !slices.ContainsFunc(results, func(numbers []float64) bool { return kernel.FirstNonFinite(numbers) >= 0 })
}

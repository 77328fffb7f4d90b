package facts

import (
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/internal/game/scales"
)

// Noise is the standard deviation from call to call of a payoff that is computed elsewhere, under strategies that may be empty.
// Any other payoff is trusted to have none.
func Noise(ctx context.Context, game core.Game, strategies core.Answer) (float64, error) {
	const usualAtoms, share = 16, 0.1 // the second of the limits
	if core.AbilitiesOf(game.Payoff).Blockwise == nil {
		return 0, nil
	}
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return 0, err
	}
	ctx, done := game.Ledger.Share(ctx, game.Ledger.ForProbe(share))
	defer done()
	defer fields.Until(ctx)()
	// Scattered points join the strategies' own, which may be only one.
	atoms := scales.Side(game, 2*usualAtoms) / 2
	if large.Is(game) { // each pair is dear
		atoms = min(atoms, 2)
	}
	withScatter := func(p core.Player) cloud.Cloud {
		return cloud.Mix(strategies.Strategy(p).Thin(atoms, 1), game.Domain(p).Scatter(atoms, 1), 0.5)
	}
	return scales.Noise(fields, withScatter(core.X), withScatter(core.Y)), fields.Err()
}

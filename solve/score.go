package solve

import (
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/metrics"
)

// Scores are what any pair of strategies gets. On an unbounded domain only Value applies.
type Scores struct {
	Value float64 `json:"value"` // E f
	// Lower and Upper bracket the unregularised game's value.
	Lower          *float64 `json:"lower"`
	Upper          *float64 `json:"upper"`
	Exploitability *float64 `json:"exploitability"` // Upper − Lower
}

// Score measures strategies from any tool, in the unregularised game. Of the options it
// uses Workers.
func Score(ctx context.Context, game core.Game, x, y cloud.Cloud, options Options) (Scores, error) {
	if err := options.validate(); err != nil {
		return Scores{}, invalid(err)
	}
	game.Lambda1, game.Lambda2 = 0, 0
	meter := metrics.Meter{Workers: options.Workers}
	if !game.Bounded() {
		value, err := meter.Value(ctx, game, x, y)
		return Scores{Value: value}, err
	}
	b, err := meter.Exploit(ctx, game, x, y)
	return Scores{Value: b.Value, Lower: &b.Lower, Upper: &b.Upper, Exploitability: new(b.Exploitability())}, err
}

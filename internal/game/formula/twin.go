package formula

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
)

// In is a game's payoff, if that was compiled from a formula. Otherwise it is nil.
func In(game core.Game) Compiled {
	compiled, _ := game.Payoff.(Compiled)
	return compiled
}

// Of is the formula of a game's payoff: the one that it was compiled from, or the one that a core.Written gives.
// It is nil if there is none, or if a cap on pairs leaves no room to check it.
func Of(game core.Game) (Compiled, error) {
	written := core.AbilitiesOf(game.Payoff).Written
	if written == nil || written.Formula() == "" || !game.Ledger.Take(checkedPoints) {
		return In(game), nil
	}
	twin, err := compileChecked(game, written)
	if err != nil {
		return nil, fmt.Errorf("the payoff's Formula: %w", err)
	}
	return twin.(Compiled), nil
}

// checkedPoints are enough, since a wrong formula differs at most points.
const checkedPoints = 64

// compileChecked refuses a formula that is not the payoff, since its proofs would be of another game.
func compileChecked(game core.Game, written core.Written) (core.Payoff, error) {
	const points, agreement = checkedPoints, 1e-9 // a wrong formula differs by far more
	parsed, err := Parse(written.Formula())
	if err != nil {
		return nil, err
	}
	twin, err := parsed.Payoff(game.X, game.Y)
	if err != nil {
		return nil, err
	}
	x, y := game.X.Scatter(points, 1), game.Y.Scatter(points, 2)
	want, got := make([]float64, points), make([]float64, points)
	for i := range points {
		want[i] = written.Value(x.Point(i), y.Point(i))
		got[i] = twin.Value(x.Point(i), y.Point(i))
	}
	lo, hi := kernel.Bounds(want)
	for i := range points {
		if !(math.Abs(got[i]-want[i]) <= agreement*max(hi, -lo)) {
			return nil, fmt.Errorf("it gives %v at x = %.6g, y = %.6g, and Value gives %v", got[i], x.Point(i),
				y.Point(i), want[i])
		}
	}
	return twin, nil
}

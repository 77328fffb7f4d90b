package solve_test

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/solve"
)

// hidden is a formula's game, with a payoff that shows nothing but its values.
func hidden(game core.Game) core.Game {
	payoff := game.Payoff
	game.Payoff = core.Func{F: payoff.Value}
	return game
}

func TestAJumpGetsAGridThatBeatsThePlainOne(t *testing.T) {
	const pairs = 2000
	game := testkit.Must(games.Lookup("silent-duel")).Game
	proved := func(answer core.Answer) float64 {
		return *testkit.Must(solve.Score(t.Context(), game, answer.X, answer.Y, solve.Options{})).Exploitability
	}
	result := testkit.Must(solve.Solve(t.Context(), hidden(game), solve.Options{MaxPairs: pairs, Seed: seed.Of(1)}))
	if result.AnsweredBy != "spread-grid" || result.Status == solve.Converged || result.Pairs > pairs {
		t.Fatalf("%s answered from %d pairs, and is %s", result.AnsweredBy, result.Pairs, result.Status)
	}
	plain := solve.Named{Solver: "grid-lp"}.With(solve.Particles.Is(int(math.Sqrt(pairs))))
	testkit.AtMost(t, "the true error", proved(result.Answer), proved(testkit.Must(plain.Solve(t.Context(), game, core.Options{})).Answer))
	testkit.AtMost(t, "the true error, beside the stated one", proved(result.Answer), *result.Exploitability)
}

package known

import (
	"errors"
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

// Stein's identities need only the payoff, so they check the draws against something that did not make them.
func TestDrawsAreBestResponsesToEachOther(t *testing.T) {
	const draws = 3000
	for _, name := range []string{"bump", "rotated:3", "ill-conditioned:2", "chain:3", "radial:3", "coupled:3", "two-wells:3"} {
		game := testkit.Must(games.Lookup(name)).Game
		answer := testkit.Must(Of(name)).DrawBoth(draws, seed.Of(1))
		verdict := func() metrics.Verdict {
			return testkit.Must(metrics.Meter{}.AssessByStein(t.Context(), game, answer.X, answer.Y, math.Inf(1))).Verdict
		}
		if got := verdict(); got != metrics.Converged {
			t.Errorf("exact draws for %s are %s", name, got)
		}
		kernel.Scale(answer.X.Points, 1.5)
		if got := verdict(); got != metrics.Unmixed {
			t.Errorf("draws for %s that are too wide are %s", name, got)
		}
	}
}

// With both players' unit Gaussians moved by s, b² and W2² are s², and the KL is s²/2, less the few per cent that bins lose.
func TestErrorsOfAShiftHaveTheirClosedForms(t *testing.T) {
	const draws, shift = 40_000, 0.3
	e := testkit.Must(Of("normal:1"))
	answer := e.DrawBoth(draws, seed.Of(1))
	kernel.Add.Apply(answer.X.Points, answer.X.Points, []float64{shift})
	kernel.Sub.Apply(answer.Y.Points, answer.Y.Points, []float64{shift})
	got := testkit.Must(e.Errors(t.Context(), answer))
	allowed := 5 * math.Sqrt(1.0/draws+1.0/200_000) // standard errors of a mean
	testkit.AtMost(t, "the error in W2", math.Abs(got.W2-shift), allowed)
	testkit.AtMost(t, "the error in b", math.Abs(math.Sqrt(got.Bias)-shift), allowed)
	testkit.AtMost(t, "the error in the root of 2·KL", math.Abs(math.Sqrt(2*got.KL)-0.99*shift), allowed)
}

func TestAGameWithoutDrawsSaysSo(t *testing.T) {
	if _, err := Of("townsend"); !errors.Is(err, core.ErrNotApplicable) {
		t.Errorf("the error is %v", err)
	}
}

package solve_test

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
)

// opaque hides a game's formula, and adds noise of some standard deviation.
func opaque(game core.Game, noise float64) core.Game {
	f, rng := game.Payoff, rand.New(rand.NewPCG(seed.Of(1), 2)) // a capped solve has one worker
	game.Payoff = priced{core.BlockFunc{Matrix: func(_ context.Context, x, y cloud.Cloud, payoffs []float64) error {
		for i := range payoffs {
			payoffs[i] = f.Value(x.Point(i/y.Len()), y.Point(i%y.Len())) + noise*rng.NormFloat64()
		}
		return nil
	}}}
	return game
}

func typedGame(formula string, dim int) core.Game {
	return testkit.Must(games.Formula(formula, testkit.Cube(-1, 1, dim), testkit.Cube(-1, 1, dim)))
}

func TestAFitStatesItsError(t *testing.T) {
	for name, c := range map[string]struct {
		game         core.Game
		noise, limit float64
		pairs        int64
	}{
		"smooth": {typedGame("cos(2*x1+y2-0.3)+sin(x2-2*y1)*x1+y1*y2/2", 2), 0, 1e-3, 800},
		"kinked": {typedGame("abs(x-0.7*y-0.1)+sin(2*y)*x", 1), 0, 0.03, 500},
		"noisy":  {typedGame("cos(3*x*y)+x/4", 1), 0.2, 0.1, 5000},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := testkit.Must(solve.Solve(t.Context(), opaque(c.game, c.noise), solve.Options{MaxPairs: c.pairs, Seed: seed.Of(1)}))
			requireRoute(t, r)
			truth := testkit.Must(metrics.Meter{}.Exploit(t.Context(), c.game, r.X, r.Y)).Exploitability()
			testkit.AtMost(t, "the true error", truth, c.limit)
			testkit.AtMost(t, "the true error, against the stated one", truth, *r.Exploitability+4.5*r.ExploitabilityError)
			testkit.AtMost(t, "the stated error", *r.Exploitability, 3*c.limit)
			if r.AnsweredBy != "fitted-payoff" || r.Pairs > c.pairs || name != "smooth" && r.Status == solve.Converged {
				t.Errorf("the answer is %s, by %s, from %d pairs", r.Status, r.AnsweredBy, r.Pairs)
			}
		})
	}
}

func TestAFitSolvesARegularisedGame(t *testing.T) {
	game := typedGame("cos(3*x*y)+x/4", 1)
	game.Lambda1, game.Lambda2 = 0.05, 0.1
	exact := testkit.Must(solve.Solve(t.Context(), game, solve.Options{}))
	for noise, want := range map[float64]solve.Status{0: solve.Converged, 1: solve.Unconverged} {
		r := testkit.Must(solve.Solve(t.Context(), opaque(game, noise), solve.Options{MaxPairs: 400, Seed: seed.Of(1)}))
		if r.Status != want || want == solve.Converged && math.Abs(r.Value-exact.Value) > 1e-3 {
			t.Errorf("with a noise of %v the answer is %s, with the value %v for %v", noise, r.Status, r.Value, exact.Value)
		}
	}
}

func TestVersionOneOfTheEvaluationsOpens(t *testing.T) {
	const head = "# papal evaluations, version 1\n# x on box:-1:1, y on box:-1:1\nx1,y1,payoff\n"
	game, path := opaque(typedGame("x^2-y^2+x*y", 1), 0), filepath.Join(t.TempDir(), "pairs.csv")
	for rows, cause := range map[string]string{"\"0.5\", 0.5,0.25,\r\n,,\n": "", "0.5,0.5,7\n": "another game", "0.5,0.5\n": "line 4", "0.5,nan,1\n": "finite"} {
		if err := os.WriteFile(path, []byte(head+rows), 0o666); err != nil {
			t.Fatal(err)
		}
		_, err := solve.Solve(t.Context(), game, solve.Options{MaxPairs: 150, Evaluations: path})
		after := testkit.Must(os.ReadFile(path))
		if cause != "" {
			testkit.Refused(t, err, cause)
		} else if err != nil || len(after) < 2*len(head) {
			t.Errorf("the file has %d bytes, and the error is %v", len(after), err)
		}
		if !slices.Equal(after[:len(head+rows)], []byte(head+rows)) {
			t.Errorf("the rows %q were changed", rows)
		}
	}
}

// Both players' laws are Gaussian, with the variance λ2 ÷ (1 + 2λ1) and means that solve a linear system.
func TestAFittedFieldFindsTheGaussiansAndKeepsItsCap(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const dim, most, lambda = 5, 1500, 0.5
	c := new(counter)
	term := c.of(func(x, y float64) float64 { return (x*x-y*y)/2 + x*y - 5*x })
	game := core.Game{X: cloud.Real(dim), Y: cloud.Real(dim), Lambda1: lambda, Lambda2: lambda}
	game.Payoff = core.Func{F: func(x, y []float64) float64 {
		sum := term(x[0], y[0])
		for k := 1; k < dim; k++ {
			sum += (x[k]*x[k]-y[k]*y[k])/2 + x[k]*y[k]
		}
		return sum
	}}
	r := testkit.Must(solve.Solve(t.Context(), game, solve.Options{MaxPairs: most, Seed: seed.Of(1)}))
	requireRoute(t, r)
	if r.AnsweredBy != "fitted-field" || r.Status != solve.Converged || c.pairs.Load() > most {
		t.Fatalf("the answer is %s, by %s, from %d pairs: %s", r.Status, r.AnsweredBy, c.pairs.Load(), r.Reason)
	}
	const variance, draws = lambda / (1 + 2*lambda), 2000 // at least so many of the particles are independent
	for p, want := range []float64{2, 1} {
		mean, spread := testkit.Moments(r.Strategy(core.Player(p)), 0)
		testkit.Within(t, "the mean", mean, want, math.Sqrt(variance/draws))
		testkit.Within(t, "the variance", spread, variance, variance*math.Sqrt(2.0/draws))
	}
}

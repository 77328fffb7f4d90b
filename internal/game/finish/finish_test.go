package finish_test

import (
	"context"
	"math"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/finish"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

// cases has a game for each method, with a value that is known apart from it.
var cases = []struct {
	method finish.Method
	payoff string
	domain cloud.Domain
	value  float64
	width  float64 // of the bracket that the method must reach
}{
	// The diagonal game has the value 1/Σ(1/d).
	{finish.Matrix, "(x==y)*x", cloud.Integer(cloud.Range{Lo: 1, Hi: 3}), 6.0 / 11, 1e-12},
	{finish.ConvexPlayer, "2*x^2+2*x*y^2+y-5*x*y", testkit.Cube(-1, 1, 1), 0.48, 1e-10},
	// Wang and Chizat's game.
	{finish.Newton, "sin(4*pi*x)+sin(4*pi*y)+2*cos(2*pi*(x+y))", cloud.Torus(cloud.Range{Lo: 0, Hi: 1}), 0, 1e-10},
	{finish.DoubleOracle, "-abs(x-y)", testkit.Cube(0, 1, 1), -0.5, 1e-7},
	// The silent duel is symmetric.
	{finish.Lattice, "y-x+sign(x-y)*x*y", testkit.Cube(0, 1, 1), 0, 0.02},
}

func begin(t *testing.T, game core.Game, config finish.Config) *finish.Refinement {
	given := core.Answer{X: game.X.Scatter(16, seed.Of(1)), Y: game.Y.Scatter(16, seed.Of(2))}
	return testkit.Must(finish.From(testkit.Must(facts.Of(t.Context(), game)), given, config, seed.Of(3)))
}

func TestEachMethodSolvesItsKindOfGameAlone(t *testing.T) {
	for _, c := range cases {
		t.Run(c.method.Name, func(t *testing.T) {
			game := testkit.Must(games.Formula(c.payoff, c.domain, c.domain))
			if c.method.Why(testkit.Must(facts.Of(t.Context(), game))) == "" {
				t.Fatal("it does not apply")
			}
			const atoms = 100 // these keep the lattices small
			refinement := begin(t, game, finish.Config{Polish: true, MaxAtoms: atoms})
			result := testkit.Must(refinement.Run(t.Context(), core.Options{}, c.method))
			proved := testkit.Must(metrics.Meter{}.Prove(t.Context(), game, result.X, result.Y, 0))
			testkit.AtMost(t, "the exploitability", proved.Found.Exploitability(), c.width)
			testkit.Near(t, "the value", proved.Value, c.value, c.width)
			testkit.Near(t, "its own bracket's width", refinement.Bracket().Width(), proved.Found.Exploitability(), c.width)
			if author := refinement.Author(); author == nil || author.Name != c.method.Name {
				t.Errorf("the author is %v", author)
			}
		})
	}
}

func TestAtMostOneMethodOfSecondOrderApplies(t *testing.T) {
	for _, entry := range games.Literature() {
		known := testkit.Must(facts.Of(t.Context(), entry.Game))
		applying := slices.DeleteFunc(slices.Clone(finish.SecondOrder), func(m finish.Method) bool { return m.Why(known) == "" })
		testkit.AtMost(t, entry.Name, float64(len(applying)), 1)
	}
}

// countdown is a context that ends once it has been asked so many times whether it has.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Every look at the context is a point at which it may have ended. The first hundred are all tried, and then ever fewer.
func eachCountdown(t *testing.T, run func(ctx context.Context) (ended bool)) {
	const allTried, most = 100, 20_000
	growth := 1.4
	if testing.Short() {
		growth = 10
	}
	for looks := 0.0; looks < most; looks = max(looks+1, math.Floor(looks/allTried*growth)*allTried, looks*min(growth, looks/allTried)) {
		ctx := &countdown{Context: t.Context()}
		ctx.left.Store(int64(looks))
		if !run(ctx) {
			return
		}
	}
}

func TestEachMethodCanBeCancelledAnywhere(t *testing.T) {
	for _, c := range cases {
		t.Run(c.method.Name, func(t *testing.T) {
			t.Parallel()
			game := testkit.Must(games.Formula(c.payoff, c.domain, c.domain))
			eachCountdown(t, func(ctx context.Context) bool {
				refinement := begin(t, game, finish.Config{Polish: true, MaxAtoms: 32})
				result, err := refinement.Run(ctx, core.Options{Workers: 1}, c.method)
				_, ofX := result.X.In(game.X)
				_, ofY := result.Y.In(game.Y)
				if ofX != nil || ofY != nil || err != nil && result.Stop != core.StopCancelled {
					t.Fatalf("it ends with %q and the errors %v, %v and %v", result.Stop, err, ofX, ofY)
				}
				return err != nil
			})
		})
	}
}

func TestAProofCanBeCancelledAnywhere(t *testing.T) {
	for _, c := range cases {
		game := testkit.Must(games.Formula(c.payoff, c.domain, c.domain))
		x, y := game.X.Scatter(4, 1), game.Y.Scatter(4, 2)
		eachCountdown(t, func(ctx context.Context) bool {
			certificate, err := metrics.Meter{Workers: 1}.Prove(ctx, game, x, y, 0)
			if certificate.Method == metrics.Proved && (certificate.Lower > c.value || certificate.Upper < c.value) {
				t.Fatalf("%s: the bracket %+v misses the value", c.payoff, certificate.Bracket)
			}
			return err != nil
		})
	}
}

// The collector once freed a strategy that the lattice method still held, which ended the process.
func TestLatticesSurviveAnEagerCollector(t *testing.T) {
	testkit.Slow(t)
	defer debug.SetGCPercent(debug.SetGCPercent(1))
	game := testkit.Must(games.Lookup("blotto-unequal")).Game
	refinement := begin(t, game, finish.Config{MaxAtoms: 60, NoProofs: true, Steps: 1})
	result := testkit.Must(refinement.Run(t.Context(), core.Options{}, finish.Lattice))
	testkit.Must(result.X.In(game.X))
	testkit.AtMost(t, "the bracket's width, where the payoff is from 0 to 1", refinement.Bracket().Width(), 0.3)
}

package games_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

// everyGame is the catalogue and the games that are built from arguments.
func everyGame(t *testing.T, test func(t *testing.T, game core.Game, clouds [2]cloud.Cloud)) {
	entries := append(
		games.All(),
		games.Entry{
			Name: "linear GAN",
			Game: core.Game{
				Payoff:  games.LinearGAN([]float64{1, -2, 3}),
				X:       cloud.Real(3),
				Y:       cloud.Real(3),
				Lambda1: 1,
				Lambda2: 1,
			},
		},
		games.Entry{Name: "fourier in 3", Game: testkit.Must(games.RandomFourier(3, 2, 10, 2))},
	)
	for dim := 1; dim <= 3; dim++ {
		entries = append(entries, games.Entry{
			Name: fmt.Sprint("kernel GAN in ", dim),
			Game: testkit.Must(games.KernelGAN(testkit.Gaussian(50, dim, 1), 0.8)),
		})
	}
	for _, entry := range entries {
		t.Run(entry.Name, func(t *testing.T) {
			clouds := [2]cloud.Cloud{
				entry.Game.Prior(core.X).Sample(19, seed.Of(1)),
				entry.Game.Prior(core.Y).Sample(19, seed.Of(2)),
			}
			for p := range clouds {
				for i := range 19 {
					clouds[p].Weights = append(clouds[p].Weights, float64(i+1)/190)
				}
			}
			test(t, entry.Game, clouds)
		})
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	everyGame(t, func(t *testing.T, game core.Game, clouds [2]cloud.Cloud) {
		for i := range clouds[0].Len() {
			m := game.X.Dim()
			got := make([]float64, m+game.Y.Dim())
			want := make([]float64, m+game.Y.Dim())
			game.Payoff.Gradient(clouds[0].Point(i), clouds[1].Point(i), got[:m], got[m:])
			core.Func{F: game.Payoff.Value}.Gradient(clouds[0].Point(i), clouds[1].Point(i), want[:m], want[m:])
			// A difference loses about 1e-10 of the value to rounding, which shows far up the side of a funnel.
			rounding := 1e-10 * math.Abs(game.Payoff.Value(clouds[0].Point(i), clouds[1].Point(i)))
			for k := range got {
				testkit.Near(t, "a derivative", got[k], want[k], rounding+1e-6*(1+math.Abs(want[k])))
			}
		}
	})
}

func TestFastFieldsMatchThePairwiseOne(t *testing.T) {
	everyGame(t, func(t *testing.T, game core.Game, clouds [2]cloud.Cloud) {
		plain := game
		plain.Payoff = core.Func{F: game.Payoff.Value, Grad: game.Payoff.Gradient}
		for p, own := range clouds {
			field := func(g core.Game) []float64 {
				both := make([]float64, own.Len()+len(own.Points))
				testkit.Must(core.NewFields(g, 1)).
					Against(core.Player(p), clouds[1-p]).
					Eval(own.Points, both[:own.Len()], both[own.Len():])
				return both
			}
			want := field(plain)
			for i, got := range field(game) {
				testkit.Near(t, "the field of "+core.Player(p).String(), got, want[i], 1e-10*(1+math.Abs(want[i])))
			}
		}
	})
}

func TestKernelGANFollowsItsDefinition(t *testing.T) {
	// A table is good to about 1e-3. 256 waves have a standard error below 1/16.
	for dim, tolerance := range map[int]float64{1: 2e-3, 2: 2e-3, 3: 4.0 / 16} {
		data := testkit.Gaussian(30, dim, 1)
		game := testkit.Must(games.KernelGAN(data, 0.8))
		bump := func(a, b []float64) float64 {
			squares := 0.0
			for k := range a {
				squares += (a[k] - b[k]) * (a[k] - b[k])
			}
			return math.Exp(-squares / (2 * 0.8 * 0.8))
		}
		for i := range 20 {
			theta := data.Point(i)
			critic := append(data.Clone().Point(i + 1)[:dim:dim], 0.7)
			want := bump(theta, critic)
			for j := range data.Len() {
				want -= bump(data.Point(j), critic) / 30
			}
			testkit.Near(t, "the payoff", game.Payoff.Value(theta, critic), math.Tanh(0.7)*want, tolerance)
		}
	}
}

func TestKnownRanges(t *testing.T) {
	for _, entry := range games.Literature() {
		testkit.Near(t, entry.Name, testkit.Must(metrics.Range(entry.Game, 0)), entry.Known.Range, 0.005)
	}
}

func TestKnownMomentsInSeveralDimensions(t *testing.T) {
	testkit.Slow(t)
	const particles = 500
	for _, name := range []string{"quadratic", "rotated-product"} {
		entry := testkit.Must(games.Lookup(name))
		result := testkit.Must(core.PAPAL{
			Particles:     particles,
			InnerSteps:    3,
			HistoryBudget: 256,
		}.Solve(t.Context(), entry.Game, core.Options{Seed: seed.Of(1)}))
		for p, want := range entry.Known.Variance {
			mean, variance := testkit.Moments(result.Strategy(core.Player(p)), 0)
			testkit.Within(t, name+": the mean", mean, entry.Known.Mean[p], math.Sqrt(want/particles))
			testkit.Within(t, name+": the variance", variance, want, want*math.Sqrt(2.0/particles))
		}
	}
}

func TestUnknownGameSuggestsTheNearest(t *testing.T) {
	_, err := games.Lookup("townsned")
	testkit.Refused(t, err, "did you mean townsend")
}

func TestNeuralGANFollowsItsDefinition(t *testing.T) {
	data := testkit.Cube(0, 1, 5).Scatter(30, seed.Of(1))
	game, mean := testkit.Must(games.NewNeuralGAN(data)).Game(), data.Mean()
	unit := func(x, w []float64) float64 {
		sum := w[len(x)]
		for k := range x {
			sum += w[k] * (x[k] - mean[k])
		}
		return math.Tanh(3 * sum)
	}
	samples, units := game.X.Scatter(10, 2), game.Y.Scatter(10, 3)
	for i := range samples.Len() {
		want := unit(samples.Point(i), units.Point(i))
		for j := range data.Len() {
			want -= unit(data.Point(j), units.Point(i)) / 30
		}
		testkit.Near(t, "the payoff", game.Payoff.Value(samples.Point(i), units.Point(i)), want, 1e-12)
	}

	const batches = 2000 // a batch's payoff is the whole one on average, and a unit's variance is at most 1
	rng, total := rand.New(rand.NewPCG(seed.Of(2), 0)), 0.0
	for range batches {
		total += game.Payoff.(core.Stochastic).Batch(4, rng).Value(samples.Point(0), units.Point(0)) / batches
	}
	testkit.Within(t, "the batches' mean", total, game.Payoff.Value(samples.Point(0), units.Point(0)), 1/math.Sqrt(4*batches))
}

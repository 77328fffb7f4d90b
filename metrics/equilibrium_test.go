package metrics_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

func init() { seed.Properties() }

func named(name string) core.Game { return testkit.Must(games.Lookup(name)).Game }

func priors(game core.Game) *core.Gibbs {
	x, y := game.Prior(core.X), game.Prior(core.Y)
	return &core.Gibbs{
		Energy:    [2]sampler.Energy{x, y},
		Particles: [2]cloud.Cloud{x.Sample(4000, seed.Of(1)), y.Sample(4000, seed.Of(2))},
	}
}

func TestGridReferenceMatchesTheKnownAnswers(t *testing.T) {
	testkit.Slow(t)
	for _, entry := range games.Regularised() {
		reference := testkit.Must(metrics.GridReference(t.Context(), entry.Game, 0))
		testkit.Near(t, entry.Name+": the value", reference.Value, entry.Known.Value, 1e-6)
		for p, strategy := range reference.Strategies {
			mean, variance := testkit.Moments(strategy, 0)
			testkit.Near(t, entry.Name+": the mean", mean, entry.Known.Mean[p], 1e-6)
			testkit.Near(t, entry.Name+": the variance", variance, entry.Known.Variance[p], 1e-6)
		}
	}
}

func TestGapOfThePriors(t *testing.T) {
	for name, want := range map[string]float64{
		"bump":      0.142369,
		"bump-cold": 0.328793,
		"sigmoid":   0.249934,
		"ripple":    0.179135,
	} {
		gap := testkit.Must(metrics.Gap(named(name), priors(named(name)), 0))
		testkit.Near(t, name, gap.Value, want, 1e-6)
	}
	// For f = x1 + x2 + x3, x's best response is the prior moved by 1/λ2 on each axis.
	game := testkit.Must(games.Formula("x1+x2+x3", cloud.Real(3), cloud.Real(1)))
	game.Lambda1, game.Lambda2 = 2, 4
	gap := testkit.Must(metrics.Gap(game, priors(game), 0))
	testkit.Within(t, "the gap from particles", gap.Value, 3.0/8, gap.Error)
}

func TestAssessTellsMixedFromStarved(t *testing.T) {
	game := named("bump-cold")
	starved := core.Paper()
	starved.Steps = 40
	starved.InnerSteps = 2
	starved.Sampler = sampler.ULA{Step: 1e-3}
	starved.NoTables = false
	starved.HistoryBudget = 0
	for want, solver := range map[metrics.Verdict]core.PAPAL{
		metrics.Unmixed:     starved,
		metrics.Unconverged: {Steps: 2},
		metrics.Converged:   {Particles: 4000, Steps: 200},
	} {
		result := testkit.Must(solver.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)}))
		if got := testkit.Must(metrics.Assess(t.Context(), game, result.Gibbs, 2e-3, 0)); got.Verdict != want {
			t.Errorf("the assessment is %+v, want %s", got, want)
		}
	}
}

func TestMixingInSeveralDimensions(t *testing.T) {
	prior := cloud.Prior{Domain: cloud.Real(4), Variance: 1}
	for variance, wantFault := range map[float64]bool{1: false, 2: true} {
		particles := cloud.Prior{Domain: prior.Domain, Variance: variance}.Sample(2000, seed.Of(1))
		if fault := testkit.Must(metrics.Mixing(t.Context(), prior, prior, particles, 0)); (fault != "") != wantFault {
			t.Errorf("at a variance of %v the fault is %q", variance, fault)
		}
	}
}

func TestExploitabilityInClosedForm(t *testing.T) {
	// Against points a and b, y's best reply to −|x−y|² is a, and x's is the farthest corner.
	for _, c := range []struct {
		payoff string
		dim    int
	}{{"-(x-y)^2", 1}, {"-(x1-y1)^2-(x2-y2)^2", 2}, {"-(x1-y1)^2-(x2-y2)^2-(x3-y3)^2-(x4-y4)^2", 4}} {
		cube := testkit.Cube(-1, 1, c.dim)
		x := cloud.Cloud{Dim: c.dim, Points: make([]float64, c.dim)}
		y := cloud.Cloud{Dim: c.dim, Points: make([]float64, c.dim)}
		x.Points[0], y.Points[0] = math.Pi/10, -0.25
		b := testkit.Must(metrics.Exploit(testkit.Must(games.Formula(c.payoff, cube, cube)), x, y, 0))
		testkit.Near(t, "the upper end", b.Upper, 0, 1e-12)
		testkit.Near(t, "the lower end", b.Lower, -1.25*1.25-float64(c.dim-1), 1e-12)
	}
}

// A well far narrower than any scan is found only because the strategy's own atom is a start.
func TestOwnAtomsAreAmongTheResponses(t *testing.T) {
	cube := testkit.Cube(0, 1, 2)
	game := testkit.Must(games.Formula("-exp(-1e14*((x1-0.123456)^2+(x2-0.654321)^2))", cube, cube))
	x := cloud.Cloud{Dim: 2, Points: []float64{0.123456, 0.654321, 0.5, 0.5}}
	testkit.Near(t, "the lower end", testkit.Must(metrics.Exploit(game, x, x, 0)).Lower, -1, 1e-9)
}

func TestNoPointBeatsTheBracket(t *testing.T) {
	testkit.Slow(t)
	rapid.Check(t, func(t *rapid.T) {
		game := testkit.Must(games.RandomFourier(1, 4, 6, rapid.Uint64().Draw(t, "game")))
		at := rapid.SliceOfN(rapid.Float64Range(0, 1), 4, 4).Draw(t, "points")
		x, y := at[:1], at[1:2]
		b := testkit.Must(metrics.Exploit(game, cloud.Cloud{Dim: 1, Points: x}, cloud.Cloud{Dim: 1, Points: y}, 1))
		if game.Payoff.Value(at[2:3], y) < b.Lower-1e-12 || game.Payoff.Value(x, at[3:]) > b.Upper+1e-12 {
			t.Fatalf("the bracket %+v is beaten", b)
		}
	})
}

package core_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

func named(name string) core.Game { return testkit.Must(games.Lookup(name)).Game }

// For f = x²/2 + 2xy − y² + x − 3y and λ1 = ¼, the means solve 1.5x + 2y = −1 and
// 2.5y − 2x = −3, and the variances are λ2/1.5 and λ2/2.5.
func TestQuadraticGameReachesItsClosedForm(t *testing.T) {
	const particles, lambda2 = 4000, 0.5
	payoff := testkit.Must(games.NewQuadratic(mat.NewSymDense(1, []float64{1}), mat.NewDense(1, 1, []float64{2}),
		mat.NewSymDense(1, []float64{2}), []float64{1}, []float64{3}))
	game := core.Game{Payoff: payoff, X: cloud.Real(1), Y: cloud.Real(1), Lambda1: 0.25, Lambda2: lambda2}
	means := [2]float64{3.5 / 7.75, -6.5 / 7.75}
	variances := [2]float64{lambda2 / 1.5, lambda2 / 2.5}
	exactMeans, covariances, err := payoff.Equilibrium(game.Lambda1, game.Lambda2)
	if err != nil {
		t.Fatal(err)
	}
	paper := core.Paper()
	paper.Particles = particles
	paper.Steps = 30
	paper.Sampler = sampler.ULA{Step: 0.008}
	for name, solver := range map[string]core.PAPAL{
		"as published":  paper,
		"defaults":      {Particles: particles},
		"random output": {Particles: particles, Output: core.Random},
	} {
		result := testkit.Must(solver.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)}))
		for p := range 2 {
			testkit.Near(t, "the formula's mean", exactMeans[p][0], means[p], 1e-12)
			testkit.Near(t, "the formula's variance", covariances[p].At(0, 0), variances[p], 1e-12)
			mean, variance := testkit.Moments(result.Strategy(core.Player(p)), 0)
			testkit.Within(t, name+": the mean", mean, means[p], math.Sqrt(variances[p]/particles))
			testkit.Within(t, name+": the variance", variance, variances[p], variances[p]*math.Sqrt(2.0/particles))
		}
	}
}

func TestEverySamplerReachesTheGridReference(t *testing.T) {
	testkit.Slow(t)
	for _, entry := range games.Regularised() {
		t.Run(entry.Name, func(t *testing.T) {
			t.Parallel()
			reference := testkit.Must(metrics.GridReference(t.Context(), entry.Game, 1))
			for _, name := range sampler.Names() {
				t.Run(name, func(t *testing.T) {
					if entry.Name != "bump" && (name != "mala" && name != "ula" || entry.Game.Lambda2 < 0.1) {
						testkit.Exhaustive(t)
					}
					solver := core.PAPAL{Particles: 4000, Sampler: testkit.Must(sampler.New(name, 0))}
					result := testkit.Must(solver.Solve(t.Context(), entry.Game, core.Options{Seed: seed.Of(1), Workers: 1}))
					for p, exact := range reference.Strategies {
						distance := testkit.Must(metrics.Kolmogorov(result.Strategy(core.Player(p)), exact))
						testkit.AtMost(t, "the Kolmogorov distance", distance, 0.04)
					}
				})
			}
		})
	}
}

func TestGapOnBump(t *testing.T) {
	for trial := range uint64(3) {
		result := testkit.Must(
			core.PAPAL{Particles: 1000}.Solve(t.Context(), named("bump"), core.Options{Seed: seed.Of(trial)}))
		gap := testkit.Must(metrics.Gap(named("bump"), result.Gibbs, 0))
		testkit.AtMost(t, "the gap", gap.Value, 1e-3)
		t.Log(gap.Value)
	}
}

func TestLiteratureGames(t *testing.T) {
	testkit.Slow(t)
	for i, entry := range games.Literature() {
		t.Run(entry.Name, func(t *testing.T) {
			if i%3 != 0 {
				testkit.Exhaustive(t)
			}
			t.Parallel()
			result := testkit.Must(
				core.PAPAL{}.Solve(t.Context(), entry.Game, core.Options{Seed: seed.Of(1), Workers: 1}))
			share := testkit.Must(metrics.Exploit(entry.Game, result.X, result.Y, 1)).
				Exploitability() /
				entry.Known.Range
			testkit.AtMost(t, "the exploitability over the range", share, 0.01)
			t.Log(share)
		})
	}
}

func TestStochasticPAPALGainsFromLargerBatches(t *testing.T) {
	testkit.Slow(t)
	game := named("location")
	gapAt := func(batch int) float64 {
		solver := core.PAPAL{Particles: 300, Steps: 60, Coupling: 1, HistoryBudget: 128, Batch: batch}
		return testkit.Must(
			metrics.Gap(game, testkit.Must(solver.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)})).Gibbs, 0),
		).Value
	}
	testkit.AtMost(t, "the gap with batches of 64", gapAt(64), gapAt(1)/4)
}

func TestWorkersDoNotChangeTheResult(t *testing.T) {
	for name, batch := range map[string]int{
		"bump":            0,
		"quadratic":       0,
		"rotated-product": 0,
		"wang-chizat":     0,
		"location":        2,
	} {
		solver := core.PAPAL{Particles: 1100, Steps: 2, InnerSteps: 2, HistoryBudget: 32, Batch: batch}
		one := testkit.Must(solver.Solve(t.Context(), named(name), core.Options{Seed: seed.Of(5), Workers: 1}))
		many := testkit.Must(solver.Solve(t.Context(), named(name), core.Options{Seed: seed.Of(5), Workers: 5}))
		other := testkit.Must(solver.Solve(t.Context(), named(name), core.Options{Seed: seed.Of(6), Workers: 5}))
		if !slices.Equal(one.X.Points, many.X.Points) || !slices.Equal(one.Y.Points, many.Y.Points) ||
			one.Evaluations != many.Evaluations {
			t.Errorf("%s: 1 and 5 workers differ", name)
		}
		if slices.Equal(one.X.Points, other.X.Points) {
			t.Errorf("%s: the seed makes no difference", name)
		}
	}
}

func TestPlayersKeepToTheirOwnDomains(t *testing.T) {
	game := testkit.Must(games.Formula(
		"sin(y1)*x1 + x2*cos(y1) + x3",
		cloud.Box(cloud.Range{Lo: 0, Hi: 1}, cloud.Range{Lo: -50, Hi: 3}, cloud.Range{Lo: 2, Hi: 3}),
		cloud.Torus(cloud.Range{Lo: 0, Hi: 2 * math.Pi}),
	))
	result := testkit.Must(
		core.PAPAL{Particles: 100, Steps: 30}.Solve(t.Context(), game, core.Options{Seed: seed.Of(0)}))
	for _, p := range []core.Player{core.X, core.Y} {
		if _, err := result.Strategy(p).In(game.Domain(p)); err != nil {
			t.Error(err)
		}
	}
}

func TestWaysToStop(t *testing.T) {
	endless := core.PAPAL{Particles: 200, Steps: 1e9}
	tolerant := endless
	tolerant.Tolerance = 0.01
	cancelled, cancel := context.WithCancel(t.Context())
	at := func(step int, act func() error) core.Options {
		return core.Options{Observer: func(it core.Iterate) error {
			if it.Steps == step {
				return act()
			}
			return nil
		}}
	}
	for _, c := range []struct {
		solver  core.PAPAL
		options core.Options
		want    core.Stop
		steps   int
	}{
		{core.PAPAL{Particles: 200, Steps: 4}, core.Options{}, core.StopSteps, 4},
		{tolerant, core.Options{}, core.StopTolerance, 0},
		{endless, core.Options{MaxEvaluations: 1}, core.StopBudget, 1},
		{endless, at(3, func() error { return core.ErrStop }), core.StopObserver, 3},
		{endless, at(2, func() error { cancel(); return nil }), core.StopCancelled, 2},
	} {
		result, err := c.solver.Solve(cancelled, named("bump"), c.options)
		if result.Stop != c.want || c.steps > 0 && result.Steps != c.steps || result.X.Len() == 0 ||
			errors.Is(err, context.Canceled) != (c.want == core.StopCancelled) {
			t.Errorf("stopped by %q after %d steps with the error %v, want %q", result.Stop, result.Steps, err, c.want)
		}
	}
}

func TestBadSettingsNameTheirField(t *testing.T) {
	for field, solver := range map[string]core.PAPAL{
		"PAPAL.Particles": {Particles: 2e9}, "PAPAL.Steps": {Steps: -1}, "PAPAL.InnerSteps": {InnerSteps: -1},
		"PAPAL.Coupling": {Coupling: math.NaN()}, "PAPAL.Output": {Output: "best"}, "PAPAL.HistoryBudget": {HistoryBudget: -2},
		"PAPAL.Batch": {Batch: 4}, "PAPAL.Tolerance": {Tolerance: -1}, "Start": {Start: "cold"},
		"ULA.Step": {Sampler: sampler.ULA{Step: -1}}, "SGLD.Batch": {Sampler: sampler.SGLD{Batch: -1}},
	} {
		_, err := solver.Solve(t.Context(), named("bump"), core.Options{Seed: seed.Of(0)})
		testkit.Refused(t, err, field)
	}
	for field, spoil := range map[string]func(*core.Game){
		"Game.Payoff":  func(g *core.Game) { g.Payoff = core.Func{} },
		"Game.X":       func(g *core.Game) { g.X = cloud.Real(2) },
		"Game.Y":       func(g *core.Game) { g.Y = testkit.Cube(1, 1, 1) },
		"Game.Lambda1": func(g *core.Game) { g.Lambda1 = 0 },
		"Game.Lambda2": func(g *core.Game) { g.Lambda2 = math.Inf(1) },
	} {
		game := named("bump")
		spoil(&game)
		_, err := core.PAPAL{}.Solve(t.Context(), game, core.Options{Seed: seed.Of(0)})
		testkit.Refused(t, err, field)
	}
}

func TestFailingPayoffs(t *testing.T) {
	solve := func(f func(x, y []float64) float64) error {
		game := core.Game{Payoff: core.Func{F: f}, X: cloud.Real(1), Y: cloud.Real(1), Lambda1: 0.05, Lambda2: 0.1}
		_, err := core.PAPAL{Particles: 100, Steps: 5}.Solve(t.Context(), game, core.Options{Seed: seed.Of(0)})
		return err
	}
	err := solve(func(x, y []float64) float64 { return math.Sqrt(x[0]+1) * y[0] })
	if at, ok := errors.AsType[*core.PayoffError](err); !ok || at.X[0] > -1+1e-5 {
		t.Errorf("the error is %v, want one that names a point with x < −1", err)
	}
	testkit.Refused(t, solve(func(x, _ []float64) float64 { return x[1] }), "panicked")
	if err := solve(func(x, _ []float64) float64 { return -x[0] * x[0] }); !errors.Is(err, core.ErrDiverged) {
		t.Errorf("the error of an unbounded payoff is %v", err)
	}
}

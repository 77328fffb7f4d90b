package baselines_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

func named(name string) core.Game { return testkit.Must(games.Lookup(name)).Game }

func bracket(game core.Game, a core.Answer) metrics.Bracket {
	return testkit.Must(metrics.Exploit(game, a.X, a.Y, 0))
}

func TestEverySolverKeepsTheContract(t *testing.T) {
	for name, c := range map[string]struct {
		solver      core.Solver
		game, unfit string
	}{
		"wfr-da":        {baselines.WFRDA{Particles: 300, Steps: 3}, "townsend", "bump"},
		"cp-mp":         {baselines.CPMP{Particles: 300, Steps: 3}, "townsend", "bump"},
		"best-of-n":     {baselines.BestOfN{}, "townsend", "bump"},
		"double-oracle": {baselines.DoubleOracle{Steps: 3}, "townsend", "bump"},
		"grid-lp":       {baselines.GridLP{Atoms: 150}, "townsend", "bump"},
		"l-da":          {baselines.LDA{Particles: 200, Steps: 3}, "bump", "townsend"},
		"mfl-ag":        {baselines.MFLAG{Particles: 200, Steps: 3}, "bump", "townsend"},
		"mfl-abr":       {baselines.MFLABR{Particles: 200, Steps: 3}, "bump", "townsend"},
	} {
		t.Run(name, func(t *testing.T) {
			game, observed := named(c.game), 0
			one := testkit.Must(c.solver.Solve(t.Context(), game, core.Options{Seed: seed.Of(1), Workers: 1}))
			many := testkit.Must(c.solver.Solve(
				t.Context(),
				game,
				core.Options{Seed: seed.Of(1), Workers: 4, Observer: func(it core.Iterate) error {
					observed += min(1, it.Answer().X.Len())
					return nil
				}},
			))
			if !slices.Equal(one.X.Points, many.X.Points) || !slices.Equal(one.Y.Weights, many.Y.Weights) ||
				one.Evaluations != many.Evaluations ||
				observed != one.Steps {
				t.Error("the workers or the observer changed the result")
			}
			cancelled, cancel := context.WithCancel(t.Context())
			cancel()
			if result, err := c.solver.Solve(cancelled, game, core.Options{}); !errors.Is(err, context.Canceled) ||
				result.X.Len() == 0 {
				t.Errorf("cancelled, it gave %d atoms and the error %v", result.X.Len(), err)
			}
			game.Payoff = core.Func{F: func(_, _ []float64) float64 { return math.NaN() }}
			_, err := c.solver.Solve(t.Context(), game, core.Options{Seed: seed.Of(0)})
			testkit.Refused(t, err, "the payoff is NaN at x =")
			_, err = c.solver.Solve(t.Context(), named(c.unfit), core.Options{})
			if !errors.Is(err, core.ErrNotApplicable) {
				t.Errorf("on %s the error is %v", c.unfit, err)
			}
		})
	}
}

func TestWFRDAAveragesTowardTheEquilibrium(t *testing.T) {
	game := named("parrilo-3.2")
	result := testkit.Must(baselines.WFRDA{Particles: 50}.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)}))
	testkit.AtMost(t, "the exploitability over the range", bracket(game, result.Answer).Exploitability()/14, 0.01)
}

// Against f = x, t weight steps leave weights in proportion to exp(−t·η′·x), and a move is −η.
func TestWFRDATakesItsTwoSteps(t *testing.T) {
	game := testkit.Must(games.Formula("x", cloud.Real(1), cloud.Real(1)))
	fixed := testkit.Must(baselines.WFRDA{
		Particles:   2,
		Steps:       1,
		WeightStep:  0.7,
		WeightsOnly: true,
	}.Solve(t.Context(), game, core.Options{})).X
	testkit.Near(t, "the log ratio of the weights", math.Log(fixed.Weights[0]/fixed.Weights[1]),
		-0.7*(fixed.Points[0]-fixed.Points[1]), 1e-12)
	moved := testkit.Must(baselines.WFRDA{
		Particles: 2,
		Steps:     1,
		MoveStep:  0.3,
		MoveOnly:  true,
		Merge:     true,
	}.Solve(t.Context(), game, core.Options{})).X
	testkit.Near(t, "the move", moved.Points[0]-fixed.Points[0], -0.3, 1e-12)
}

func TestCPMPConvergesLinearly(t *testing.T) {
	game := named("parrilo-3.2")
	var widths []float64
	_, err := baselines.CPMP{
		Particles: 20,
		Steps:     1200,
	}.Solve(t.Context(), game, core.Options{Seed: seed.Of(1), Observer: func(it core.Iterate) error {
		if it.Steps%200 == 0 {
			widths = append(widths, bracket(game, it.Answer()).Exploitability())
		}
		return nil
	}})
	t.Log(widths)
	if err != nil {
		t.Fatal(err)
	}
	// Any power law would gain less and less from each further 200 steps.
	for i := 1; i < len(widths); i++ {
		testkit.AtMost(t, "the exploitability", widths[i], max(widths[i-1]/3, 1e-12))
	}
}

func TestMeanFieldMethodsReachTheGridReference(t *testing.T) {
	testkit.Slow(t)
	const particles = 2000
	game := named("bump")
	reference := testkit.Must(metrics.GridReference(t.Context(), game, 0))
	// The limit below leaves no room for ULA's bias, which at its own step is a third of the noise.
	exact := baselines.Aids{Samplers: [2]sampler.Sampler{sampler.MALA{}, sampler.MALA{}}}
	for name, solver := range map[string]core.Solver{
		"l-da":    baselines.LDA{Particles: particles, Steps: 1000},
		"mfl-ag":  baselines.MFLAG{Particles: particles, Steps: 1500},
		"mfl-abr": baselines.MFLABR{Particles: particles, Steps: 200, Aids: exact},
	} {
		result := testkit.Must(solver.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)}))
		for p, truth := range reference.Strategies {
			// Independent draws pass 1.95/√M once in a thousand times.
			testkit.AtMost(t, name+": the Kolmogorov distance",
				testkit.Must(metrics.Kolmogorov(result.Strategy(core.Player(p)), truth)), 1.95/math.Sqrt(particles))
		}
	}
}

func TestMatrixMethodsBracketTheKnownValues(t *testing.T) {
	testkit.Slow(t)
	for _, entry := range games.Literature() {
		t.Run(entry.Name, func(t *testing.T) {
			game, known := entry.Game, entry.Known
			coarse := testkit.Must(
				core.PAPAL{Particles: 200, Steps: 50}.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)}))
			refined := testkit.Must(
				baselines.DoubleOracle{}.Refine(t.Context(), game, coarse.Answer, core.Options{Seed: seed.Of(1)}))
			for name, c := range map[string]struct {
				answer core.Answer
				share  float64
			}{
				"refined": {refined.Answer, 1e-6},
				"double oracle": {
					testkit.Must(baselines.DoubleOracle{}.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)})).Answer,
					1e-6,
				},
				"grid": {
					testkit.Must(baselines.GridLP{Atoms: 201}.Solve(t.Context(), game, core.Options{Seed: seed.Of(0)})).Answer,
					1e-3,
				},
			} {
				b := bracket(game, c.answer)
				testkit.AtMost(t, name+": the exploitability over the range", b.Exploitability()/known.Range, c.share)
				testkit.Near(t, name+": the value", b.Value, known.Value, known.Precision+b.Exploitability()+1e-12)
			}
			testkit.AtMost(t, "the refined atoms", float64(refined.X.Len()+refined.Y.Len()), 40)
			testkit.Near(t, "the refined bracket's middle", (refined.Lower+refined.Upper)/2, known.Value,
				known.Precision+1e-6*known.Range)
		})
	}
}

func TestRefineFindsThePublishedAtoms(t *testing.T) {
	game := named("parrilo-3.2")
	refined := testkit.Must(
		baselines.DoubleOracle{}.Refine(t.Context(), game, core.Answer{X: game.X.Grid(9), Y: game.Y.Grid(9)},
			core.Options{}),
	)
	if refined.X.Len() != 1 || refined.Y.Len() != 2 {
		t.Fatalf("the strategies are %v and %v", refined.X, refined.Y)
	}
	testkit.Near(t, "x", refined.X.Points[0], 0.2, 1e-7)
	testkit.Near(t, "E y", refined.Y.Mean()[0], 0.78-0.22, 1e-7)
}

func TestRefineIsNeverWorse(t *testing.T) {
	game := named("townsend")
	given := testkit.Must(baselines.DoubleOracle{}.Solve(t.Context(), game, core.Options{Seed: seed.Of(0)})).Answer
	starved := testkit.Must(baselines.DoubleOracle{
		Steps:     1,
		Tolerance: 0.1,
	}.Refine(t.Context(), game, given, core.Options{Seed: seed.Of(0)}))
	testkit.AtMost(t, "the exploitability", bracket(game, starved.Answer).Exploitability(),
		bracket(game, given).Exploitability()+1e-14)
}

func TestBestOfNPicksTheLeastLoss(t *testing.T) {
	least := math.Inf(1)
	solver := baselines.BestOfN{Loss: func(x []float64) float64 { least = min(least, x[0]); return x[0] }}
	result := testkit.Must(solver.Solve(t.Context(), named("townsend"), core.Options{Seed: seed.Of(0)}))
	testkit.Near(t, "the chosen point", result.X.Points[0], least, 0)
}

package solvers

import (
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

func TestTheBudgetColumnIsTheRealBudget(t *testing.T) {
	resolve := Study().Resolve
	for _, c := range []struct {
		game        string
		typed, want int
	}{{"townsend", 0, usualBudget}, {"parrilo-3.2", 0, usualBudget / separableShare}, {"parrilo-3.2", 5000, 5000}} {
		if got := resolve(Params{Game: c.game, Budget: c.typed}).Budget; got != c.want {
			t.Errorf("%+v gets %d", c, got)
		}
	}
}

// The payoff counts its own calls, so a solver cannot do work that the league does not charge it for.
func TestNoEntrantPassesItsBudget(t *testing.T) {
	const budget = 60_000
	var values, gradients atomic.Int64
	payoff := core.Func{
		F: func(x, y []float64) float64 {
			values.Add(1)
			return math.Sin(3*x[0]*y[0]) + x[0]*y[0]
		},
		Grad: func(x, y, gradX, gradY []float64) {
			gradients.Add(1)
			slope := 3*math.Cos(3*x[0]*y[0]) + 1
			gradX[0], gradY[0] = slope*y[0], slope*x[0]
		},
	}
	for _, name := range entrantNames() {
		if name == defaultEntrant || name == exactEntrant {
			continue
		}
		method := testkit.Must(entrantNamed(name))
		c := contest{game: core.Game{Payoff: payoff, X: testkit.Cube(-1, 1, 1), Y: testkit.Cube(-1, 1, 1)}, budget: budget, workers: 2}
		if method.Solves == solve.Regularised {
			c.game.Lambda2 = 0.1
		}
		candidate := testkit.Must(method.Candidates(c.game, 20, budget))[0]
		values.Store(0)
		gradients.Store(0)
		options := core.Options{Seed: seed.Of(1), MaxEvaluations: budget}
		free := testkit.Must(candidate.Solver.Solve(t.Context(), candidate.Game, options))
		calls := max(values.Load(), gradients.Load()) // a pair counts once, with or without its gradient
		testkit.AtMost(t, name+"'s calls of the payoff", float64(calls), float64(free.Evaluations))
		held := testkit.Must(c.run(t.Context(), candidate, options.Seed, nil))
		testkit.AtMost(t, name+"'s evaluations", float64(held.Evaluations), 1.05*budget)
	}
}

// An entrant that cannot take a game must say so. Any other error would count as its failure.
func TestNoEntrantFailsOnAGameThatItCannotTake(t *testing.T) {
	run := Study().Run
	for _, game := range []string{"radial:4", "optimal-design"} {
		for _, solver := range []string{"grid", "papal-quantiles", "mfl-ag-quantiles"} {
			p := Params{Game: game, Solver: solver, Dim: 1, Budget: 10_000, Trials: 60, Longer: 1}
			if _, err := run(t.Context(), p, study.Env{Seed: 1, Workers: 1}); !errors.Is(err, core.ErrNotApplicable) {
				t.Errorf("%s on %s: %v", solver, game, err)
			}
		}
	}
}

func TestOnlyTheQuantileEntrantsPlaceTheirParticles(t *testing.T) {
	game := testkit.Must(Params{Game: "bump"}.game())
	for _, name := range []string{"papal", "papal-quantiles", "mfl-ag", "mfl-ag-quantiles", "mfl-abr", "mfl-abr-quantiles"} {
		score := func(candidate solve.Candidate, _ float64) (float64, error) {
			if strings.Contains(candidate.Label, "quantiles true") && !strings.HasSuffix(name, byQuantiles) {
				t.Errorf("%s tries %s", name, candidate.Label)
			}
			return 1, nil
		}
		tuned := testkit.Must(testkit.Must(entrantNamed(name)).Tune(solve.Contest{Game: game, Budget: 1e5, Trials: 100, Score: score}))
		if strings.Contains(tuned.Label, "quantiles true") != strings.HasSuffix(name, byQuantiles) {
			t.Errorf("%s runs with %s", name, tuned.Label)
		}
	}
}

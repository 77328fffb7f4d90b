package experiments

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/gauge"
)

// candidate is a solver with one choice of its settings.
type candidate struct {
	label  string
	solver core.Solver
}

// setting is what an entrant may know when it sets itself up.
type setting struct {
	gauge.Scales
	game      core.Game
	particles int
	budget    int64
}

const untilBudget = math.MaxInt // as a number of steps

// exhaustiveOracle goes on while it gains, as the other solvers do, whatever its default tolerance.
var exhaustiveOracle = baselines.DoubleOracle{Tolerance: exact}

// sixWays crosses three values of one setting with two of another.
func sixWays(first string, firsts [3]float64, second string, seconds [2]float64, build func(a, b float64) core.Solver) (all []candidate) {
	for _, a := range firsts {
		for _, b := range seconds {
			all = append(all, candidate{fmt.Sprintf("%s %g; %s %g", first, a, second, b), build(a, b)})
		}
	}
	return all
}

// entrants gives each solver six candidates, or one where it has nothing to tune. A
// nil is a kind of game that the solver does not claim to solve.
var entrants = []struct {
	name                       string
	unregularised, regularised func(s setting) []candidate
}{
	{"papal", papalCandidates([3]float64{0, 0.1, 0.3}), papalCandidates([3]float64{0, 1, 3})},
	{"papal-paper", func(s setting) []candidate {
		return sixWays("lambda2/range", [3]float64{0.01, 0.03, 0.1}, "step ×", [2]float64{1, 8}, func(temperature, factor float64) core.Solver {
			s.game.Lambda2 = temperature * s.Range
			return tempered{s.paper(50, factor), s.game.Lambda2}
		})
	}, func(s setting) []candidate {
		return sixWays("step ×", [3]float64{1, 4, 16}, "K", [2]float64{30, 200}, func(factor, inner float64) core.Solver { return s.paper(int(inner), factor) })
	}},
	{"papal-refined", func(s setting) []candidate {
		return []candidate{{solver: refined{core.PAPAL{Particles: s.particles, Steps: untilBudget}}}}
	}, nil},
	{"wfr-da", func(s setting) []candidate {
		return sixWays("weight pace", [3]float64{0.03, 0.2, 1}, "move pace", [2]float64{0.02, 0.3}, func(weight, move float64) core.Solver {
			return baselines.WFRDA{Particles: s.particles, Steps: untilBudget, WeightStep: s.WeightStep(weight), MoveStep: s.MoveStep(move)}
		})
	}, nil},
	{"cp-mp", func(s setting) []candidate {
		return sixWays("weight pace", [3]float64{0.5, 1.2, 3}, "move pace", [2]float64{0.5, 2}, func(weight, move float64) core.Solver {
			return baselines.CPMP{Particles: s.particles, Steps: untilBudget, WeightStep: s.WeightStep(weight), MoveStep: s.MoveStep(move)}
		})
	}, nil},
	{"double-oracle", func(setting) []candidate { return []candidate{{solver: exhaustiveOracle}} }, nil},
	{"grid-lp", func(s setting) []candidate {
		return []candidate{{solver: baselines.GridLP{Atoms: min(int(math.Sqrt(float64(s.budget))), 1025)}}}
	}, nil},
	{"best-of-n", func(s setting) []candidate { return []candidate{{solver: baselines.BestOfN{Particles: s.particles}}} }, nil},
	{"l-da", nil, func(s setting) []candidate {
		at := func(base, factor float64) core.Solver {
			return baselines.LDA{Particles: s.particles, Steps: untilBudget, Step: base * factor * s.LangevinStep(s.game, core.X)}
		}
		return sixWays("step ×", [3]float64{0.25, 2, 16}, "then ×", [2]float64{1, 3}, at)
	}},
	{"mfl-ag", nil, func(s setting) []candidate {
		return sixWays("step ×", [3]float64{1, 3, 9}, "r", [2]float64{8, 64}, func(factor, r float64) core.Solver {
			return baselines.MFLAG{Particles: s.particles, Steps: untilBudget, Step: factor * s.LangevinStep(s.game, core.X), Power: r}
		})
	}},
	{"mfl-abr", nil, func(s setting) []candidate {
		return sixWays("step ×", [3]float64{1, 4, 16}, "beta", [2]float64{0.02, 0.06}, func(factor, beta float64) core.Solver {
			return baselines.MFLABR{Particles: s.particles, Steps: untilBudget, Step: factor * s.LangevinStep(s.game, core.X), Share: beta, Average: true}
		})
	}},
}

func entrantNames() (names []string) {
	for _, e := range entrants {
		names = append(names, e.name)
	}
	return names
}

func candidatesOf(solver string, game core.Game, particles int, budget int64) ([]candidate, error) {
	entrant := entrants[slices.Index(entrantNames(), solver)]
	build, kind := entrant.unregularised, "unregularised"
	if game.Regularised() {
		build, kind = entrant.regularised, "regularised"
	}
	if build == nil {
		return nil, fmt.Errorf("%w: %s does not solve %s games", core.ErrNotApplicable, solver, kind)
	}
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return nil, err
	}
	return build(setting{gauge.Measure(fields, [2]cloud.Prior{game.Prior(core.X), game.Prior(core.Y)}), game, particles, budget}), fields.Err()
}

// papalCandidates takes couplings as shares of the range; 0 is the estimated one.
func papalCandidates(couplings [3]float64) func(setting) []candidate {
	return func(s setting) []candidate {
		return sixWays("L/range", couplings, "K", [2]float64{8, 2}, func(coupling, inner float64) core.Solver {
			return core.PAPAL{Particles: s.particles, Steps: untilBudget, InnerSteps: int(inner), Coupling: coupling * s.Range}
		})
	}
}

// paper is Algorithm 1 for the payoff scaled to the paper's |f| ≤ 1. It gets tables
// like everyone else, since they change the cost and not the algorithm.
func (s setting) paper(innerSteps int, stepFactor float64) core.PAPAL {
	a := core.Paper()
	a.Particles, a.Steps, a.InnerSteps, a.NoTables, a.Coupling = s.particles, untilBudget, innerSteps, false, max(s.Range/2, 1)
	a.Sampler = sampler.ULA{Step: stepFactor * s.LangevinStep(s.game, core.X)}
	return a
}

// tempered solves an unregularised game at a fixed temperature, as the paper must.
type tempered struct {
	core.Solver
	lambda2 float64
}

func (t tempered) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	game.Lambda2 = t.lambda2
	return t.Solver.Solve(ctx, game, options)
}

// refined spends a quarter of the budget on PAPAL and up to half on double oracle. The
// rest is for merging atoms, which no budget stops.
type refined struct{ core.PAPAL }

func (r refined) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	budget := options.MaxEvaluations
	options.MaxEvaluations = budget / 4
	coarse, err := r.PAPAL.Solve(ctx, game, options)
	if err != nil {
		return coarse, err
	}
	// Thinned, since checking that it is no worse than 4,096 atoms would spend the budget.
	given := core.Answer{X: coarse.X.Thin(128, 1), Y: coarse.Y.Thin(128, 2)}
	options.MaxEvaluations, options.Observer = budget/2, nil
	fine, err := exhaustiveOracle.Refine(ctx, game, given, options)
	fine.Evaluations, fine.Elapsed = fine.Evaluations+coarse.Evaluations, fine.Elapsed+coarse.Elapsed
	return fine.Result, err
}

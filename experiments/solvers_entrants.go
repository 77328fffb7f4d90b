package experiments

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/solve"
)

// refinedEntrant is the one entrant that is no solver of its own: papal, and then refinement.
const refinedEntrant = "papal-refined"

const untilBudget = math.MaxInt // as a number of steps

// entrantNames is every registered solver, with refined PAPAL beside its two other forms.
func entrantNames() []string { return slices.Insert(solve.MethodNames(), 2, refinedEntrant) }

func candidatesOf(entrant string, game core.Game, particles int, budget int64) ([]solve.Candidate, error) {
	if entrant != refinedEntrant {
		method, err := solve.LookupMethod(entrant)
		if err != nil {
			return nil, err
		}
		return method.Candidates(game, particles, budget)
	}
	if game.Regularised() {
		return nil, fmt.Errorf("%w: %s does not solve regularised games", core.ErrNotApplicable, entrant)
	}
	return []solve.Candidate{{Solver: refined{core.PAPAL{Particles: particles, Steps: untilBudget}}, Game: game}}, nil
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
	fine, err := baselines.DoubleOracle{Tolerance: exact, NoProofs: true}.Refine(ctx, game, given, options)
	fine.Evaluations = fine.Evaluations + coarse.Evaluations
	fine.Elapsed = fine.Elapsed + coarse.Elapsed
	return fine.Result, err
}

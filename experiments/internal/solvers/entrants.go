package solvers

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/solve"
)

// These entrants are no solvers of their own.
const (
	// refinedEntrant is papal and then refinement, within the budget.
	refinedEntrant = "papal-refined"
	// defaultEntrant is papal solve with no flags. It has no tuning and no budget, and so no rank.
	defaultEntrant = "papal-solve"
	// exactEntrant is independent draws from the equilibrium, as many as a solver's average has atoms. It is the floor of a bias.
	exactEntrant, exactAtoms = "exact-draws", 4096
	// byQuantiles ends the name of a solver that places its particles at quantiles. Without it, a solver always samples.
	byQuantiles = "-quantiles"
)

// entrantNames is every registered solver, with its other forms after it.
func entrantNames() (names []string) {
	for _, name := range solve.MethodNames() {
		names = append(names, name)
		if slices.Contains([]string{"papal", "mfl-ag", "mfl-abr"}, name) {
			names = append(names, name+byQuantiles)
		}
		if name == "papal" {
			names = append(names, refinedEntrant, defaultEntrant)
		}
	}
	return append(names, exactEntrant)
}

// entrantNamed takes any but defaultEntrant and exactEntrant.
func entrantNamed(name string) (solve.Method, error) {
	if name == refinedEntrant {
		papal, err := solve.LookupMethod("papal")
		return papal.Refined(), err
	}
	solver, placing := strings.CutSuffix(name, byQuantiles)
	method, err := solve.LookupMethod(solver)
	if err != nil || !placing {
		return method, err
	}
	return withQuantiles(method), nil
}

// withQuantiles turns them on, and spends no trials on the chains that they replace.
func withQuantiles(method solve.Method) solve.Method {
	ofChains := []string{"sampler", "start", "precondition", "step-size", "joint", "grouped"}
	sampling := method.Tuning
	method.Solves = solve.Regularised
	method.Tuning = func(s *solve.Setup) []solve.Dial {
		solve.Quantiles.Set(s, true)
		return kit.WithoutDials(sampling(s), ofChains...)
	}
	return method
}

// checkQuantiles refuses a game in which some variables would have to be sampled all the same.
func checkQuantiles(game core.Game) error {
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return err
	}
	for _, p := range [...]core.Player{core.X, core.Y} {
		if max(1, len(fields.Groups(p))) < game.Domain(p).Dim() {
			return fmt.Errorf("%w: quantiles need variables that share no term", core.ErrNotApplicable)
		}
	}
	return nil
}

// measureDefault runs what papal solve does, and judges it as any other answer. Its time includes its own checks and proofs.
func (c *contest) measureDefault(ctx context.Context, seed uint64) (Measures, error) {
	solved, err := solve.Solve(ctx, c.game, solve.Options{Seed: seed, Workers: c.workers})
	if err != nil {
		return Measures{}, err
	}
	spent := core.Progress{Evaluations: solved.Evaluations, Elapsed: time.Duration(solved.Seconds * float64(time.Second))}
	return c.conclude(ctx, core.Result{Answer: solved.Answer, Progress: spent})
}

func (c *contest) measureExact(ctx context.Context, seed uint64) (Measures, error) {
	if c.known == nil {
		return Measures{}, fmt.Errorf("%w: exact draws are the floor only of a bias", core.ErrNotApplicable)
	}
	return c.conclude(ctx, core.Result{Answer: c.known.DrawBoth(exactAtoms, seed)})
}

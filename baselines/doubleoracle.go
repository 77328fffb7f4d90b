package baselines

import (
	"context"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/finish"
)

// DoubleOracle solves the matrix game on the atoms so far, adds both players' best
// responses, and repeats, after Adam et al. (2021). It adds every profitable local
// optimum, not only the best, and returns each player's best strategy so far.
//
// On a payoff with jumps those responses crowd together, so it goes on with lattices.
type DoubleOracle struct {
	// Steps bounds the rounds; 0 is 300. It also stops when the bracket no longer narrows,
	// or the matrix games have cost a few dozen of the largest size.
	Steps int
	// Tolerance is the width of the bracket to stop at, as a share of the payoff's range, or
	// of its scale where the strategies play if that is less. With 0 it is 1e-8 for one
	// variable a player or a separable payoff, 1e-6 for up to four, and 1e-4 for more.
	Tolerance float64
	// MaxAtoms bounds each side of the matrix game, up to 5,000. 0 is 1,000.
	MaxAtoms int
	// NoProofs keeps it from seeking, before it stops, the responses that a search misses. A
	// proof's work is not counted in evaluations, so a comparison at equal budgets sets this.
	NoProofs bool
	// Polish has Solve end as Refine does: it merges the atoms, and finishes with Newton's method, unless
	// the budget is spent.
	Polish bool
	// Thrifty has Refine keep to a budget: it does not measure the given strategies, so its result may be
	// worse than they are, and it does not polish once the budget is spent.
	Thrifty bool
	// NoRounds has Refine try only its methods of second order, which take little time. It then ends with
	// core.StopTolerance if they have settled the game. Otherwise its result may be worse than the given strategies.
	NoRounds bool
}

// Solve implements core.Solver.
func (a DoubleOracle) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	known, err := facts.Of(ctx, game)
	if err != nil {
		return core.Result{}, err
	}
	a.Thrifty = true // it does not polish once the budget is spent
	refinement, err := finish.New(known, a.config(), options.Seed)
	if start := (core.Answer{X: options.Start[core.X], Y: options.Start[core.Y]}); err == nil && start.X.Len() > 0 && start.Y.Len() > 0 {
		refinement, err = finish.From(known, start, a.config(), options.Seed)
	}
	if err != nil {
		return core.Result{}, err
	}
	return refinement.Run(ctx, options, applying(known, finish.DoubleOracle, finish.Lattice)...)
}

func (a DoubleOracle) config() finish.Config {
	return finish.Config{Steps: a.Steps, Tolerance: a.Tolerance, MaxAtoms: a.MaxAtoms, NoProofs: a.NoProofs, Polish: a.Polish, Thrifty: a.Thrifty}
}

func applying(known *facts.Facts, methods ...finish.Method) []finish.Method {
	return slices.DeleteFunc(slices.Clone(methods), func(m finish.Method) bool { return m.Why(known) == "" })
}

// Refined is a sparse pair of strategies, with a bracket on the game's value. The
// bracket is the solver's own view: metrics.Meter.Prove gives one to report.
type Refined struct {
	core.Result
	Lower, Upper float64
}

// Refine turns an approximate answer, such as PAPAL's clouds, into a sparse
// equilibrium of the unregularised game. A player whose loss is convex gets one point, by an
// interior-point method. On a smooth payoff, the atoms and their weights take proximal steps that become Newton's method.
// If neither settles the game, it runs double oracle. Last, it merges the atoms that it can.
//
// A player whose given strategy guarantees more keeps it, so the result is never worse.
// When ctx ends, it returns ctx's error with the best so far.
func (a DoubleOracle) Refine(ctx context.Context, game core.Game, given core.Answer, options core.Options) (Refined, error) {
	game.Lambda1, game.Lambda2, a.Polish = 0, 0, true
	known, err := facts.Of(ctx, game)
	if err != nil {
		return Refined{}, err
	}
	refinement, err := finish.From(known, given, a.config(), options.Seed)
	if err != nil {
		return Refined{}, err
	}
	methods := applying(known, finish.SecondOrder...)
	if !a.NoRounds {
		methods = append(methods, applying(known, finish.DoubleOracle, finish.Lattice)...)
	}
	result := core.Result{Answer: given, Stop: core.StopStalled}
	if len(methods) > 0 {
		result, err = refinement.Run(ctx, options, methods...)
	}
	return Refined{result, refinement.Bracket().Lo, refinement.Bracket().Hi}, err
}

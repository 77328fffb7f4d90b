package expensive

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/fitted"
	"github.com/papal-go/papal/internal/game/matrixgame"
	"github.com/papal-go/papal/solve"
)

// The methods that are no tuned solver.
const (
	onGrid = "grid"
	// byDefault is papal solve with --max-pairs alone, which fits the payoff or the field.
	byDefault = "fitted"
	// aided is descent-ascent on a fitted field. It shows how much of the gain is the fit's, and how much PAPAL's.
	aided = "l-da-fitted"
)

func (j judge) byDefault(ctx context.Context, budget int, seed uint64) (m Measures, err error) {
	solved, err := solve.Solve(ctx, j.simulated(seed), solve.Options{MaxPairs: int64(budget), Seed: seed, Workers: 1})
	if err != nil {
		return m, err
	}
	m.Evaluations, m.Verdict, m.Settings = solved.Pairs, string(solved.Status), "answered by "+solved.AnsweredBy
	if solved.Exploitability != nil {
		m.Stated = new((*solved.Exploitability + 2*solved.ExploitabilityError) / j.scale)
	}
	m.Error, err = j.errorOf(ctx, solved.Answer, false)
	return m, err
}

// onGrid solves the matrix game on every regular grid that the budget allows, and keeps the best in hindsight. With noise, the spare
// evaluations go on repeats.
func (j judge) onGrid(ctx context.Context, budget int, seed uint64) (best Measures, err error) {
	best.Error = math.Inf(1)
	for side := 2; math.Pow(float64(side), float64(2*j.dim)) <= float64(budget); side++ {
		fields, err := core.NewFields(j.simulated(seed), 1)
		if err != nil {
			return best, err
		}
		x, y := j.game.X.Grid(side), j.game.Y.Grid(side)
		sums := kernel.Dense(fields.Matrix(x, y), x.Len(), y.Len())
		for j.noise > 0 && fields.Evaluations()+int64(len(sums.Data)) <= int64(budget) {
			kernel.Axpy(sums.Data, 1, fields.Matrix(x, y))
		}
		solution := matrixgame.Solve(ctx, sums, 1)
		x.Weights, y.Weights = solution.Rows, solution.Columns
		found, err := j.errorOf(ctx, core.Answer{X: x.Above(0), Y: y.Above(0)}, false)
		if err != nil {
			return best, err
		}
		if found < best.Error {
			best = Measures{Error: found, Evaluations: fields.Evaluations(), Settings: fmt.Sprint("side ", side)}
		}
	}
	if best.Evaluations == 0 {
		return best, fmt.Errorf("%w: the budget does not cover the corners", core.ErrNotApplicable)
	}
	return best, nil
}

// tuned is a solver with its best settings, and the temperature that it was given.
type tuned struct {
	solver    core.Solver
	lambda2   float64
	particles int
	label     string
	score     float64
}

// errOverBudget reports a solver whose first step is too dear.
var errOverBudget = fmt.Errorf("%w: its first answer is over the budget", core.ErrNotApplicable)

// within gives the last answer that a solver had within a budget.
func (j judge) within(ctx context.Context, t tuned, budget int, seed uint64) (last core.Result, err error) {
	const mostOverrun = 1.05
	if t.solver == nil { // no settings would do
		return last, errOverBudget
	}
	game := j.simulated(seed)
	game.Lambda2 = t.lambda2
	var before int64
	var earlier core.Result // stands in if a dear step passes the budget
	copies := checkpoints.Schedule{Next: 1, Growth: 0.5}
	options := core.Options{Seed: seed, Workers: 1, MaxEvaluations: int64(budget)}
	options.Observer = func(it core.Iterate) error {
		step := it.Evaluations - before
		before = it.Evaluations
		if it.Evaluations <= int64(budget) && copies.Due(float64(it.Steps)) {
			earlier = core.Result{Answer: it.Answer(), Progress: it.Progress}
		}
		if _, keepsBudget := t.solver.(fitted.Field); !keepsBudget && it.Evaluations+step > int64(budget) {
			return core.ErrStop
		}
		return nil
	}
	last, err = t.solver.Solve(ctx, game, options)
	switch {
	case err != nil || float64(last.Evaluations) <= mostOverrun*float64(budget):
		return last, err
	case earlier.Steps == 0:
		return earlier, errOverBudget
	}
	return earlier, nil
}

// tune first tries three numbers of particles briefly, since at these budgets the usual ones allow hardly a step. A Langevin method also gets a
// temperature, where the game has none. The best of those is then tuned in full.
func (j judge) tune(ctx context.Context, p Params) (tuned, error) {
	const briefShare = 5   // of the trials, one in so many
	const scoreNoise = 0.1 // a smaller gain on one seed is likely to be chance
	method, err := solve.LookupMethod(p.Method)
	if err != nil {
		return tuned{}, err
	}
	method = withoutTables(method)
	temperatures := []float64{j.game.Lambda2}
	if !j.isRegularised() && method.Solves == solve.Regularised {
		temperatures = []float64{j.scale / 30, j.scale / 300}
	}
	best := tuned{score: math.Inf(1)}
	try := func(lambda2 float64, particles, trials int) error {
		contest := solve.Contest{Game: j.simulated(kit.TuningSeed), Budget: int64(p.Budget), Particles: particles, Trials: trials, Noise: scoreNoise}
		contest.Game.Lambda2 = lambda2
		contest.Score = func(c solve.Candidate, _ float64) (_ float64, err error) {
			own := tuned{solver: c.Solver, lambda2: lambda2, particles: particles}
			own.label = fmt.Sprintf("lambda2 %.2g; particles %d; %s", lambda2, particles, c.Label)
			own.score, err = j.score(ctx, own, p.Budget)
			if err == nil && own.score < best.score {
				best = own
			}
			return own.score, err
		}
		_, err := method.Tune(contest)
		if errors.Is(err, core.ErrNotApplicable) {
			return nil
		}
		return err
	}
	for _, lambda2 := range temperatures {
		for _, steps := range []int{2500, 400, 60} {
			if err := try(lambda2, j.particlesFor(steps, p.Budget), max(1, p.Trials/briefShare)); err != nil {
				return best, err
			}
		}
	}
	if best.solver == nil {
		return best, nil
	}
	err = try(best.lambda2, best.particles, p.Trials)
	return best, err
}

// withoutTables turns them off, since even trying one would take the whole budget.
func withoutTables(method solve.Method) solve.Method {
	usual := method.Tuning
	method.Tuning = func(s *solve.Setup) []solve.Dial {
		solve.Tables.Set(s, false)
		return kit.WithoutDials(usual(s), solve.Tables.Name)
	}
	return method
}

// particlesFor is about as many as can take some Langevin steps within a budget.
func (j judge) particlesFor(steps, budget int) int {
	forPair := 2 // a gradient for each player
	if !j.isRegularised() {
		forPair *= 2*j.dim + 1
	}
	return max(1, int(math.Sqrt(float64(budget/(steps*forPair)))))
}

func (j judge) score(ctx context.Context, t tuned, budget int) (float64, error) {
	result, err := j.within(ctx, t, budget, kit.TuningSeed)
	if err != nil {
		return 0, err
	}
	return j.errorOf(ctx, result.Answer, true)
}

// withAid runs a tuned descent-ascent on a fitted field. The model is cheap, so it gets many more particles.
func (t tuned) withAid(budget int) (core.Solver, error) {
	const particles = 1000
	plain, ok := t.solver.(baselines.LDA)
	if !ok {
		return nil, errOverBudget
	}
	plain.Particles = particles
	return fitted.Field{Solver: plain, Evaluations: int64(budget)}, nil
}

package solve

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/game/convex"
	"github.com/papal-go/papal/internal/space/chainspread"
)

// startShare of the limits goes to a solver whose answer is only the start of a refinement.
const startShare = 0.3

const solverAdvice = "try more `particles` or `steps`"

// fullRun is the solver that was asked for, with the user's settings.
func fullRun(j *job) stage {
	s := stage{name: j.method.Name, why: whyInFull, advice: solverAdvice}
	s.run = func(ctx context.Context, t *turn) (candidate, error) {
		if t.method.anneals {
			return t.runSolver(ctx, t.method, effort{}, t.swarmBudget())
		}
		return t.runSolver(ctx, t.method, effort{}, t.solverBudget(t.refines))
	}
	if j.method.anneals {
		s.advice = swarmAdvice
	}
	if j.refines {
		s.share = startShare
	}
	return s
}

func whyInFull(j *job) string {
	given := strings.Join(j.givenForSolver(), ", ")
	switch {
	case j.isLocal() && j.method.Name != j.options.Solver:
		return "a player has no bounds, so only a method that follows gradients applies"
	case !j.method.cools:
		return "you chose it with `solver`"
	case !*cmp.Or(j.options.Refine, new(true)):
		return "`refine` is off, so PAPAL's own answer is kept"
	case given != "" && j.FitsGrids() && !j.refines:
		return "you gave " + given + ", so PAPAL runs in full and its own answer is kept; add `refine` to finish it on grids"
	case given != "":
		return "you gave " + given + ", so PAPAL runs in full"
	case j.Searchable():
		return "PAPAL finds where the mass is, as a start for the finishing methods"
	case j.FitsGrids():
		return "the grids have not settled the game, and may have missed a narrow or a far well"
	}
	return "the game is regularised, and its jumps, domains or number of variables rule out grids"
}

// briefRun is a few steps of PAPAL, which show some methods of second order roughly where the mass is. Those then find any that it
// has missed: by best responses in an unregularised game, and on their grids in a regularised one. There PAPAL also looks for far wells.
func briefRun(followers []stage) stage {
	return stage{
		name:   papal.Name,
		advice: solverAdvice,
		share:  startShare,
		why: func(j *job) string {
			isFollowed := slices.ContainsFunc(followers, func(s stage) bool { return s.why(j) != "" })
			return because(isFollowed && coarseGrid.why(j) == "" && !j.hasWholeStart() && !j.isConvexOverData(), "a few steps show the next stage roughly where the mass is")
		},
		run: func(ctx context.Context, t *turn) (candidate, error) {
			brief := effort{brief: true, particles: 24, steps: 4, innerSteps: 2}
			if t.Game.Regularised() {
				brief = effort{brief: true, particles: 256, steps: 8, innerSteps: 4}
			}
			return t.runSolver(ctx, t.method, brief, t.solverBudget(true))
		},
	}
}

// isConvexOverData reports a game whose convex player needs no start, and for which even a few steps would take seconds.
func (j *job) isConvexOverData() bool { return j.isLoop() && j.Convex() != [2]*convex.Player{} }

// isLoop reports a formula that is a loop over many rows of data.
func (j *job) isLoop() bool { return j.Formula != nil && j.Formula.Parsed().Rows() > 0 }

// runSolver builds the solver with an effort, and runs it within a budget of evaluations.
func (t *turn) runSolver(ctx context.Context, method Method, e effort, budget int64) (candidate, error) {
	setup := t.chosen
	setup.values, setup.effort, setup.Refine = maps.Clone(setup.values), e, setup.Refine || e.brief
	if t.isLoop() && (e.brief || method.anneals) { // rough steps need no more of the data
		const rows = 128
		Batch.Propose(&setup, rows)
	}
	solver, err := method.New(&setup)
	if err != nil {
		return candidate{}, invalid(err)
	}
	options := core.Options{Seed: t.options.Seed, Workers: t.meter.Workers, MaxEvaluations: budget, Start: t.options.Start}
	var chains [2]chainspread.Spread
	if e.lean {
		options.Observer = t.leanObserver(ctx, &chains)
	} else if !e.brief { // a measure would take longer than the whole of it
		const earlySteps = 64 // these are cheap beside a measure, so they get fewer
		// Unless a tolerance was given, only PAPAL's cooling is cut short, since it would go on for ever.
		isCooling := method.cools && !t.Game.Regularised() && !Steps.Given(&t.chosen)
		schedule := checkpoints.Schedule{Next: 1, Growth: checkpointGrowth, DoubleBelow: earlySteps}
		if method.anneals { // a measure costs about a hundred of its steps
			schedule = checkpoints.Doubling(512)
		}
		options.Observer = t.watch.observer(ctx, schedule, isCooling || t.options.Tolerance > 0)
	}
	result, err := solver.Solve(ctx, t.Game, options)
	if err != nil && result.Stop != core.StopCancelled {
		return candidate{}, err
	}
	found := candidate{Result: result, estimate: math.Inf(1), setup: &setup}
	switch {
	case t.contest != nil:
	case result.Steps == 0 && result.Stop == core.StopCancelled: // these are only draws from the prior
		found.Answer = core.Answer{}
	case e.lean:
		found.coversCheckpoints, found.chains = true, chains
	case method.anneals:
		found.settled = !e.brief && (t.isOpen() || !t.refines) // no method follows it but itself
		found.coversCheckpoints = result.Stop != core.StopCancelled
	case t.Searchable():
		t.chooseAmongIterates(ctx, &found)
	default:
		found.Answer = t.affordableAnswer(found.Answer)
	}
	return found, nil
}

// chooseAmongIterates keeps the last answer of an unregularised run, unless a checkpoint's was clearly less exploitable.
func (t *turn) chooseAmongIterates(ctx context.Context, found *candidate) {
	const atomsOnLine = 1500 // these are as good as more, and are scored several times sooner
	found.Answer = t.affordableAnswer(found.Answer)
	if seen := t.watch.seen; seen.best.X.Len() > 0 {
		_, last, err := t.estimate(ctx, found.Answer)
		switch {
		case err != nil: // a run seldom gets worse, and the checkpoint remains a candidate of its own
			found.estimate = seen.trace[len(seen.trace)-1].Error
		case seen.least < clearlyLess*last:
			found.Answer, found.estimate = seen.best, seen.least
		default:
			found.estimate = last
		}
		found.coversCheckpoints = err == nil
	}
	if t.method.cools && largerDim(t.Game) == 1 {
		found.Answer = thinned(found.Answer, max(Particles.Get(found.setup), found.setup.affordable(atomsOnLine, 0)))
	}
}

// affordableAnswer thins a solver's average over time, since each search is a pass over its atoms. It does so for a slow payoff, and
// where the limits could not pay for the value of so many.
func (j *job) affordableAnswer(answer core.Answer) core.Answer {
	const usualAtoms, fewest, valueShare = 4096, 4, 0.01 // the last of the limits
	if j.chosen.slowdown > 1 && !j.Game.Regularised() {
		answer = thinned(answer, max(Particles.Get(&j.chosen), j.chosen.affordable(usualAtoms, 0)))
	}
	if j.pairsOfValue(answer) > valueShare*j.reach {
		answer = thinned(answer, max(fewest, int(math.Sqrt(valueShare*j.reach))))
	}
	return answer
}

func thinned(answer core.Answer, atoms int) core.Answer {
	answer.X, answer.Y = answer.X.Thin(atoms, 1), answer.Y.Thin(atoms, 1)
	return answer
}

// affordable shrinks a number of particles or atoms for a slow payoff. A step costs the
// product of two such numbers. A count of 0 stands for the usual one.
func (s *Setup) affordable(count, usual int) int {
	// Fewer particles could not describe a strategy at all.
	const fewest = 32
	return max(fewest, int(float64(cmp.Or(count, usual))/math.Sqrt(max(s.slowdown, 1))))
}

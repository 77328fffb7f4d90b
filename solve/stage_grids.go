package solve

import (
	"context"
	"math"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/metrics"
)

// grids finishes a regularised game by Newton's method on quadrature grids. If they do not settle, it has no answer.
var grids = stage{
	name:   grid.Name,
	advice: "the grids are too coarse for this payoff; give `refine`=false for PAPAL's own answer",
	why: func(j *job) string {
		return because(j.FitsGrids(), "the game is regularised and has few variables, so Newton's method on grids can solve it")
	},
	isNeeded: func(_ context.Context, l *loop) (bool, error) { // they follow only a solver's fresh answer
		start := l.leading()
		return start != nil && start.verdict == nil && start.by != grid.Name, nil
	},
	run: func(ctx context.Context, t *turn) (_ candidate, err error) {
		const fewestParticles = 4096 // as in PAPAL's own average
		densities := t.start.Gibbs
		if densities == nil {
			densities, err = metrics.Smooth(ctx, t.Game, t.start.X, t.start.Y, t.meter.Workers)
		}
		if err != nil {
			return candidate{}, err
		}
		options := core.Options{Seed: t.options.Seed, Workers: t.meter.Workers, MaxEvaluations: t.solverBudget(true)}
		t.watch.latest.Stage = refinement
		options.Observer = t.watch.observer(ctx, checkpoints.Doubling(1), false) // a step costs far less than a measure
		solver := baselines.Grid{Particles: max(fewestParticles, Particles.Get(&t.chosen))}
		result, err := solver.Refine(ctx, t.Game, densities, options)
		if err != nil && result.Stop != core.StopCancelled {
			return candidate{}, err
		}
		found := t.start.followedBy(result)
		found.Answer = t.affordableAnswer(found.Answer)
		found.settled = result.Stop == core.StopTolerance || result.Stop == core.StopSteps
		if !found.settled {
			found.Answer = core.Answer{}
		}
		return found, nil
	},
}

// isScarce reports limits that allow fewer pairs than PAPAL's shortest full run takes.
func (j *job) isScarce() bool {
	const fewestForFullRun = 5e6
	return j.reach < fewestForFullRun
}

// coarseGrid solves the matrix game on a small grid. With few pairs that beats any method that takes many steps.
var coarseGrid = stage{
	name:   gridLP.Name,
	advice: "a finer grid needs more pairs; raise `max-pairs` or `time-limit`",
	why: func(j *job) string {
		const mostVariables = 2
		fits := j.Searchable() && !j.Finite && j.hardestFreedom() <= mostVariables
		return because(fits && j.isScarce(), "the limits allow few pairs, and a coarse grid makes the most of them")
	},
	run: func(ctx context.Context, t *turn) (candidate, error) {
		// Judging the answer may take twice its pairs. A larger matrix game would take a good part of a second.
		const share, fewestAtoms, mostAtoms = 0.12, 4, 400
		atoms := int(max(fewestAtoms, min(mostAtoms, math.Sqrt(share*t.ledger.Reach()))))
		result, err := baselines.GridLP{Atoms: atoms}.Solve(ctx, t.Game, core.Options{Workers: t.meter.Workers})
		return candidate{Result: result, estimate: math.Inf(1), settled: true}, err
	},
}

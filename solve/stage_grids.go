package solve

import (
	"context"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/space/quadrature"
	"github.com/papal-go/papal/metrics"
)

// grids finishes a regularised game by Newton's method on quadrature grids. If they do not settle, it has no answer.
var grids = stage{
	name:     grid.Name,
	polishes: true,
	advice:   "the grids are too coarse for this payoff; give `refine`=false for PAPAL's own answer",
	why: func(j *job) string {
		return because(j.FitsGrids() && !j.isFewPoints(), "the game is regularised and has few variables, so Newton's method on grids can solve it")
	},
	isNeeded: func(_ context.Context, l *loop) (bool, error) { // they follow only a solver's fresh answer
		start := l.leading()
		isFresh := start != nil && (start.verdict == nil || start.by == StartStage && len(l.route) == 1)
		return isFresh && start.by != grid.Name, nil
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

// isFewPoints reports a regularised game in which a grid holds every point of both players.
func (j *job) isFewPoints() bool {
	return j.FitsGrids() && quadrature.SmoothDim(j.Game.X)+quadrature.SmoothDim(j.Game.Y) == 0
}

// quantalResponse gives each point its probability in the logit quantal response equilibrium. It needs no start.
var quantalResponse = stage{
	name:     "quantal-response",
	polishes: true,
	advice:   "the game is too cold for float64; raise `lambda2`, or leave it out",
	why: func(j *job) string {
		return because(j.isFewPoints(), "the game is regularised and each player has few points, so Newton's method finds each one's probability")
	},
	run: func(ctx context.Context, t *turn) (candidate, error) {
		result, err := baselines.Grid{}.Solve(ctx, t.Game, core.Options{Seed: t.options.Seed, Workers: t.meter.Workers})
		if err != nil {
			return candidate{}, err
		}
		found := t.start.followedBy(result)
		found.settled = result.Stop == core.StopTolerance
		if !found.settled {
			found.Answer = core.Answer{}
		}
		return found, nil
	},
}

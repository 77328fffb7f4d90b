package solve

import (
	"cmp"
	"context"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/finish"
	"github.com/papal-go/papal/internal/game/matrixgame"
)

// coarseGrid solves the matrix game on a few points of each domain. With few pairs or few calls, that beats any method that takes many steps.
var coarseGrid = stage{
	name:   "coarse-grid",
	advice: "a finer grid needs more pairs; raise `max-pairs` or `time-limit`",
	run:    solveOnCoarseGrid,
	why: func(j *job) string {
		return because(j.Searchable() && !j.Finite && j.isScarce, "the limits allow little work, and a coarse grid makes the most of it")
	},
}

func solveOnCoarseGrid(ctx context.Context, t *turn) (candidate, error) {
	const (
		share                  = 0.12   // of the pairs, since judging the answer may take several times as many
		fewestAtoms, mostAtoms = 2, 400 // a larger matrix game would take a good part of a second
		// With fewer pairs than this, no other stage can gain on the grid, so the rest go to judging it.
		fewestToGoOn = 1e5
	)
	run, err := core.NewRun(t.Game, core.Options{Workers: t.meter.Workers})
	if err != nil {
		return candidate{}, err
	}
	defer run.Until(ctx)()
	atoms := int(max(fewestAtoms, min(mostAtoms, math.Sqrt(share*t.ledger.Reach()))))
	x, y := finish.Spanning(t.Game.X, atoms), finish.Spanning(t.Game.Y, atoms)
	payoffs := kernel.Dense(run.Matrix(x, y), x.Len(), y.Len())
	if err := cmp.Or(run.Err(), ctx.Err()); err != nil {
		return candidate{}, err
	}
	solution := matrixgame.Solve(ctx, payoffs, run.Workers())
	x.Weights, y.Weights = solution.Rows, solution.Columns
	found := candidate{}.followedBy(core.Result{Answer: core.Answer{X: x.Above(0), Y: y.Above(0)}, Progress: run.Progress(1), Stop: core.StopSteps})
	found.settled = t.reach < fewestToGoOn
	if found.settled {
		return found, nil
	}
	found.look, err = t.firstLook(ctx, found.Answer)
	if err == nil {
		found.estimate = found.look.Exploitability()
	}
	return found, unlessOfLimit(err)
}

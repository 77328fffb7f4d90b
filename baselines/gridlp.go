package baselines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/matrixgame"
	"github.com/papal-go/papal/internal/game/runs"
)

// GridLP solves the matrix game on a regular grid. It is hard to beat with one or two
// variables a player, and out of reach with many. It takes a single step.
type GridLP struct {
	// Atoms bounds the size of each player's grid, up to 5,000. 0 is 1,025.
	Atoms int
}

// Solve implements core.Solver.
func (a GridLP) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	run, err := runs.Bounded("a grid", game, options)
	if err != nil {
		return core.Result{}, err
	}
	if err := check.Between("GridLP.Atoms", a.Atoms, 0, 5000); err != nil {
		return core.Result{}, err
	}
	var grids [2]cloud.Cloud
	for _, p := range runs.Players {
		atoms, dim := cmp.Or(a.Atoms, 1025), game.Domain(p).Dim()
		grids[p] = game.Domain(p).FinestGrid(atoms)
		if grids[p].Len() == 0 {
			return core.Result{}, fmt.Errorf("%w: a grid in %d dimensions needs more than %d atoms",
				core.ErrNotApplicable, dim, atoms)
		}
	}
	x, y := &grids[core.X], &grids[core.Y]
	defer run.Until(ctx)()
	return run.Loop(ctx, func(int) (core.Stop, error) {
		solution := matrixgame.Solve(ctx, kernel.Dense(run.Matrix(*x, *y), x.Len(), y.Len()), run.Workers())
		x.Weights, y.Weights = solution.Rows, solution.Columns
		return core.StopSteps, ctx.Err()
	}, func() core.Answer { return core.Answer{X: x.Above(0), Y: y.Above(0)} })
}

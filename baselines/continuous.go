package baselines

import (
	"context"

	"github.com/papal-go/papal/baselines/internal/matrixgame"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/kernel"
)

// looksContinuous reports a game on the line whose equilibrium seems to have a density.
func (o *oracle) looksContinuous() bool {
	const manyAtoms = 300
	x, y := o.atoms[core.X], o.atoms[core.Y]
	return x.Dim == 1 && y.Dim == 1 && x.Len()+y.Len() > 2*min(manyAtoms, o.MaxAtoms/2)
}

// tryGrid solves on a regular grid, which suits a density under a payoff with a kink,
// such as |x − y|, far better than two unrelated sets of best responses do. It reports
// whether the grid won so clearly that there is no use in going on.
func (o *oracle) tryGrid(ctx context.Context) bool {
	const heavy = 0.02 // an atom that may be a true one, beside the density
	o.gridTried = true
	o.verify()
	var grids [2]cloud.Cloud
	for _, p := range players {
		grids[p] = o.run.Game().Domain(p).Grid(o.MaxAtoms + 1)
		grids[p].Points = append(grids[p].Points, o.best[p].strategy.Above(heavy).Points...)
	}
	solution := matrixgame.Solve(
		ctx,
		kernel.Dense(o.run.Matrix(grids[core.X], grids[core.Y]), grids[core.X].Len(), grids[core.Y].Len()),
		o.run.Workers(),
	)
	grids[core.X].Weights = solution.Rows
	grids[core.Y].Weights = solution.Columns
	before := o.width()
	for _, p := range players {
		if trial, _ := o.judge(p, grids[p].Above(0)); trial.loss < o.best[p].loss {
			o.best[p] = trial
		}
	}
	return o.width() < before/4
}

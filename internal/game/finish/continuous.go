package finish

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/runs"
)

// looksContinuous reports a game on the line whose equilibrium seems to have a density.
func (o *Refinement) looksContinuous() bool {
	// A sparse equilibrium on the line seldom needs a tenth of so many atoms.
	const manyAtoms = 300
	x, y := o.atoms[core.X], o.atoms[core.Y]
	return !o.facts.Jumps && x.Dim == 1 && y.Dim == 1 && x.Len()+y.Len() > 2*min(manyAtoms, o.MaxAtoms/2)
}

// tryGrid solves on a regular grid, which suits a density under a payoff with a kink,
// such as |x − y|, far better than two unrelated sets of best responses do. It reports
// whether the grid won so clearly that there is no use in going on.
func (o *Refinement) tryGrid() bool {
	const heavy = 0.02 // an atom that may be a true one, beside the density
	o.verify(thoroughly)
	o.rescale()
	var grids [2]cloud.Cloud
	for _, p := range runs.Players {
		grids[p] = o.focus[p].Grid(o.MaxAtoms + 1)
		grids[p].Points = append(grids[p].Points, o.best[p].strategy.Above(heavy).Points...)
	}
	work, before := o.work, o.width()
	_, weights := o.solveMatrix(grids)
	o.work = work // the rounds keep their budget
	for p, strategy := range played(grids, weights) {
		if trial, _ := o.judge(core.Player(p), strategy, thoroughly); trial.loss < o.best[p].loss {
			o.best[p] = trial
		}
	}
	return o.width() < before/4
}

package finish

import (
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/matrixgame"
	"github.com/papal-go/papal/internal/game/runs"
)

// Matrix solves the whole matrix game by an interior-point method. It needs no start.
var Matrix = Method{
	Name: "interior-point",
	Why: func(f *facts.Facts) string {
		if !f.Finite {
			return ""
		}
		return fmt.Sprintf("the game is a %.0f × %.0f matrix, which is solved whole", f.Game.X.Count(), f.Game.Y.Count())
	},
	Advice: "the payoffs differ too much in size for float64; cap the largest, or raise `tol`",
	begin:  func(o *Refinement) func() core.Stop { return o.untilOver(o.solveWhole) },
}

func (o *Refinement) solveWhole() (over bool) {
	var atoms [2]cloud.Cloud
	for _, p := range runs.Players {
		domain := o.game.Domain(p)
		atoms[p] = domain.Corners(int(domain.Count()))
	}
	x, y := atoms[core.X], atoms[core.Y]
	matrix := kernel.Dense(o.run.Matrix(x, y), x.Len(), y.Len())
	if o.ended() {
		return true
	}
	solution := matrixgame.SolveExactly(o.ctx, matrix, o.run.Workers())
	strategies := played(atoms, [2][]float64{solution.Rows, solution.Columns})
	o.best[core.X] = guarantee{strategy: strategies[core.X], loss: solution.Upper, checked: byProof}
	o.best[core.Y] = guarantee{strategy: strategies[core.Y], loss: -solution.Lower, checked: byProof}
	o.rescale()
	o.noise = noiseShare * o.scale
	return true
}

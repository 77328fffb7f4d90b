package games

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/radial"
)

func radialEntry(dim int) (Entry, error) {
	params := Params{"d": {Values: []float64{float64(dim)}}}
	game, err := FormulaWith(radial.Formula, params, cloud.Real(dim), cloud.Real(dim))
	game.Lambda1, game.Lambda2 = radial.Lambda1, radial.Lambda2
	answer := radial.Solve(dim)
	known := &Known{Value: answer.Value, Precision: radial.Precision, Variance: answer.Variance}
	return Entry{About: "one Gaussian bump of |x − y|, which does not split", Game: game, Known: known}, err
}

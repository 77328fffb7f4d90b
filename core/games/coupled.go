package games

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/planted"
)

func coupledEntry(dim int) (Entry, error) {
	const mostDim = 32 // the formula has 2·d² products
	if err := check.Between("the dimension of coupled", dim, 1, mostDim); err != nil {
		return Entry{}, err
	}
	coupled := planted.CoupledOf(dim)
	game, err := Formula(coupled.Formula, cloud.Real(dim), cloud.Real(dim))
	game.Lambda1, game.Lambda2 = planted.CoupledLambda1, planted.CoupledLambda2
	known := &Known{Value: coupled.Value()}
	for p, strategy := range coupled.Strategies {
		known.Mean[p], known.Variance[p] = strategy.Means[0], strategy.Spreads[0]*strategy.Spreads[0]
	}
	return Entry{About: "planted: strongly coupled Gaussians, with no symmetry", Game: game, Known: known}, err
}

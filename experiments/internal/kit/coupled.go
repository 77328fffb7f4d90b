package kit

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/game/planted"
	"github.com/papal-go/papal/internal/space/moments"
)

// Coupled is a random planted.Coupled game, and the moments of its equilibrium.
func (d Dice) Coupled() (_ core.Game, known [2]moments.Moments, err error) {
	coupled := planted.NewCoupled(d.Rand, d.Dim)
	for p, strategy := range coupled.Strategies {
		known[p] = moments.Of(strategy.Draw(exactDraws, TuningSeed))
	}
	game, err := games.Formula(coupled.Formula, cloud.Real(d.Dim), cloud.Real(d.Dim))
	game.Lambda1, game.Lambda2 = planted.CoupledLambda1, planted.CoupledLambda2
	return game, known, err
}

package portrait

import (
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/kernel"
)

// ProfilePairs make a smooth curve.
const ProfilePairs = 801

// profile is a panel of the payoff along a player's one variable, if the opponent is a point. In an equilibrium the
// player's atoms lie on its peaks, or for x in its troughs.
func profile(game core.Game, answer core.Answer) []figures.Panel {
	const leastSpan = 0.1 // of the payoff's size; a flat payoff should look flat, and not show its rounding
	player := core.Y
	if answer.X.Len() > 1 || answer.Y.Dim > 1 {
		player = core.X
	}
	own, opponent, domain := answer.Strategy(player), answer.Strategy(player.Opponent()), game.Domain(player)
	if opponent.Len() != 1 || own.Dim != 1 || !domain.Bounded() {
		return nil
	}
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return nil
	}
	field := fields.Against(player, opponent)
	places := cloud.Cloud{Dim: 1, Points: slices.Sorted(slices.Values(slices.Concat(domain.Grid(ProfilePairs).Points, own.Points)))}
	curve, values := figures.Series{Name: "payoff", Kind: figures.Curve}, field.Values(places)
	for i, z := range places.Points {
		curve.Points = append(curve.Points, figures.Point{X: z, Y: values[i]})
	}
	if domain.Whole(0) { // there is no payoff between the points
		curve.Kind = figures.Markers
	}
	atoms := figures.Dots{Name: atomsName, X: own.Points, Y: field.Values(own), Weights: own.Weights}
	panel := figures.Panel{
		Title:  fmt.Sprintf("the payoff against %v's point", player.Opponent()),
		X:      of(game, answer, player).axis(0),
		Y:      figures.Axis{Label: "f"},
		Series: []figures.Series{curve},
		Dots:   []figures.Dots{atoms},
	}
	if lo, hi := kernel.Bounds(values); hi-lo < leastSpan*math.Abs(hi) {
		panel.Y.Min, panel.Y.Max = lo-leastSpan*math.Abs(hi), hi+leastSpan*math.Abs(hi)
	}
	return []figures.Panel{panel}
}

// Package lineargame solves the games that are linear programs, and proves their brackets. In such a game the payoff is affine in each
// player, and the domains are polytopes; or else one of the players picks from a list.
package lineargame

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/internal/game/hull"
)

// Game is a linear one.
type Game struct {
	form    *formula.Bilinear
	players [2]player
}

// player knows the set over which a player's factors range.
type player struct {
	domain cloud.Domain
	list   cloud.Cloud    // its points, if it picks from a list
	places map[string]int // of each of those
	planes hull.Planes    // of a polytope
	box    []enclosure.Interval
}

// mostEntries keeps a game's matrices within about 200 MB.
const mostEntries = 1 << 22

// Find is nil unless an unregularised game is linear as its formula is written. It is nil too if ctx ends.
func Find(ctx context.Context, game core.Game) *Game {
	compiled := formula.In(game)
	if compiled == nil || game.Regularised() || !game.Bounded() {
		return nil
	}
	parsed, g := compiled.Parsed(), new(Game)
	isAffine := parsed.Affine()
	for p := range g.players {
		domain := game.Domain(core.Player(p))
		g.players[p] = player{domain: domain, planes: hull.PlanesOf(domain), box: hull.Box(domain)}
		isAffine[p] = isAffine[p] && isPolytope(domain)
	}
	switch isAffine {
	case [2]bool{true, true}:
		g.form = parsed.Bilinear(ctx, [2]int{game.X.Dim(), game.Y.Dim()})
	case [2]bool{true, false}:
		g.form = g.againstList(ctx, parsed, core.X)
	case [2]bool{false, true}:
		g.form = g.againstList(ctx, parsed, core.Y)
	}
	if g.form == nil {
		return nil
	}
	return g
}

func isPolytope(domain cloud.Domain) bool {
	for k := range domain.Dim() {
		if domain.Wraps(k) || domain.Whole(k) {
			return false
		}
	}
	return !slices.ContainsFunc(domain.Ties(), func(tie cloud.Tie) bool { return tie.Squared })
}

func (g *Game) againstList(ctx context.Context, parsed *formula.Formula, affine core.Player) *formula.Bilinear {
	dim, picker := g.players[affine].domain.Dim(), &g.players[affine.Opponent()]
	count := picker.domain.Count()
	if picker.domain.Wholes() < picker.domain.Dim() || count*float64(max(dim+1, picker.domain.Dim())) > mostEntries {
		return nil
	}
	picker.list, picker.places = picker.domain.Corners(int(count)), map[string]int{}
	for j := range picker.list.Len() {
		picker.places[keyOf(picker.list.Point(j))] = j
	}
	return parsed.AgainstList(ctx, affine, dim, picker.list)
}

func keyOf(point []float64) string {
	var key []byte
	for _, z := range point {
		key = append(strconv.AppendInt(key, int64(z), 36), ' ')
	}
	return string(key)
}

func (p *player) picks() bool { return p.places != nil }

// Why says what makes the game linear.
func (g *Game) Why() string {
	for p := range g.players {
		if picker := core.Player(p); g.players[p].picks() {
			const why = "the payoff is affine in %v, and %v picks one of %d points, so the game is a linear program"
			return fmt.Sprintf(why, picker.Opponent(), picker, g.players[p].list.Len())
		}
	}
	return "the payoff is affine in each player, on polytopes, so the game is a linear program"
}

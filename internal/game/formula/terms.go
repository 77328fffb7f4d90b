package formula

import (
	"fmt"
	"maps"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

// mostWholeDim is the dimension up to which one table holds a whole field.
const mostWholeDim = 2

// bundle is the pieces that become one term.
type bundle struct {
	pieces  []piece
	indices [2][]int
}

// terms splits a formula for a player's field. It is nil if that would cost more than it saves.
func (f *Formula) terms(player core.Player, domains [2]cloud.Domain) []core.Term {
	f.Lock()
	defer f.Unlock()
	p := f.newProjector(domains)
	bundles := p.bundle(p.split(f.root, player), player)
	if p.work < 0 {
		return nil
	}
	terms := make([]core.Term, len(bundles))
	for i, b := range bundles {
		var scalars [2][]core.Scalar
		var seen [2]cloud.Domain
		for _, side := range players {
			view := p.view(side, b.indices[side])
			seen[side] = view.Domain(domains[side])
			for _, s := range view[:len(b.indices[side])] {
				scalars[side] = append(scalars[side], core.Scalar(s))
			}
		}
		payoff, err := p.extract(f.total(b.pieces), b.indices).Payoff(seen[core.X], seen[core.Y])
		if err != nil { // a projection's range overflows
			return nil
		}
		terms[i] = core.Term{Payoff: payoff, X: scalars[core.X], Y: scalars[core.Y]}
	}
	return terms
}

// split is the formula's pieces, rewritten. A linear form that is a projection in one piece
// stays whole in the others.
func (p *projector) split(root *node, player core.Player) (rewritten []*node) {
	for _, first := range p.bothWays(root, player, nil) {
		p.rewrite(first.body)
	}
	for _, final := range p.bothWays(root, player, maps.Clone(p.forms)) {
		rewritten = append(rewritten, p.product(p.rewrite(final.factor), p.rewrite(final.body)))
	}
	return rewritten
}

// bothWays also splits the pieces that have only the opponent's variables.
func (p *projector) bothWays(root *node, player core.Player, whole map[*node]bool) (all []piece) {
	for _, outer := range p.pieces(root, sideOf(player), whole) {
		if outer.body.sides&sideOf(player) != 0 {
			all = append(all, outer)
			continue
		}
		all = append(all, p.pieces(p.product(outer.factor, outer.body), both, whole)...)
	}
	return all
}

// bundle gathers the pieces that see the same scalars. Products need only share the player's,
// since their moments are exact however many of the opponent's they take.
func (p *projector) bundle(pieces []*node, player core.Player) (bundles []*bundle) {
	type key struct {
		own, other string
		product    bool
	}
	expander := &expander{graph: p.graph, done: map[*node][]product{}}
	homes := map[key]*bundle{}
	for _, n := range pieces {
		indices := p.seen(n)
		if p.work < 0 {
			return nil
		}
		expander.work = 0
		k := key{own: fmt.Sprint(indices[player]), product: n.sides == both && expander.expand(n) != nil}
		if !k.product {
			k.other = fmt.Sprint(indices[player.Opponent()])
		}
		if homes[k] == nil {
			homes[k] = new(bundle)
			bundles = append(bundles, homes[k])
		}
		home := homes[k]
		home.pieces = append(home.pieces, piece{body: n})
		home.indices[player] = indices[player]
		home.indices[player.Opponent()] = append(home.indices[player.Opponent()], indices[player.Opponent()]...)
	}
	for _, b := range bundles {
		slices.Sort(b.indices[player.Opponent()])
		b.indices[player.Opponent()] = slices.Compact(b.indices[player.Opponent()])
	}
	return bundles
}

// Game is one of the independent games that a formula is the sum of.
type Game struct {
	*Formula
	// Coordinates are the whole formula's that its variables stand for. A player may have none.
	Coordinates [2][]int
}

// Games splits a formula into those that share no variable. A constant is left out.
func (f *Formula) Games() (games []Game) {
	if f.data != nil {
		return nil
	}
	f.Lock()
	defer f.Unlock()
	plain := &projector{graph: f.graph}
	for _, members := range groups(f.pieces(f.root, both, nil), both) {
		var game Game
		for _, v := range members.variables {
			game.Coordinates[v.player()] = append(game.Coordinates[v.player()], v.index)
		}
		if members.variables != nil {
			game.Formula = plain.extract(f.total(members.pieces), game.Coordinates)
			games = append(games, game)
		}
	}
	return games
}

package formula

import (
	"cmp"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/linked"
)

// piece is one term of a formula as a player sees it: factor·body, where the factor has
// none of that player's variables. A nil factor is 1.
type piece struct{ factor, body *node }

// product is a·b as typed, with no constants merged. A nil operand is 1.
func (g *graph) product(a, b *node) *node {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return g.operation(opMul, a, b, nil)
}

// asTyped is a product or a quotient, likewise.
func (g *graph) asTyped(op op, a, b *node) *node {
	if op == opDiv {
		return g.operation(opDiv, cmp.Or(a, g.constant(1)), b, nil)
	}
	return g.product(a, b)
}

// pieces splits root at its sums, and through every factor that has none of the sides in within.
// The nodes in whole are not split.
func (g *graph) pieces(root *node, within sides, whole map[*node]bool) (all []piece) {
	// A sum that is used twice is split twice, which named parts could make endless.
	splits := 4 * len(g.nodes)
	outside := func(n *node) bool { return n.sides&within == 0 }
	var split func(factor, n *node)
	split = func(factor, n *node) {
		splits--
		summands := n.summands(outside)
		if splits < 0 || outside(n) || whole[n] || summands == nil {
			all = append(all, piece{factor, n})
			return
		}
		for _, s := range summands {
			split(g.factor(s, factor, g.asTyped), s.body)
		}
	}
	split(nil, root)
	return all
}

// group is the pieces that share variables, directly or through one another.
type group struct {
	variables []*node // x's and then y's, each in order
	pieces    []piece
}

// groups sorts pieces by the variables of some sides that their bodies share. Those that
// have none come first, in a group without variables, if there are any.
func groups(pieces []piece, within sides) []group {
	bodies := make([]*node, len(pieces))
	for i, p := range pieces {
		bodies[i] = p.body
	}
	sets := linked.Sets[*node]{} // each node is linked to its operands
	var variables []*node
	for _, n := range ordered(bodies...) {
		if n.sides&within == 0 {
			continue
		}
		if n.op == opVar {
			variables = append(variables, n)
		}
		for _, operand := range n.operands() {
			if operand != nil && operand.sides&within != 0 {
				sets.Link(n, operand)
			}
		}
	}
	slices.SortFunc(variables, func(a, b *node) int { return cmp.Or(cmp.Compare(a.sides, b.sides), a.index-b.index) })
	all, places := []group{{}}, map[*node]int{}
	for _, v := range variables {
		if places[sets.Root(v)] == 0 {
			places[sets.Root(v)] = len(all)
			all = append(all, group{})
		}
		home := &all[places[sets.Root(v)]]
		home.variables = append(home.variables, v)
	}
	for _, p := range pieces {
		home := &all[0]
		if p.body.sides&within != 0 {
			home = &all[places[sets.Root(p.body)]]
		}
		home.pieces = append(home.pieces, p)
	}
	return slices.DeleteFunc(all, func(g group) bool { return g.pieces == nil })
}

// total is the sum of some pieces, as typed.
func (g *graph) total(pieces []piece) *node {
	if len(pieces) == 1 {
		return g.product(pieces[0].factor, pieces[0].body)
	}
	return g.operation(opAdd, g.total(pieces[:len(pieces)/2]), g.total(pieces[len(pieces)/2:]), nil)
}

// factorise splits a product into its factors of one player alone and the rest. Either may be nil.
func (g *graph) factorise(n *node, player core.Player, depth int) (own, rest *node) {
	const deepest = 16 // since a product of named parts can be exponentially long
	switch {
	case n.sides == sideOf(player):
		return n, nil
	case n.op != opMul || n.sides != both || n.a == n.b || depth == deepest:
		return nil, n
	}
	ownA, restA := g.factorise(n.a, player, depth+1)
	ownB, restB := g.factorise(n.b, player, depth+1)
	return g.product(ownA, ownB), g.product(restA, restB)
}

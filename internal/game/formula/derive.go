package formula

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
)

type sumKey struct {
	of      *node
	op      op
	over    sides
	literal bool
}

// sum is Σ_j b_j·n over the atoms of the player's opponent. Whatever is linear in n
// is moved outside the sum, where it is computed once and not for every pair.
func (g *graph) sum(op op, n *node, player core.Player) (result *node) {
	own, opponent := sideOf(player), sideOf(player.Opponent())
	key := sumKey{n, op, opponent, g.literal}
	if known, ok := g.sums[key]; ok {
		return known
	}
	defer func() { g.sums[key] = result }()
	outside := func(factor *node) bool { return factor.sides&opponent == 0 }
	switch mixed := n.sides == both && !g.literal; {
	case outside(n):
		return g.mul(n, g.sum(op, g.intern(operation{op: opOne, sides: opponent}), player))
	case mixed && (n.op == opAdd || n.op == opSub):
		return g.binary(n.op, g.sum(op, n.a, player), g.sum(op, n.b, player))
	case mixed && n.op == opMul && outside(n.a):
		return g.mul(n.a, g.sum(op, n.b, player))
	case mixed && (n.op == opMul || n.op == opDiv) && outside(n.b):
		return g.binary(n.op, g.sum(op, n.a, player), n.b)
	}
	return g.intern(operation{op: op, a: n, sides: own, late: true})
}

// gradient differentiates the sum of root in the player's variables, in reverse
// mode. Adjoints are summed as soon as they reach a node of the player's alone.
func (g *graph) gradient(root *node, player core.Player, dim int) []*node {
	own, zero := sideOf(player), g.constant(0)
	adjoints := map[*node]*node{}
	conditional := map[*node]bool{} // the nodes in a branch of an if
	contribute := func(to, amount *node, summed bool) {
		if to.sides == own && !summed {
			amount = g.sum(opSumFinite, amount, player)
		}
		if earlier, ok := adjoints[to]; ok {
			amount = g.add(earlier, amount)
		}
		adjoints[to] = amount
	}
	contribute(root, g.constant(1), false)
	for _, n := range slices.Backward(ordered(root)) {
		for i, argument := range []*node{n.a, n.b} {
			if argument == nil || argument.sides&own == 0 || adjoints[n] == nil {
				continue
			}
			if amount := g.chain(n, i == 0, adjoints[n], conditional[n]); amount != nil {
				contribute(argument, amount, n.sides == own)
				conditional[argument] = conditional[argument] || conditional[n] || n.op == opChoose
			}
		}
	}
	grads := slices.Repeat([]*node{zero}, dim)
	for k := range grads {
		if adjoint, ok := adjoints[g.variable(player, k)]; ok {
			grads[k] = adjoint
		}
	}
	return grads
}

// chain is what n's adjoint passes to its first or its second argument; nil is zero. In a
// branch that is not taken the adjoint is 0, and passes on 0 though the slope be NaN.
func (g *graph) chain(n *node, first bool, adjoint *node, conditional bool) *node {
	zero := g.constant(0)
	if n.isXLogY() && first { // a·log b has a slope in a where a is 0, too
		return adjoint
	}
	if n.op == opChoose && first {
		return g.choose(n.c, adjoint, zero)
	}
	if n.op == opChoose {
		return g.choose(n.c, zero, adjoint)
	}
	slope := g.slope(n, first)
	switch {
	case slope == nil:
		return nil
	case conditional && slope.op != opConst:
		return g.choose(adjoint, g.times(adjoint, slope), zero)
	}
	return g.times(adjoint, slope)
}

// times is a product with its constant factors gathered in front, where sum finds them.
func (g *graph) times(a, b *node) *node {
	switch {
	case a.op == opMul && a.a.op == opConst:
		return g.gathered(a.a, g.times(a.b, b))
	case b.op == opMul && b.a.op == opConst:
		return g.gathered(b.a, g.times(a, b.b))
	}
	return g.mul(a, b)
}

// gathered merges two constant factors, at the price of a rounding that a derivative can bear.
func (g *graph) gathered(constant, n *node) *node {
	if n.op == opMul && n.a.op == opConst {
		if merged := constant.value * n.a.value; math.Abs(merged) > 1e-150 && math.Abs(merged) < 1e150 {
			return g.scale(merged, n.b)
		}
	}
	return g.mul(constant, n)
}

// slope is n's derivative in its first or its second argument; nil is zero.
func (g *graph) slope(n *node, first bool) *node {
	this, other, sign := n.a, n.b, 1.0
	if !first {
		this, other, sign = n.b, n.a, -1
	}
	switch n.op {
	case opAdd:
		return g.constant(1)
	case opSub:
		return g.constant(sign)
	case opMul:
		if this == other { // a square: one product serves for both arguments
			if first {
				return g.scale(2, this)
			}
			return nil
		}
		return other
	case opDiv:
		if first {
			return g.inverse(n.b)
		}
		return g.scale(-1, g.div(n, n.b))
	case opMin, opMax:
		if n.op == opMin {
			sign = -sign
		}
		return g.scale(0.5, g.offset(1, g.scale(sign, g.call("sign", g.sub(n.a, n.b)))))
	case opPow:
		if first {
			return g.mul(n.b, g.power(n.a, g.offset(-1, n.b)))
		}
		return g.mul(n, g.call("log", n.a))
	case opExact:
		if first {
			return g.constant(1)
		}
		return nil
	case opAtan2:
		return g.scale(sign, g.div(other, g.add(g.mul(n.a, n.a), g.mul(n.b, n.b))))
	}
	if n.fn.slope == nil {
		return nil
	}
	return n.fn.slope(g, n.a, n)
}

// Package formula compiles a payoff written as text into a fast core.Payoff.
//
// The text becomes a graph in which equal subexpressions are one node. Derivatives
// and sums over the opponent's atoms are nodes too, so one evaluator serves for
// values, gradients and moments, and whatever depends on one player is computed once.
package formula

import (
	"math"

	"github.com/papal-go/papal/core"
)

type op uint8

const (
	opConst op = iota
	opVar
	opOne // 1 at each of the opponent's atoms
	opAdd
	opSub
	opMul
	opDiv
	opMin
	opMax
	opPow
	opAtan2
	opCall      // a function of one argument
	opSum       // Σ_j b_j·a over the opponent's atoms
	opSumFinite // the same without the terms that are not finite, for derivatives at singular points
)

// sides is the set of players that a node depends on.
type sides uint8

const both sides = 3

func sideOf(p core.Player) sides { return 1 << p }

type node struct {
	op    op
	a, b  *node
	value float64   // of a constant
	index int       // of a variable, from 0
	fn    *function // of a call
	sides sides
	late  bool // depends on a sum
}

// graph makes each distinct node once.
type graph struct {
	nodes map[node]*node
	sums  map[sumKey]*node
}

func newGraph() *graph { return &graph{nodes: map[node]*node{}, sums: map[sumKey]*node{}} }

func (g *graph) intern(n node) *node {
	if known, ok := g.nodes[n]; ok {
		return known
	}
	g.nodes[n] = &n
	return &n
}

func (g *graph) constant(v float64) *node { return g.intern(node{op: opConst, value: v}) }

func (g *graph) variable(p core.Player, index int) *node {
	return g.intern(node{op: opVar, index: index, sides: sideOf(p)})
}

func (n *node) is(v float64) bool { return n.op == opConst && n.value == v }

func (g *graph) binary(op op, a, b *node) *node {
	switch {
	case a.op == opConst && b.op == opConst:
		result := []float64{0}
		applyBinary(op, result, []float64{a.value}, []float64{b.value})
		return g.constant(result[0])
	case op == opAdd && a.is(0), op == opMul && a.is(1):
		return b
	case (op == opAdd || op == opSub) && b.is(0), (op == opMul || op == opDiv) && b.is(1):
		return a
	case op == opMul && b.op == opConst:
		return g.mul(b, a)
	case op == opMul && a.op == opConst && b.op == opMul && b.a.op == opConst && representable(a.value*b.a.value):
		return g.mul(g.mul(a, b.a), b.b)
	case op == opDiv && b.op == opConst && representable(1/b.value):
		return g.mul(g.constant(1/b.value), a)
	}
	return g.intern(node{op: op, a: a, b: b, sides: a.sides | b.sides, late: a.late || b.late})
}

func representable(v float64) bool { return math.Abs(v) > 1e-150 && math.Abs(v) < 1e150 }

func (g *graph) add(a, b *node) *node { return g.binary(opAdd, a, b) }
func (g *graph) sub(a, b *node) *node { return g.binary(opSub, a, b) }
func (g *graph) mul(a, b *node) *node { return g.binary(opMul, a, b) }
func (g *graph) div(a, b *node) *node { return g.binary(opDiv, a, b) }

func (g *graph) scale(c float64, a *node) *node  { return g.mul(g.constant(c), a) }
func (g *graph) offset(c float64, a *node) *node { return g.add(g.constant(c), a) }
func (g *graph) inverse(a *node) *node           { return g.div(g.constant(1), a) }

func (g *graph) call(name string, a *node) *node {
	fn := functions[name]
	if a.op == opConst {
		return g.constant(fn.scalar(a.value))
	}
	return g.intern(node{op: opCall, fn: fn, a: a, sides: a.sides, late: a.late})
}

// power multiplies out small whole exponents, which is faster and keeps polynomials separable.
func (g *graph) power(base, exponent *node) *node {
	n := exponent.value
	switch {
	case base.is(math.E):
		return g.call("exp", exponent)
	case exponent.op != opConst || base.op == opConst:
	case n == 0.5:
		return g.call("sqrt", base)
	case n != math.Trunc(n) || math.Abs(n) > 64:
	case n < 0:
		return g.inverse(g.power(base, g.constant(-n)))
	case n == 0:
		return g.constant(1)
	case int(n)%2 == 1:
		return g.mul(g.power(base, g.constant(n-1)), base)
	default:
		root := g.power(base, g.constant(n/2))
		return g.mul(root, root)
	}
	return g.binary(opPow, base, exponent)
}

// ordered lists the nodes that the roots need, each after its arguments.
func ordered(roots ...*node) (order []*node) {
	seen := map[*node]bool{}
	var visit func(*node)
	visit = func(n *node) {
		if n != nil && !seen[n] {
			seen[n] = true
			visit(n.a)
			visit(n.b)
			order = append(order, n)
		}
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

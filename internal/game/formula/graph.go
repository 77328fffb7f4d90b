package formula

import (
	"math"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/game/enclosure"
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
	opChoose    // a where c is not 0, and otherwise b
	opCall      // a function of one argument
	opExact     // a, which is also a function of b and c that can be computed exactly where those are whole
	opSum       // Σ_j b_j·a over the opponent's atoms
	opSumFinite // the same without the terms that are not finite, for derivatives at singular points
)

// sides is the set of players that a node depends on.
type sides uint8

const both sides = 3

func sideOf(p core.Player) sides { return 1 << p }

// operation is what a node computes.
type operation struct {
	op      op
	sides   sides
	late    bool // depends on a sum
	a, b, c *node
	value   float64   // of a constant
	inexact *inexact  // of a constant whose value is rounded
	index   int       // of a variable, from 0
	fn      *function // of a call
}

type node struct {
	operation
	id int // in the order of making
}

func (n *node) operands() [3]*node { return [3]*node{n.a, n.b, n.c} }

func (n *node) calls(name string) bool { return n.op == opCall && n.fn == functions[name] }

// graph makes each distinct node once. It grows whenever one of its formulas is compiled,
// which is done under its lock.
type graph struct {
	sync.Mutex
	nodes  map[operation]*node
	sums   map[sumKey]*node
	truths map[*node]bool      // the nodes that are known to be 1 or 0
	folded map[operation]*node // the inexact constants, by what gave them
	exacts map[*node]operation // the nodes that could be opExact
	// scratch and work serve to enclose one operation on constants.
	scratch []enclosure.Model
	work    *enclosure.Workspace
	// literal keeps a sum over atoms round the whole formula, so that it is computed as typed.
	literal bool
}

func newGraph() *graph {
	return &graph{
		nodes:   map[operation]*node{},
		sums:    map[sumKey]*node{},
		truths:  map[*node]bool{},
		folded:  map[operation]*node{},
		exacts:  map[*node]operation{},
		scratch: enclosure.NewModels(4, 0),
		work:    enclosure.NewWorkspace(0),
	}
}

func (g *graph) intern(o operation) *node {
	if known, ok := g.nodes[o]; ok {
		return known
	}
	n := &node{o, len(g.nodes)}
	g.nodes[o] = n
	return n
}

// operation is a node with no simplification. c may be nil.
func (g *graph) operation(op op, a, b, c *node) *node {
	o := operation{op: op, a: a, b: b, c: c}
	for _, operand := range [...]*node{a, b, c} {
		if operand != nil {
			o.sides |= operand.sides
			o.late = o.late || operand.late
		}
	}
	return g.intern(o)
}

// withOperands is what n computes, of other operands.
func (g *graph) withOperands(n, a, b, c *node) *node {
	switch {
	case n.operands() == [3]*node{a, b, c}:
		return n
	case n.op == opCall:
		return g.apply(n.fn, a)
	case n.op == opExact:
		return g.exact(n.fn, a, b, c)
	}
	return g.operation(n.op, a, b, c)
}

func (g *graph) variable(p core.Player, index int) *node {
	return g.intern(operation{op: opVar, index: index, sides: sideOf(p)})
}

// binary simplifies only where the result is the same function of real numbers.
func (g *graph) binary(op op, a, b *node) *node {
	switch {
	case a.op == opConst && b.op == opConst:
		result := []float64{0}
		applyBinary(op, result, []float64{a.value}, []float64{b.value})
		return g.fold(operation{op: op, a: a, b: b}, result[0])
	case op == opAdd && a.is(0), op == opMul && a.is(1):
		return b
	case (op == opAdd || op == opSub) && b.is(0), (op == opMul || op == opDiv) && b.is(1):
		return a
	case op == opSub && a.is(1) && b.oddsOfSigmoid() != nil: // the difference would lose its digits, and hide a cross-entropy's convexity
		return g.sigmoid(b.oddsOfSigmoid())
	case op == opMul && b.op == opConst:
		return g.mul(b, a)
	case op == opMul && a.op == opConst && b.op == opMul && b.a.op == opConst && exactProduct(a.value, b.a.value):
		return g.mul(g.mul(a, b.a), b.b)
	case op == opDiv && b.op == opConst && exactProduct(1/b.value, b.value) && 1/b.value*b.value == 1:
		return g.mul(g.inverse(b), a)
	}
	return g.operation(op, a, b, nil)
}

func exactProduct(a, b float64) bool {
	product := float64(a * b)
	return math.Abs(product) > 1e-150 && math.Abs(product) < 1e150 && math.FMA(a, b, -product) == 0
}

func (g *graph) add(a, b *node) *node { return g.binary(opAdd, a, b) }
func (g *graph) sub(a, b *node) *node { return g.binary(opSub, a, b) }
func (g *graph) mul(a, b *node) *node { return g.binary(opMul, a, b) }
func (g *graph) div(a, b *node) *node { return g.binary(opDiv, a, b) }
func (g *graph) min(a, b *node) *node { return g.binary(opMin, a, b) }
func (g *graph) max(a, b *node) *node { return g.binary(opMax, a, b) }

func (g *graph) scale(c float64, a *node) *node  { return g.mul(g.constant(c), a) }
func (g *graph) offset(c float64, a *node) *node { return g.add(g.constant(c), a) }
func (g *graph) inverse(a *node) *node           { return g.div(g.constant(1), a) }

func (g *graph) call(name string, a *node) *node {
	if name == "sign" {
		return g.sign(a)
	}
	return g.apply(functions[name], a)
}

func (g *graph) apply(fn *function, a *node) *node {
	if a.op == opConst {
		return g.fold(operation{op: opCall, fn: fn, a: a}, fn.scalar(a.value))
	}
	return g.intern(operation{op: opCall, fn: fn, a: a, sides: a.sides, late: a.late})
}

// power multiplies out small whole exponents, which is faster and keeps polynomials separable.
func (g *graph) power(base, exponent *node) *node {
	n := exponent.value
	switch {
	case base.op == opConst && base.value == math.E:
		return g.call("exp", exponent)
	case !exponent.is(n) || base.op == opConst:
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
	seen := map[int]uint64{} // a bit for each id; a map of the nodes themselves would miss the cache on a long formula
	var visit func(*node)
	visit = func(n *node) {
		if n != nil && seen[n.id/64]&(1<<(n.id%64)) == 0 {
			seen[n.id/64] |= 1 << (n.id % 64)
			visit(n.a)
			visit(n.b)
			visit(n.c)
			order = append(order, n)
		}
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

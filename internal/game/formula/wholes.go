package formula

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// Some functions are computed through logarithms or quotients, which round. On whole numbers a user expects them to be exact, as in
// comb(x, y) == 120. So where a domain makes their arguments whole, they get a second way of being computed.

// onWholes is a function at whole arguments, and a bound on its relative error. It is NaN where the usual way must serve.
type onWholes func(a, b float64) (value, rounding float64)

// largestWhole is that up to which float64 holds every whole number.
const largestWhole = 1 << 53

var (
	wholeComb  = &function{onWholes: combOfWholes}
	wholeMod   = &function{onWholes: modOfWholes}
	wholeLog2  = &function{onWholes: exponentOf(2)}
	wholeLog10 = &function{onWholes: exponentOf(10)}
	wholePower = &function{onWholes: func(a, b float64) (float64, float64) { return ifHeld(b >= 0, math.Pow(a, b)) }}
	wholeCalls = map[string]*function{
		"gamma": {onWholes: func(a, _ float64) (float64, float64) { return ifHeld(a > 0, math.Round(math.Gamma(a))) }},
		"sqrt":  {onWholes: rootOf(2)},
		"cbrt":  {onWholes: rootOf(3)},
	}
)

// ifHeld is an exact value, if a condition holds and the value is small enough to be sure of.
func ifHeld(condition bool, value float64) (_, rounding float64) {
	if !condition || !(math.Abs(value) < largestWhole) {
		return math.NaN(), 0
	}
	return value, 0
}

func exponentOf(base float64) onWholes {
	return func(a, _ float64) (float64, float64) {
		exponent := math.Round(math.Log(a) / math.Log(base))
		return ifHeld(a < largestWhole && math.Pow(base, exponent) == a, exponent)
	}
}

func rootOf(degree float64) onWholes {
	return func(a, _ float64) (float64, float64) {
		root := math.Round(math.Pow(a, 1/degree))
		return ifHeld(a < largestWhole && math.Pow(root, degree) == a, root)
	}
}

func modOfWholes(a, b float64) (rest, rounding float64) {
	rest = math.Mod(a, b)
	if rest != 0 && (rest < 0) != (b < 0) {
		rest += b
	}
	return ifHeld(math.Abs(b) < largestWhole, rest+0)
}

func combOfWholes(n, k float64) (value, rounding float64) {
	if k < 0 || k > n || n >= largestWhole {
		return math.NaN(), 0
	}
	k = min(k, n-k)
	product, j := uint64(1), uint64(0)
	for ; j < uint64(k); j++ {
		hi, lo := bits.Mul64(product, uint64(n)-j)
		if hi > j { // the quotient would not fit
			break
		}
		product, _ = bits.Div64(hi, lo, j+1)
	}
	value = float64(product)
	if j == uint64(k) && product <= largestWhole {
		return value, 0
	}
	for rounding = 0x1p-52; j < uint64(k) && value < math.Inf(1); j++ {
		value, rounding = value*((n-float64(j))/float64(j+1)), rounding+0x1p-51
	}
	if math.IsInf(value, 1) {
		return math.NaN(), 0
	}
	return value, rounding
}

// offerExact notes that a node is fn(a, b), for when those turn out to be whole. If they are whole constants, it gives the value.
func (g *graph) offerExact(n *node, fn *function, a, b *node) *node {
	if n.op != opConst {
		g.exacts[n] = operation{fn: fn, b: a, c: b}
		return n
	}
	if !a.is(math.Trunc(a.value)) || !b.is(math.Trunc(b.value)) {
		return n
	}
	value, rounding := fn.onWholes(a.value, b.value)
	switch {
	case math.IsNaN(value):
		return n
	case rounding == 0:
		return g.constant(value)
	}
	return g.intern(operation{op: opConst, value: value, inexact: &inexact{bounds: within(value, rounding), fractionKnown: true}})
}

func within(value, rounding float64) enclosure.Interval {
	return enclosure.Interval{Lo: value * (1 - rounding), Hi: value * (1 + rounding)}
}

// exactOn rewrites the nodes whose arguments may be whole on two domains. A last digit of a power or a root matters only beside a jump.
func (g *graph) exactOn(root *node, domains [2]cloud.Domain) *node {
	if domains[0].Wholes()+domains[1].Wholes() == 0 {
		return root
	}
	order := ordered(root)
	hasSteps := slices.ContainsFunc(order, (*node).isStep)
	rewritten, continuous := map[*node]*node{nil: nil}, map[*node]bool{}
	mayBeWhole := func(n *node) bool { return n.op == opConst || rewritten[n] != nil && !continuous[n] }
	for _, n := range order {
		isContinuous := n.op == opVar && !domains[n.player()].Whole(n.index) || continuous[n.a] || continuous[n.b] || continuous[n.c]
		continuous[n] = isContinuous && !n.isStep()
		rewritten[n] = g.withOperands(n, rewritten[n.a], rewritten[n.b], rewritten[n.c])
		exact := g.exacts[n]
		if hasSteps && exact.fn == nil {
			exact = exactOperation(n)
		}
		if exact.fn != nil && mayBeWhole(exact.b) && mayBeWhole(exact.c) {
			rewritten[n] = g.exact(exact.fn, rewritten[n], cmp.Or(rewritten[exact.b], exact.b), cmp.Or(rewritten[exact.c], exact.c))
		}
	}
	return rewritten[root]
}

func exactOperation(n *node) operation {
	if n.op == opPow {
		return operation{fn: wholePower, b: n.a, c: n.b}
	}
	for name, fn := range wholeCalls {
		if n.calls(name) {
			return operation{fn: fn, b: n.a, c: n.a}
		}
	}
	return operation{}
}

// exact is fn(a, b) wherever that has a value, and otherwise usual.
func (g *graph) exact(fn *function, usual, a, b *node) *node {
	return g.intern(operation{op: opExact, fn: fn, a: usual, b: a, c: b, sides: usual.sides | a.sides | b.sides})
}

// at is NaN unless both arguments are whole.
func (f onWholes) at(a, b float64) (value, rounding float64) {
	if a != math.Trunc(a) || b != math.Trunc(b) {
		return math.NaN(), 0
	}
	return f(a, b)
}

// apply takes operands of length 1 as scalars.
func (f onWholes) apply(dst, usual, a, b []float64) {
	at := func(operand []float64, i int) float64 { return operand[min(i, len(operand)-1)] }
	for i := range dst {
		dst[i], _ = f.at(at(a, i), at(b, i))
		if math.IsNaN(dst[i]) {
			dst[i] = at(usual, i)
		}
	}
}

func (f onWholes) enclose(m, usual *enclosure.Model, a, b enclosure.Interval) {
	value, rounding := math.NaN(), 0.0
	if a.Lo == a.Hi && b.Lo == b.Hi {
		value, rounding = f.at(a.Lo, b.Lo)
	}
	if math.IsNaN(value) {
		m.Set(usual)
	} else {
		m.SetRange(within(value, rounding))
	}
}

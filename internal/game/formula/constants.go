package formula

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/papal-go/papal/internal/game/enclosure"
)

// inexact describes a constant that float64 cannot hold, such as 1/3 or exp(−800). The vector code uses
// the node's rounded value, and a proof uses these bounds, so that it is about the formula as typed.
type inexact struct {
	bounds enclosure.Interval
	from   operation // that gave it
	// undecided marks a constant that depends on a jump, where the bounds cannot tell which side it is on.
	undecided bool

	fraction      *big.Rat // its exact value, or nil if that is not a fraction of a manageable size
	fractionKnown bool
}

// bounds holds the true value of a constant.
func (n *node) bounds() enclosure.Interval {
	if n.inexact != nil {
		return n.inexact.bounds
	}
	return enclosure.Point(n.value)
}

// is reports a constant that is exactly v.
func (n *node) is(v float64) bool { return n.op == opConst && n.inexact == nil && n.value == v }

// isTrue reports a constant that is certainly not 0.
func (n *node) isTrue() bool { return n.op == opConst && !n.bounds().Has(0) }

func (g *graph) constant(v float64) *node {
	o := operation{op: opConst, value: v}
	if v == 0 && math.Signbit(v) { // −0 equals 0 as a key, but 1/−0 is not 1/0
		o.index = -1
	}
	return g.intern(o)
}

// irrational is a constant such as π, given its nearest float64.
func (g *graph) irrational(nearest float64) *node {
	from := operation{op: opConst, value: nearest}
	if g.folded[from] == nil {
		g.folded[from] = g.intern(operation{
			op:      opConst,
			value:   nearest,
			inexact: &inexact{bounds: enclosure.Around(nearest), from: from, fractionKnown: true},
		})
	}
	return g.folded[from]
}

// fold is the constant that an operation on constants gives. rounded is its result in float64.
func (g *graph) fold(from operation, rounded float64) *node {
	bounds := g.enclose(from)
	if bounds.Lo == bounds.Hi || math.IsNaN(rounded) {
		return g.constant(rounded)
	}
	if g.folded[from] == nil {
		g.folded[from] = g.foldAfresh(&inexact{bounds: bounds, from: from}, rounded)
	}
	return g.folded[from]
}

func (g *graph) foldAfresh(c *inexact, rounded float64) *node {
	// Fractions are slow, so they are used only where the rounding could matter: where digits have been
	// lost, or next to a multiple of ½, where a comparison, a rounding or a power changes its nature.
	nextToJump := math.Floor(2*c.bounds.Hi) >= 2*c.bounds.Lo
	if (nextToJump || lostDigits(c.bounds, rounded)) && c.exactValue() != nil {
		nearest, exact := c.fraction.Float64()
		if exact {
			return g.constant(nearest)
		}
		rounded, c.bounds = nearest, enclosure.Around(nearest)
	}
	c.undecided = c.from.op == opChoose || c.from.op == opCall && c.from.fn.enclosed.Jumps()
	for _, operand := range [...]*node{c.from.a, c.from.b} {
		c.undecided = c.undecided || operand != nil && operand.inexact != nil && operand.inexact.undecided
	}
	return g.intern(operation{op: opConst, value: rounded, inexact: c})
}

// enclose bounds the result of an operation on constants.
func (g *graph) enclose(o operation) enclosure.Interval {
	one := gate{node: &node{operation: o}, dst: 3, a: 0, b: 1, c: -1}
	for place, operand := range one.operands() {
		if operand != nil {
			g.scratch[place].SetRange(operand.bounds())
		}
	}
	if o.c != nil {
		one.c = 2
	}
	one.run(g.scratch, g.work)
	return g.scratch[one.dst].Range
}

// lostDigits reports a constant of which overflow, underflow or cancellation has left fewer than nine digits.
func lostDigits(bounds enclosure.Interval, rounded float64) bool {
	return math.IsInf(rounded, 0) || bounds.Width() > 1e-9*math.Abs(rounded)
}

// mostFractionBits keeps exact arithmetic quick. It holds the product of several of the smallest float64s.
const mostFractionBits = 1 << 13

// exactValue is the constant as a fraction, or nil.
func (c *inexact) exactValue() *big.Rat {
	if !c.fractionKnown {
		c.fraction, c.fractionKnown = c.from.exactResult(), true
		if c.fraction != nil && bitsOf(c.fraction) > mostFractionBits {
			c.fraction = nil
		}
	}
	return c.fraction
}

func bitsOf(r *big.Rat) int { return r.Num().BitLen() + r.Denom().BitLen() }

// fractionOf reads a short decimal such as 0.1 as one tenth, and any other float64 as itself.
func fractionOf(n *node) *big.Rat {
	const mostTypedDigits = 15 // so many always come back from float64 as they were typed
	if n.inexact != nil {
		return n.inexact.exactValue()
	}
	text := strconv.FormatFloat(n.value, 'e', -1, 64)
	digits, _, _ := strings.Cut(strings.TrimPrefix(text, "-"), "e")
	if decimal, ok := new(big.Rat).SetString(text); ok && len(digits) <= mostTypedDigits+len(".") {
		return decimal
	}
	return new(big.Rat).SetFloat64(n.value) // nil for an infinity
}

// exactResult is nil unless the operation takes fractions to a fraction.
func (o operation) exactResult() *big.Rat {
	a := fractionOf(o.a)
	if a == nil || o.op == opChoose {
		return nil
	}
	if o.op == opCall {
		return exactCall(o.fn, a)
	}
	b, result := fractionOf(o.b), new(big.Rat)
	switch {
	case b == nil:
		return nil
	case o.op == opAdd:
		return result.Add(a, b)
	case o.op == opSub:
		return result.Sub(a, b)
	case o.op == opMul:
		return result.Mul(a, b)
	case o.op == opDiv && b.Sign() != 0:
		return result.Quo(a, b)
	case o.op == opMin && a.Cmp(b) <= 0, o.op == opMax && a.Cmp(b) >= 0:
		return a
	case o.op == opMin, o.op == opMax:
		return b
	case o.op == opPow && b.IsInt() && a.Sign() != 0 && math.Abs(o.b.value)*float64(bitsOf(a)) <= mostFractionBits:
		exponent := new(big.Int).Abs(b.Num())
		result.SetFrac(new(big.Int).Exp(a.Num(), exponent, nil), new(big.Int).Exp(a.Denom(), exponent, nil))
		if b.Sign() < 0 {
			result.Inv(result)
		}
		return result
	}
	return nil
}

func exactCall(fn *function, a *big.Rat) *big.Rat {
	if fn == functions["abs"] {
		return new(big.Rat).Abs(a)
	}
	if !fn.enclosed.Jumps() {
		return nil
	}
	// Every jump is at a multiple of ½, so the middle between two of those stands for all that lies between them.
	halves, rest := new(big.Int).DivMod(new(big.Int).Lsh(a.Num(), 1), a.Denom(), new(big.Int))
	const mostBits = 50 // so that float64 holds that middle
	if halves.BitLen() > mostBits {
		return nil
	}
	standIn := float64(halves.Int64())/2 + float64(rest.Sign())/4
	return new(big.Rat).SetFloat64(fn.scalar(standIn))
}

package formula

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// safeExponent is a quarter of the one that overflows, so that a few such factors can be multiplied.
const safeExponent = 170

// scaled is the number mantissa·exp(exponent). A nil exponent is 0.
type scaled struct{ mantissa, exponent *node }

// stabiliser rewrites a finite expression whose parts overflow or underflow, such as
// log(1 + exp(1000·x)) or exp(a)/(exp(a) + exp(b)). It carries each large exponent apart
// from its mantissa, up to where a logarithm or a quotient cancels it. The result is the
// same function of real numbers.
type stabiliser struct {
	*graph
	ranges map[*node]enclosure.Interval
	plain  map[*node]*node
	scaled map[*node]scaled
}

func (f *Formula) stabilised(domains [2]cloud.Domain) *node {
	s := stabiliser{graph: f.graph, plain: map[*node]*node{}, scaled: map[*node]scaled{}}
	order := ordered(f.root)
	if !slices.ContainsFunc(order, grows) {
		return f.root
	}
	s.ranges = rangesOn(order, domains)
	for _, n := range order {
		s.plain[n] = s.withOperands(n, s.plain[n.a], s.plain[n.b], s.plain[n.c])
		if form, ok := s.scale(n); ok {
			s.scaled[n] = form
		}
		if cancelled := s.cancel(n); cancelled != nil {
			s.plain[n] = cancelled
		}
	}
	return s.plain[f.root]
}

// grows reports an exponential.
func grows(n *node) bool {
	return n.op == opPow || n.calls("exp") || n.calls("expm1") || n.calls("cosh") || n.calls("sinh")
}

func (s stabiliser) of(n *node) scaled {
	if form, ok := s.scaled[n]; ok {
		return form
	}
	return scaled{mantissa: s.plain[n]}
}

func (s stabiliser) isScaled(n *node) bool { return s.scaled[n].exponent != nil }

func (s stabiliser) orZero(exponent *node) *node { return cmp.Or(exponent, s.constant(0)) }

// scale gives n an exponent, if it has a large exponential among its terms or factors.
func (s stabiliser) scale(n *node) (_ scaled, ok bool) {
	if n.a == nil {
		return scaled{}, false
	}
	a, b, one := s.of(n.a), s.of(n.b), s.constant(1)
	switch {
	case n.op == opPow && n.a.op == opConst && n.a.value > 0:
		rate := s.call("log", n.a)
		return scaled{one, s.mul(rate, s.plain[n.b])}, !(math.Abs(rate.value)*s.ranges[n.b].Size() < safeExponent)
	case grows(n) && n.op == opCall:
		return s.exponential(n), !(s.ranges[n.a].Size() < safeExponent)
	case a.exponent == nil && b.exponent == nil:
		return scaled{}, false
	case n.op == opAdd || n.op == opSub:
		return s.join(n.op, a, b), true
	case n.op == opMul:
		return scaled{s.mul(a.mantissa, b.mantissa), s.add(s.orZero(a.exponent), s.orZero(b.exponent))}, true
	case n.op == opDiv:
		return scaled{s.div(a.mantissa, b.mantissa), s.sub(s.orZero(a.exponent), s.orZero(b.exponent))}, true
	case n.calls("sqrt"):
		return scaled{s.call("sqrt", a.mantissa), s.graph.scale(0.5, a.exponent)}, true
	case n.op == opPow && b.exponent == nil:
		return scaled{s.power(a.mantissa, b.mantissa), s.mul(b.mantissa, a.exponent)}, true
	}
	return scaled{}, false
}

func (s stabiliser) exponential(n *node) scaled {
	argument, half := s.plain[n.a], s.constant(0.5)
	up := scaled{half, argument}
	down := scaled{half, s.graph.scale(-1, argument)}
	switch {
	case n.calls("cosh"):
		return s.join(opAdd, up, down)
	case n.calls("sinh"): // by expm1, which keeps its digits near 0
		size := s.call("abs", argument)
		return scaled{s.mul(s.graph.scale(-0.5, s.sign(argument)), s.call("expm1", s.graph.scale(-2, size))), size}
	case n.calls("expm1"):
		above := s.max(argument, s.constant(0))
		under := s.min(argument, s.constant(0))
		return scaled{s.sub(s.call("expm1", under), s.call("expm1", s.graph.scale(-1, above))), above}
	}
	return scaled{s.constant(1), argument}
}

// join adds or subtracts, at the larger of the two exponents.
func (s stabiliser) join(op op, a, b scaled) scaled {
	p, q := s.orZero(a.exponent), s.orZero(b.exponent)
	lead := s.sub(p, q)
	shrunk := func(mantissa, by *node) *node { return s.mul(mantissa, s.call("exp", s.min(by, s.constant(0)))) }
	return scaled{s.binary(op, shrunk(a.mantissa, lead), shrunk(b.mantissa, s.graph.scale(-1, lead))), s.max(p, q)}
}

// cancel is a form of n in which large exponents cancel, or nil if it needs none.
func (s stabiliser) cancel(n *node) *node {
	logarithm := func(a scaled) *node { return s.add(s.call("log", a.mantissa), a.exponent) }
	switch {
	case !s.isScaled(n.a):
		return nil
	case n.calls("log") && n.a.op == opAdd && n.a.a.is(1) && n.a.b.calls("exp"):
		return s.call("softplus", s.plain[n.a.b.a])
	case n.calls("log1p") && n.a.calls("exp"):
		return s.call("softplus", s.plain[n.a.a])
	case n.calls("log"):
		return logarithm(s.of(n.a))
	case n.calls("log1p") && s.ranges[n.a].Hi > math.Exp(safeExponent):
		return logarithm(s.join(opAdd, scaled{mantissa: s.constant(1)}, s.of(n.a)))
	case !s.isScaled(n):
		return nil
	case n.op == opDiv && s.isScaled(n.b),
		s.overflows(n) && (n.op == opMul && s.isScaled(n.b) || n.op == opPow || n.calls("sqrt")):
		return s.mul(s.scaled[n].mantissa, s.call("exp", s.scaled[n].exponent))
	}
	return nil
}

// overflows reports that an operand of n can be too large to hold.
func (s stabiliser) overflows(n *node) bool {
	// This is near the largest float64.
	const large = 1e300
	return !(s.ranges[n.a].Size() < large && s.ranges[n.b].Size() < large)
}

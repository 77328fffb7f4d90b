package formula

import (
	"slices"

	"github.com/papal-go/papal/internal/game/enclosure"
)

// timesLog is u·log|u|. Only proofs use it, so it has no vector code.
var timesLog = &function{enclosed: enclosure.TimesLog, curve: TimesLog}

// logRewriter finds the products in which a factor u meets log u, such as x·log(x/y) or √x·(1 − log x).
// Each is finite as u goes to 0, but an enclosure of its factors one by one is not.
type logRewriter struct {
	*graph
	hasLog map[*node]bool
}

// deepestFactor bounds how far into a product the rewriter looks, since named parts can make one exponentially long.
const deepestFactor = 6

// withTimesLog is the same function as root, with those products written through timesLog.
func (g *graph) withTimesLog(root *node) *node {
	order := ordered(root)
	if !slices.ContainsFunc(order, func(n *node) bool { return n.calls("log") || n.op == opPow }) {
		return root
	}
	r := logRewriter{g, map[*node]bool{}}
	done := map[*node]*node{}
	for _, typed := range order {
		if typed.isXLogY() {
			done[typed] = done[typed.a]
			continue
		}
		n := g.withOperands(typed, done[typed.a], done[typed.b], done[typed.c])
		r.hasLog[n] = n.calls("log") || r.hasLog[n.a] || r.hasLog[n.b]
		done[typed] = r.rewrite(n)
	}
	return done[root]
}

func (r logRewriter) rewrite(n *node) *node {
	switch {
	case n.op == opMul && r.hasLog[n]:
		for _, pair := range [][2]*node{{n.a, n.b}, {n.b, n.a}} {
			if product := r.product(pair[0], pair[1]); product != nil {
				return product
			}
		}
	case n.op == opPow && n.a.op != opConst:
		// a^b is exp(b·log a) only for a positive a, so the gate keeps both and chooses on each cell.
		logarithm := r.call("log", n.a)
		r.hasLog[logarithm] = true
		if exponent := r.product(n.b, logarithm); exponent != nil {
			return r.operation(opPow, n.a, n.b, r.call("exp", exponent))
		}
	}
	return n
}

// product is a·b, if a factor of a meets its logarithm in b. Otherwise it is nil.
func (r logRewriter) product(a, b *node) *node {
	for _, factor := range factorsOf(a, 0) {
		if inner := r.times(factor, b, 0); inner != nil {
			return r.mul(r.without(a, factor, 0), inner)
		}
	}
	return nil
}

// factorsOf lists the factors of n that are not constant, leaving out denominators.
func factorsOf(n *node, depth int) []*node {
	switch {
	case n.op == opConst:
		return nil
	case n.op == opMul && depth < deepestFactor:
		return append(factorsOf(n.a, depth+1), factorsOf(n.b, depth+1)...)
	case n.op == opDiv && depth < deepestFactor:
		return factorsOf(n.a, depth+1)
	}
	return []*node{n}
}

// without is n with one of its factors taken out, or nil if it has no such factor.
func (r logRewriter) without(n, factor *node, depth int) *node {
	if n == factor {
		return r.constant(1)
	}
	if n.op != opMul && n.op != opDiv || depth == deepestFactor {
		return nil
	}
	if rest := r.without(n.a, factor, depth+1); rest != nil {
		return r.binary(n.op, rest, n.b)
	}
	if rest := r.without(n.b, factor, depth+1); rest != nil && n.op == opMul {
		return r.mul(n.a, rest)
	}
	return nil
}

// times is factor·n, multiplied into n as far as a logarithm that it meets. It is nil if it meets none.
func (r logRewriter) times(factor, n *node, depth int) *node {
	if !r.hasLog[n] || depth == deepestFactor {
		return nil
	}
	if n.calls("log") {
		return r.timesLogOf(factor, n.a)
	}
	a, b := r.times(factor, n.a, depth+1), r.times(factor, n.b, depth+1)
	switch {
	case a == nil && b == nil:
		return nil
	case n.op == opAdd || n.op == opSub:
		if a == nil {
			a = r.mul(factor, n.a)
		} else if b == nil {
			b = r.mul(factor, n.b)
		}
		return r.binary(n.op, a, b)
	case a != nil && (n.op == opMul || n.op == opDiv):
		return r.binary(n.op, a, n.b)
	case n.op == opMul:
		return r.mul(n.a, b)
	}
	return nil
}

// timesLogOf is factor·log|argument|, if the factor is a power of one of the argument's factors or divisors.
func (r logRewriter) timesLogOf(factor, argument *node) *node {
	base, exponent := factor, r.constant(1)
	if factor.calls("sqrt") && r.without(argument, factor, 0) == nil {
		base, exponent = factor.a, r.constant(0.5)
	} else if factor.op == opPow && factor.b.op == opConst && factor.b.isTrue() {
		base, exponent = factor.a, factor.b
	}
	rest := r.without(argument, base, 0)
	if rest == nil && argument.op == opDiv {
		if divisor := r.without(argument.b, base, 0); divisor != nil {
			rest, exponent = r.div(argument.a, divisor), r.scale(-1, exponent)
		}
	}
	if rest == nil {
		return nil
	}
	ofRest := r.timesLogOf(factor, rest)
	if ofRest == nil {
		ofRest = r.mul(factor, r.call("log", r.call("abs", rest)))
	}
	return r.add(r.div(r.apply(timesLog, factor), exponent), ofRest)
}

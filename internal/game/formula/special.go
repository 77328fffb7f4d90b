package formula

import (
	"math"
	"math/big"

	"github.com/papal-go/papal/internal/game/enclosure"
)

// The functions of statistics, each as SciPy defines it.

// digamma appears only in gradients, so it needs no enclosure.
var digamma = &function{rules: rules{scalar: enclosure.Digamma}}

// sharedNames are functions whose names a parameter, a part or an index may also have, and then keeps.
var sharedNames = []string{
	"comb", "choose", "binomial", "factorial", "gamma", "lgamma", "gammaln", "erfc", "normcdf", "ndtr", "normpdf", "mod", "xlogy", "mean",
}

// mostExact is the largest number whose factorial is computed exactly, which takes well under a millisecond.
const mostExact = 2000

// isCount reports a constant that is whole and not negative, and has an exact factorial.
func (n *node) isCount() bool {
	return n.is(math.Trunc(n.value)) && n.value >= 0 && n.value <= mostExact
}

// count is the constant for a whole number of any size.
func (g *graph) count(n *big.Int) *node {
	nearest, accuracy := new(big.Float).SetInt(n).Float64()
	if accuracy == big.Exact {
		return g.constant(nearest)
	}
	return g.irrational(nearest)
}

// ifNotNegative is a value, or 0 where a is negative.
func (g *graph) ifNotNegative(a, value *node) *node {
	return g.choose(g.compare(">=", a, g.constant(0)), value, g.constant(0))
}

func (g *graph) factorial(n *node) *node {
	if n.isCount() {
		return g.count(new(big.Int).MulRange(1, int64(n.value)))
	}
	return g.ifNotNegative(n, g.call("gamma", g.offset(1, n)))
}

// comb is Γ(n+1)/(Γ(k+1)·Γ(n−k+1)), and 0 unless k is from 0 to n.
func (g *graph) comb(n, k *node) *node { return g.offerExact(g.combOfReals(n, k), wholeComb, n, k) }

func (g *graph) combOfReals(n, k *node) *node {
	const mostFactors = 16 // of a product, which is exact for a whole n and quicker than logarithms
	rest := g.sub(n, k)
	switch {
	case n.isCount() && k.isCount():
		return g.count(new(big.Int).Binomial(int64(n.value), int64(k.value)))
	case k.isCount() && k.value <= mostFactors:
		product := g.constant(1)
		for j := 0.0; j < k.value; j++ {
			product = g.div(g.mul(product, g.offset(-j, n)), g.constant(j+1))
		}
		return g.ifNotNegative(rest, product)
	}
	logFactorial := func(a *node) *node { return g.call("lgamma", g.offset(1, a)) }
	ratio := g.call("exp", g.sub(logFactorial(n), g.add(logFactorial(k), logFactorial(rest))))
	return g.ifNotNegative(g.min(k, rest), ratio)
}

// mod has the sign of b, as in Python.
func (g *graph) mod(a, b *node) *node {
	if a.op == opConst && b.op == opConst { // the dividend may be a power that float64 cannot hold
		whole, divisor := fractionOf(a), fractionOf(b)
		if whole != nil && divisor != nil && whole.IsInt() && divisor.IsInt() && divisor.Sign() > 0 {
			return g.count(new(big.Int).Mod(whole.Num(), divisor.Num()))
		}
	}
	return g.offerExact(g.sub(a, g.mul(b, g.call("floor", g.div(a, b)))), wholeMod, a, b)
}

// xlogy is a·log b, and 0 where a is.
func (g *graph) xlogy(a, b *node) *node {
	return g.choose(a, g.mul(a, g.call("log", b)), g.constant(0))
}

// isXLogY reports a choice that is only there to give 0·log 0 a value. It is no jump, and an enclosure of the product holds it.
func (n *node) isXLogY() bool {
	if n.op != opChoose || n.a.op != opMul || !n.b.is(0) {
		return false
	}
	isLog := func(factor *node) bool { return factor.calls("log") || factor.op == opConst }
	return n.a.a == n.c && isLog(n.a.b) || n.a.b == n.c && isLog(n.a.a)
}

// ofNormal takes a point, and then perhaps a mean and a standard deviation.
func ofNormal(build func(g *graph, standardised, deviation *node) *node) composite {
	return composite{arity: 1, optional: 2, build: func(g *graph, arguments []*node) *node {
		a := append(arguments, []*node{g.constant(0), g.constant(1)}[len(arguments)-1:]...)
		deviation := g.choose(g.compare(">", a[2], g.constant(0)), a[2], g.constant(math.NaN()))
		return build(g, g.div(g.sub(a[0], a[1]), deviation), deviation)
	}}
}

func (g *graph) normcdf(z, _ *node) *node {
	return g.scale(0.5, g.call("erfc", g.mul(g.irrational(-1/math.Sqrt2), z)))
}

func (g *graph) normpdf(z, deviation *node) *node {
	return g.div(g.mul(g.irrational(1/(math.Sqrt2*math.SqrtPi)), g.call("exp", g.scale(-0.5, g.mul(z, z)))), deviation)
}

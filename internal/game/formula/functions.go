package formula

import (
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// function is all that is known of a function of one argument: its value, its slope, its enclosure and its curvature. The last two are
// written in packages enclosure and convex, which do the interval arithmetic.
type function struct {
	rules
	enclosed    *enclosure.Function
	curve       Kind     // its step in a Composition, or Variable if it has none of its own
	givesWholes bool     // of a table that holds only whole numbers
	onWholes    onWholes // of an opExact, which has nothing else
}

// rules compute a function and its derivative.
type rules struct {
	scalar func(float64) float64
	vector func(dst, x []float64) // nil to call scalar on each; dst is never x
	// slope is the derivative at x, where the function's own node is fx. nil is zero.
	slope func(g *graph, x, fx *node) *node
}

var functions = map[string]*function{}

func init() { // the slopes refer to the map
	plusSquare := func(g *graph, c, sign float64, x *node) *node { return g.offset(c, g.scale(sign, g.mul(x, x))) }
	overRoot := func(numerator, c, sign float64) func(*graph, *node, *node) *node {
		return func(g *graph, x, _ *node) *node {
			return g.div(g.constant(numerator), g.call("sqrt", plusSquare(g, c, sign, x)))
		}
	}
	of := func(factor float64, name string) func(*graph, *node, *node) *node {
		return func(g *graph, x, _ *node) *node { return g.scale(factor, g.call(name, x)) }
	}
	table := map[string]rules{
		"softplus": {enclosure.Softplus, vectorSoftplus, func(g *graph, x, _ *node) *node { return g.sigmoid(x) }},
		"sin":      {math.Sin, kernel.Sin.Apply, of(1, "cos")},
		"cos":      {math.Cos, kernel.Cos.Apply, of(-1, "sin")},
		"exp":      {math.Exp, kernel.Exp.Apply, of(1, "exp")},
		"log":      {kernel.Logarithm, kernel.Log.Apply, func(g *graph, x, _ *node) *node { return g.inverse(x) }},
		"sqrt": {
			math.Sqrt,
			kernel.Sqrt.Apply,
			func(g *graph, _, fx *node) *node { return g.div(g.constant(0.5), fx) },
		},
		"tanh": {
			math.Tanh,
			kernel.Tanh.Apply,
			func(g *graph, _, fx *node) *node { return g.sub(g.constant(1), g.mul(fx, fx)) },
		},
		"abs":   {math.Abs, kernel.Abs.Apply, of(1, "sign")},
		"sign":  {kernel.SignOf, kernel.Sign.Apply, nil},
		"sinh":  {math.Sinh, nil, of(1, "cosh")},
		"cosh":  {math.Cosh, nil, of(1, "sinh")},
		"asin":  {enclosure.Arcsine, nil, overRoot(1, 1, -1)},
		"acos":  {enclosure.Arccosine, nil, overRoot(-1, 1, -1)},
		"asinh": {math.Asinh, nil, overRoot(1, 1, 1)},
		"acosh": {math.Acosh, nil, overRoot(1, -1, 1)},
		"atan":  {math.Atan, nil, func(g *graph, x, _ *node) *node { return g.inverse(plusSquare(g, 1, 1, x)) }},
		"atanh": {math.Atanh, nil, func(g *graph, x, _ *node) *node { return g.inverse(plusSquare(g, 1, -1, x)) }},
		"cbrt":  {math.Cbrt, nil, func(g *graph, _, fx *node) *node { return g.div(g.constant(1.0/3), g.mul(fx, fx)) }},
		"expm1": {math.Expm1, nil, of(1, "exp")},
		"log1p": {math.Log1p, nil, func(g *graph, x, _ *node) *node { return g.inverse(g.offset(1, x)) }},
		"erf": {math.Erf, nil, func(g *graph, x, _ *node) *node {
			return g.scale(2/math.SqrtPi, g.call("exp", plusSquare(g, 0, -1, x)))
		}},
		"erfc": {math.Erfc, nil, func(g *graph, x, _ *node) *node {
			return g.scale(-2/math.SqrtPi, g.call("exp", plusSquare(g, 0, -1, x)))
		}},
		"lgamma": {enclosure.LogGamma, nil, func(g *graph, x, _ *node) *node { return g.apply(digamma, x) }},
		"gamma":  {math.Gamma, nil, func(g *graph, x, fx *node) *node { return g.mul(fx, g.apply(digamma, x)) }},
		"floor":  {math.Floor, nil, nil},
		"ceil":   {math.Ceil, nil, nil},
		"round":  {math.Round, nil, nil},
		"rint":   {math.RoundToEven, nil, nil},
	}
	curves := map[string]Kind{"exp": Exp, "log": Log, "abs": Norm}
	for name, r := range table {
		functions[name] = &function{rules: r, enclosed: enclosure.Functions[name], curve: curves[name]}
	}
}

// vectorSoftplus is max(x, 0) + log1p(exp(−|x|)).
func vectorSoftplus(dst, x []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	small, logs := memory.Like(dst), memory.Like(dst)
	kernel.Abs.Apply(small, x)
	kernel.Mul.Apply(small, small, []float64{-1})
	kernel.Exp.Apply(small, small)
	kernel.Add.Apply(dst, small, []float64{1})
	kernel.Log.Apply(logs, dst)
	// What the sum has lost of the small term, over the sum, is what the logarithm lacks.
	lost := memory.Like(dst)
	kernel.Sub.Apply(lost, dst, []float64{1})
	kernel.Sub.Apply(lost, small, lost)
	kernel.Div.Apply(lost, lost, dst)
	kernel.Max.Apply(dst, x, []float64{0})
	kernel.Add.Apply(dst, dst, logs)
	kernel.Add.Apply(dst, dst, lost)
}

// applyBinary takes operands of length 1 as scalars. dst is neither operand.
func applyBinary(op op, dst, a, b []float64) {
	at := func(operand []float64, i int) float64 { return operand[min(i, len(operand)-1)] }
	switch {
	case op == opAtan2:
		for i := range dst {
			dst[i] = math.Atan2(at(a, i), at(b, i))
		}
	case op == opPow && len(dst) == 1:
		dst[0] = enclosure.Power(a[0], b[0])
	case op == opPow:
		kernel.Max.Apply(dst, a, []float64{kernel.SmallestNormal})
		kernel.Log.Apply(dst, dst)
		kernel.Mul.Apply(dst, dst, b)
		kernel.Exp.Apply(dst, dst)
		for i := range dst {
			if at(a, i) < kernel.SmallestNormal || math.IsNaN(dst[i]) {
				dst[i] = enclosure.Power(at(a, i), at(b, i))
			}
		}
	default:
		(kernel.Add + kernel.Operator(op-opAdd)).Apply(dst, a, b)
	}
}

func (f *function) apply(dst, x []float64) {
	if f.vector != nil {
		f.vector(dst, x)
		return
	}
	for i := range dst {
		dst[i] = f.scalar(x[i])
	}
}

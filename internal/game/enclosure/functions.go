package enclosure

import (
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Margin is the error allowed to a function of package math, which are not correctly rounded:
// 64 units in the last place. A test holds them to a quarter of it. It is relative, except near
// the zeros of sin and cos, where it is absolute.
const Margin = 0x1p-46

// Function is what is needed to enclose a function of one variable.
type Function struct {
	// Range holds its values on an interval.
	Range func(Interval) Interval
	// taylor is its value and two derivatives at c, and a bound on the size of its third
	// derivative on an interval that holds c. The bound is infinite or NaN where it has
	// none, and taylor is nil for a function that is constant between jumps.
	taylor func(c float64, on Interval) (value, first, second, third float64)
	// absolute is the error of those three numbers besides their relative Margin.
	absolute float64
	// extra, if not nil, is a further relative error at a point.
	extra func(c float64) float64
}

// Jumps reports whether f is constant between jumps.
func (f *Function) Jumps() bool { return f.taylor == nil && f != Abs }

// nearOverflow is below the least result for which package math gives up early.
const nearOverflow = 1e307

func widened(v, margin float64) Interval {
	if math.Abs(v) > nearOverflow {
		return Interval{nearOverflow / 2, infinity}.Mul(Point(math.Copysign(1, v)))
	}
	slack := math.Abs(v)*margin + tiny
	return Interval{v - slack, v + slack}.orWhole()
}

// rising is the range of a function that never falls, given its domain and its image.
func rising(f func(float64) float64, domain, image Interval) func(Interval) Interval {
	at := func(z float64) Interval {
		v := f(z)
		if z == 0 || z == 1 && v == 0 { // where each of these functions is exact
			return Point(v)
		}
		bounds := widened(v, Margin)
		if v > 0 { // an underflow does not change the sign
			bounds.Lo = max(bounds.Lo, 0)
		} else if v < 0 {
			bounds.Hi = min(bounds.Hi, minusZero)
		}
		return bounds
	}
	return func(a Interval) Interval {
		if !a.meets(domain) {
			return Whole
		}
		a = a.Intersect(domain)
		return Interval{at(a.Lo).Lo, at(a.Hi).Hi}.Intersect(image)
	}
}

// roundedZero is how negative the argument of a root may be through rounding alone, as that of
// √(1 − |x|²) is on the rim of a ball. Its root is then taken as 0.
const roundedZero = 1e-12

// squareRoot is exact for a perfect square, since IEEE 754 rounds a root correctly.
func squareRoot(a Interval) Interval {
	if a.Hi < -roundedZero {
		return Whole
	}
	at := func(z float64) Interval {
		root := math.Sqrt(max(z, 0))
		if Point(root).Square() == Point(max(z, 0)) {
			return Point(root)
		}
		return Around(root)
	}
	return Interval{at(a.Lo).Lo, at(a.Hi).Hi}
}

func steps(f func(float64) float64) *Function {
	return &Function{Range: func(a Interval) Interval { return Interval{f(a.Lo), f(a.Hi)} }}
}

// RangeInside is the range of a function that jumps, on an interval without its two ends.
func (f *Function) RangeInside(a Interval) Interval {
	// The jumps are at multiples of ½. Below this size, the float64 next to one is not another.
	const largest = 0x1p50
	inward := func(end, toward float64) float64 {
		if math.Abs(end) < largest && 2*end == math.Round(2*end) {
			return math.Nextafter(end, toward)
		}
		return end
	}
	inside := Interval{inward(a.Lo, a.Hi), inward(a.Hi, a.Lo)}
	if !(inside.Lo < inside.Hi) {
		return f.Range(a)
	}
	return f.Range(inside)
}

// wave is the range of sin or cos, whose peaks are at (peak + 2k)·π.
func wave(f func(float64) float64, peak float64) func(Interval) Interval {
	at := func(z float64) Interval {
		v := f(z)
		slack := max(Margin*min(1, max(math.Abs(z), math.Abs(v))), math.SmallestNonzeroFloat64)
		if z == 0 {
			return Point(v)
		}
		return Interval{sumBelow(v, -slack), sumAbove(v, slack)}
	}
	return func(a Interval) Interval {
		if !(a.Hi-a.Lo < 2*math.Pi) {
			return unit
		}
		bounds := at(a.Lo).Hull(at(a.Hi))
		slack := 4 * epsilon * (a.Size() + 1)
		first := math.Ceil(a.Lo/math.Pi - peak - slack)
		last := math.Floor(a.Hi/math.Pi - peak + slack)
		switch {
		case a.Lo == a.Hi || first > last:
		case first < last:
			return unit
		case math.Floor(first/2) == first/2:
			bounds.Hi = 1
		default:
			bounds.Lo = -1
		}
		return bounds.Intersect(unit)
	}
}

var (
	unit       = Interval{-1, 1}
	upward     = Interval{0, infinity}
	rightAngle = math.Nextafter(math.Pi/2, 2)
)

// oneLessSquare does not cancel near ±1, as 1 − z·z does.
func oneLessSquare(z float64) float64 { return (1 - z) * (1 + z) }

// Arcsine and Arccosine replace those of package math, which lose half their digits near ±1.
func Arcsine(z float64) float64   { return math.Atan2(z, math.Sqrt(oneLessSquare(z))) }
func Arccosine(z float64) float64 { return math.Atan2(math.Sqrt(oneLessSquare(z)), z) }

// Softplus is log(1 + exp(z)), without overflow.
func Softplus(z float64) float64 { return max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))) }

// ifAbove is a bound that holds only on an interval that lies above an edge.
func ifAbove(on Interval, edge, bound float64) float64 {
	if on.Lo > edge {
		return bound
	}
	return infinity
}

func arcsineTaylor(c float64, on Interval) (value, first, second, third float64) {
	first = 1 / math.Sqrt(oneLessSquare(c))
	return Arcsine(c), first, c * first * first * first, 3 * math.Pow(oneLessSquare(on.Size()), -2.5)
}

// The functions that other enclosures are built from.
var (
	Abs  = &Function{Range: Interval.abs}
	Sign = steps(kernel.SignOf)

	exp = &Function{
		Range: rising(math.Exp, Whole, upward),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			v := math.Exp(c)
			return v, v, v, math.Exp(on.Hi) + tiny
		},
		absolute: tiny,
	}
	log = &Function{
		Range: rising(kernel.Logarithm, upward, Whole),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			return kernel.Logarithm(c), 1 / c, -1 / (c * c), ifAbove(on, 0, 2/(on.Lo*on.Lo*on.Lo))
		},
	}
	atan = &Function{
		Range: rising(math.Atan, Whole, Interval{-rightAngle, rightAngle}),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			first, nearest := 1/(1+c*c), 1+on.least()*on.least()
			return math.Atan(c), first, -2 * c * first * first, min(2, 6/(nearest*nearest))
		},
	}
	reciprocal = &Function{
		Range: Point(1).Div,
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			v, nearest := 1/c, on.least()*on.least()
			return v, -v * v, 2 * v * v * v, 6 / (nearest * nearest)
		},
	}
)

// Functions holds every function of one argument that a formula can call.
var Functions = map[string]*Function{
	"abs": Abs, "sign": Sign, "exp": exp, "log": log, "atan": atan,
	"floor": steps(math.Floor), "ceil": steps(math.Ceil), "round": steps(math.Round), "rint": steps(math.RoundToEven),
	"sin": {
		Range: wave(math.Sin, 0.5),
		taylor: func(c float64, _ Interval) (_, _, _, _ float64) {
			sin, cos := math.Sincos(c)
			return sin, cos, -sin, 1
		},
		absolute: Margin,
	},
	"cos": {
		Range: wave(math.Cos, 0),
		taylor: func(c float64, _ Interval) (_, _, _, _ float64) {
			sin, cos := math.Sincos(c)
			return cos, -sin, -cos, 1
		},
		absolute: Margin,
	},
	"sqrt": {
		Range: squareRoot,
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			root := math.Sqrt(c)
			return root, 0.5 / root, -0.25 / (c * root), ifAbove(on, 0, 0.375/(on.Lo*on.Lo*math.Sqrt(on.Lo)))
		},
	},
	"cbrt": {
		Range: rising(math.Cbrt, Whole, Whole),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			root := math.Cbrt(c)
			return root, root / (3 * c), -2 * root / (9 * c * c), 10.0 / 27 * math.Pow(on.least(), -8.0/3)
		},
	},
	"tanh": {
		Range: rising(math.Tanh, Whole, unit),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			v := math.Tanh(c)
			return v, 1 - v*v, -2 * v * (1 - v*v), min(2, 16*math.Exp(-2*on.least()))
		},
		absolute: 4 * Margin,
	},
	"sinh": {
		Range: rising(math.Sinh, Whole, Whole),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			return math.Sinh(c), math.Cosh(c), math.Sinh(c), math.Cosh(on.Size())
		},
	},
	"cosh": {
		Range: func(a Interval) Interval { return rising(math.Cosh, upward, Interval{1, infinity})(a.abs()) },
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			return math.Cosh(c), math.Sinh(c), math.Cosh(c), math.Sinh(on.Size())
		},
	},
	"asin": {Range: rising(Arcsine, unit, Interval{-rightAngle, rightAngle}), taylor: arcsineTaylor},
	"acos": {
		Range: func(a Interval) Interval {
			if !a.meets(unit) {
				return Whole
			}
			a = a.Intersect(unit)
			return Interval{max(widened(Arccosine(a.Hi), Margin).Lo, 0), widened(Arccosine(a.Lo), Margin).Hi}
		},
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			_, first, second, third := arcsineTaylor(c, on)
			return Arccosine(c), -first, -second, third
		},
	},
	"asinh": {
		Range: rising(math.Asinh, Whole, Whole),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			first := 1 / math.Hypot(1, c)
			return math.Asinh(c), first, -c * first * first * first, 2 * math.Pow(math.Hypot(1, on.least()), -3)
		},
	},
	"acosh": {
		Range: rising(math.Acosh, Interval{1, infinity}, upward),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			first := 1 / math.Sqrt(-oneLessSquare(c))
			third := (2*on.Lo*on.Lo + 1) * math.Pow(-oneLessSquare(on.Lo), -2.5)
			return math.Acosh(c), first, -c * first * first * first, ifAbove(on, 1, third)
		},
	},
	"atanh": {
		Range: rising(math.Atanh, unit, Whole),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			first, nearest := 1/oneLessSquare(c), oneLessSquare(on.Size())
			return math.Atanh(c), first, 2 * c * first * first, ifAbove(Point(nearest), 0, 8/(nearest*nearest*nearest))
		},
	},
	"expm1": {
		Range: rising(math.Expm1, Whole, Interval{-1, infinity}),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			return math.Expm1(c), math.Exp(c), math.Exp(c), math.Exp(on.Hi) + tiny
		},
	},
	"log1p": {
		Range: rising(math.Log1p, Interval{-1, infinity}, Whole),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			first, nearest := 1/(1+c), 1+on.Lo
			return math.Log1p(c), first, -first * first, ifAbove(on, -1, 2/(nearest*nearest*nearest))
		},
	},
	"erf": {
		Range: rising(math.Erf, Whole, unit),
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			first := 2 / math.SqrtPi * math.Exp(-c*c)
			// |4z² − 2|·exp(−z²) is at most 3·exp(−z²/2).
			return math.Erf(c), first, -2 * c * first, 6 / math.SqrtPi * math.Exp(-on.least()*on.least()/2)
		},
		absolute: Margin,
	},
	"softplus": {
		Range: func(a Interval) Interval {
			return Interval{
				widened(Softplus(a.Lo), Margin).Lo,
				widened(Softplus(a.Hi), Margin).Hi + tiny,
			}.Intersect(upward)
		},
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			first := 1 / (1 + math.Exp(-c))
			return Softplus(c), first, first / (1 + math.Exp(c)), min(0.1, math.Exp(-on.least()))
		},
		absolute: tiny,
	},
}

// Power is math.Pow, but is also right for a subnormal base, which that is not on every processor.
func Power(z, p float64) float64 {
	if z > 0 && z < kernel.SmallestNormal && math.Abs(p) < 2 { // a larger power overflows or underflows
		const shift = 64
		return math.Pow(math.Ldexp(z, shift), p) * math.Exp2(-shift*p)
	}
	return math.Pow(z, p)
}

// power is z^p for a fixed p. A negative z has a power only if p is whole.
func power(p float64) *Function {
	margin := Margin * (1 + math.Abs(p)) // math.Pow multiplies, and its error grows with p
	at := func(z float64) Interval {
		if z == 1 || z == 0 {
			return Point(math.Pow(z, p))
		}
		v := widened(Power(z, p), margin+logMargin(z))
		return Interval{max(v.Lo, 0), v.Hi}
	}
	ofSizes := func(a Interval) Interval { return at(a.least()).Hull(at(a.Size())) }
	return &Function{
		Range: func(a Interval) Interval {
			switch {
			case math.Mod(p, 2) == 0 || a.positive():
				return ofSizes(a)
			case p != math.Trunc(p) && a.Hi < -roundedZero:
				return Whole
			case p != math.Trunc(p):
				return ofSizes(Interval{0, max(a.Hi, 0)})
			case a.negative():
				return ofSizes(a).Negate()
			}
			return ofSizes(Interval{0, a.Hi}).Hull(ofSizes(Interval{a.Lo, 0}).Negate())
		},
		taylor: func(c float64, on Interval) (_, _, _, _ float64) {
			v := Power(c, p)
			third := math.Abs(p*(p-1)*(p-2)) * max(math.Pow(on.least(), p-3), math.Pow(on.Size(), p-3))
			if on.least() < 1e-100 || on.Lo < 0 && p != math.Trunc(p) {
				third = infinity
			}
			return v, p * v / c, p * (p - 1) * v / (c * c), third
		},
		extra: func(c float64) float64 { return margin + logMargin(c) },
	}
}

// logMargin is the error of a fractional power, which goes through the logarithm.
func logMargin(z float64) float64 {
	return 2 * epsilon * min(math.Abs(kernel.Logarithm(math.Abs(z))), 750)
}

// TimesLog is z·log|z|, and 0 at 0. Enclosed as a product, it would be 0·∞ beside 0.
var TimesLog = &Function{
	Range: func(a Interval) Interval {
		ofPositive := func(b Interval) Interval {
			at := func(z float64) Interval { return Point(z).Mul(log.Range(Point(z))) }
			r := at(b.Lo).Hull(at(b.Hi))
			if lowest := Around(1 / math.E); b.meets(lowest) { // its least value is −1/e, at 1/e
				r.Lo = min(r.Lo, -lowest.Hi)
			}
			return r
		}
		switch {
		case a.positive():
			return ofPositive(a)
		case a.negative():
			return ofPositive(a.Negate()).Negate()
		}
		return ofPositive(Interval{0, a.Hi}).Hull(ofPositive(Interval{0, -a.Lo}).Negate())
	},
	taylor: func(c float64, on Interval) (_, _, _, _ float64) {
		logarithm := kernel.Logarithm(math.Abs(c))
		return c * logarithm, 1 + logarithm, 1 / c, 1 / (on.least() * on.least())
	},
	absolute: Margin, // since 1 + log z cancels near 1/e
}

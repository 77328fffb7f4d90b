// Package enclosure bounds functions over whole cells, with every rounding error counted.
//
// An [Interval] bounds a function's range. A [Model] is a quadratic that is within a
// stated distance of the function, so that terms which cancel in a sum cancel in its bound.
//
// Both speak only of the points where the function is defined. One that is defined
// nowhere has the empty interval, whose ends are NaN.
package enclosure

import "math"

// Interval holds every real number from Lo to Hi. The ends may be infinite.
type Interval struct{ Lo, Hi float64 }

const (
	// epsilon is twice the largest relative error of one operation, so a bound made of it
	// also holds where the compiler fuses a multiply and an add.
	epsilon = 0x1p-52
	// tiny covers the error of results that underflow.
	tiny = 1e-290
)

var (
	infinity = math.Inf(1)
	// Whole is the real line.
	Whole = Interval{-infinity, infinity}
	empty = Interval{math.NaN(), math.NaN()}
)

// Point holds one number.
func Point(v float64) Interval { return Interval{v, v} }

// Empty reports whether a holds nothing.
func (a Interval) Empty() bool { return !(a.Lo <= a.Hi) }

// Has reports whether a holds v.
func (a Interval) Has(v float64) bool { return a.Lo <= v && v <= a.Hi }

// Size is the largest absolute value in a.
func (a Interval) Size() float64 { return max(-a.Lo, a.Hi) }

// least is the smallest absolute value in a.
func (a Interval) least() float64 { return max(a.Lo, -a.Hi, 0) }

// Centred is a point of a, and a radius round it that covers a.
func (a Interval) Centred() (centre, radius float64) {
	if a.Lo == a.Hi {
		return a.Lo, 0
	}
	centre = a.Lo/2 + a.Hi/2
	return centre, max(a.Hi-centre, centre-a.Lo) * (1 + 2*epsilon)
}

// Hull is the least interval that holds both.
func (a Interval) Hull(b Interval) Interval {
	switch {
	case a.Empty():
		return b
	case b.Empty():
		return a
	}
	return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)}
}

func (a Interval) intersect(b Interval) Interval {
	if a.Lo > b.Hi || b.Lo > a.Hi {
		return empty
	}
	return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)}
}

// below is a number under the real one that was rounded to v. An overflow becomes finite.
func below(v float64) float64 {
	if v > math.MaxFloat64 {
		return math.MaxFloat64
	}
	return v - math.Abs(v)*epsilon
}

// sumBelow is at most a + b, and equal where float64 holds that. Exactness matters at a
// wall, where x − y must not seem able to take the other sign.
func sumBelow(a, b float64) float64 {
	sum := a + b
	partOfB := sum - a
	if lost := (a - (sum - partOfB)) + (b - partOfB); lost == 0 { // Knuth's two-sum
		return sum
	}
	return below(sum)
}

// productBelow is at most a·b, and 0 where either is, also against an infinity.
func productBelow(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	product := float64(a * b)
	if math.Abs(product) < tiny {
		return underflowBelow(product)
	}
	if math.FMA(a, b, -product) == 0 {
		return product
	}
	return below(product)
}

func underflowBelow(v float64) float64 {
	if math.Signbit(v) {
		return -2 * tiny
	}
	return 0
}

// quotientBelow is at most a/b, for a b that is not negative. b = 0 stands for its limit.
func quotientBelow(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	quotient := a / b
	if math.Abs(quotient) < tiny {
		return underflowBelow(quotient)
	}
	if math.Abs(a) > tiny && math.FMA(quotient, b, -a) == 0 {
		return quotient
	}
	return below(quotient)
}

// Negate is −a.
func (a Interval) Negate() Interval { return Interval{-a.Hi, -a.Lo} }

// Add is a + b.
func (a Interval) Add(b Interval) Interval {
	return Interval{sumBelow(a.Lo, b.Lo), -sumBelow(-a.Hi, -b.Hi)}
}

// Mul is a·b.
func (a Interval) Mul(b Interval) Interval {
	switch {
	case a.Empty() || b.Empty():
		return empty
	case a.Hi <= 0 && a.Lo < 0:
		return a.Negate().Mul(b).Negate()
	case a.Lo < 0:
		lo := min(productBelow(a.Lo, b.Hi), productBelow(a.Hi, b.Lo))
		return Interval{lo, -min(productBelow(-a.Lo, b.Lo), productBelow(-a.Hi, b.Hi))}
	case b.Lo >= 0:
		return Interval{productBelow(a.Lo, b.Lo), -productBelow(-a.Hi, b.Hi)}
	case b.Hi <= 0:
		return Interval{productBelow(a.Hi, b.Lo), -productBelow(-a.Lo, b.Hi)}
	}
	return Interval{productBelow(a.Hi, b.Lo), -productBelow(-a.Hi, b.Hi)}
}

// Square is a², which unlike a·a is never negative.
func (a Interval) Square() Interval {
	size := a.abs()
	return size.Mul(size)
}

func (a Interval) abs() Interval { return Interval{a.least(), a.Size()} }

// Div is a/b, wherever b is not 0.
func (a Interval) Div(b Interval) Interval {
	switch {
	case a.Empty() || b.Empty() || b.Lo == 0 && b.Hi == 0:
		return empty
	case b.Lo < 0 && b.Hi > 0:
		return a.Div(Interval{b.Lo, 0}).Hull(a.Div(Interval{0, b.Hi}))
	case b.Lo < 0:
		return a.Negate().Div(b.Negate())
	}
	least := func(numerator float64) float64 {
		if numerator < 0 {
			return quotientBelow(numerator, math.Abs(b.Lo))
		}
		return quotientBelow(numerator, b.Hi)
	}
	return Interval{least(a.Lo), -least(-a.Hi)}
}

// share is a/(a+b) for a and b that are not negative. Unlike the quotient, it stays
// within [0, 1] as both go to 0, as the players' efforts do in a contest.
func share(a, b Interval) Interval {
	corner := func(own, other float64) Interval { return Point(own).Div(Point(own).Add(Point(other))) }
	bounds := Interval{0, 1}
	if least := corner(a.Lo, b.Hi); least.Lo > 0 {
		bounds.Lo = least.Lo
	}
	if most := corner(a.Hi, b.Lo); most.Hi < 1 {
		bounds.Hi = most.Hi
	}
	return bounds
}

// Package enclosure bounds functions over whole cells, with every rounding error counted.
//
// An [Interval] bounds a function's range. A [Model] is a quadratic that is within a
// stated distance of the function, so that terms which cancel in a sum cancel in its bound.
//
// There is no empty enclosure. Where a function has no value anywhere on a cell, or where
// a calculation gives NaN, the enclosure is the whole line, so a proof never drops that cell.
package enclosure

import "math"

// Interval holds every number from Lo to Hi. Lo may be −∞ and Hi may be +∞, and the interval
// then holds that infinity too, since a finite payoff such as exp(−1/y) may pass through one.
//
// As in IEEE 754, −0 lies just below +0. That decides the sign of the infinity in 1/0.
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
	// minusZero is −0, which a Go constant cannot be.
	minusZero = math.Copysign(0, -1)
)

// Point holds one number. An infinity stands for any overflow, and NaN for any number at all.
func Point(v float64) Interval {
	switch {
	case math.Abs(v) <= math.MaxFloat64:
		return Interval{v, v}
	case math.IsNaN(v):
		return Whole
	case v > 0:
		return Interval{math.MaxFloat64, infinity}
	}
	return Interval{-infinity, -math.MaxFloat64}
}

// Around holds every real number whose nearest float64 is v.
func Around(v float64) Interval {
	return Interval{math.Nextafter(v, -infinity), math.Nextafter(v, infinity)}
}

// orWhole is a, unless its ends are NaN or the wrong way round.
func (a Interval) orWhole() Interval {
	if a.Lo <= a.Hi {
		return a
	}
	return Whole
}

// Width is Hi − Lo.
func (a Interval) Width() float64 { return a.Hi - a.Lo }

// positive reports that a holds nothing below +0, and negative that it holds nothing above −0. The interval
// from +0 to −0 counts as positive alone.
func (a Interval) positive() bool { return !math.Signbit(a.Lo) }
func (a Interval) negative() bool { return math.Signbit(a.Hi) && math.Signbit(a.Lo) }

// WithoutZeroEnds is the enclosure of a function that never takes the value at either end of a.
// An end at 0 then has the sign of the inside.
func (a Interval) WithoutZeroEnds() Interval {
	if a.Lo == 0 && a.Hi > 0 {
		a.Lo = 0
	}
	if a.Hi == 0 && a.Lo < 0 {
		a.Hi = minusZero
	}
	return a
}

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
func (a Interval) Hull(b Interval) Interval { return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

func (a Interval) meets(b Interval) bool { return a.Lo <= b.Hi && b.Lo <= a.Hi }

// Intersect is what both hold. If that is nothing, it is the whole line.
func (a Interval) Intersect(b Interval) Interval {
	return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)}.orWhole()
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

// sumAbove is at least a + b. An exact 0 keeps the sign that IEEE 754 gives it.
func sumAbove(a, b float64) float64 {
	if sum := a + b; sum == 0 {
		return sum
	}
	return -sumBelow(-a, -b)
}

// productBelow is at most a·b, and 0 where either is, also against an infinity.
func productBelow(a, b float64) float64 {
	if a == 0 || b == 0 {
		return math.Copysign(0, a) * math.Copysign(1, b)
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
		return a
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
	return Interval{sumBelow(a.Lo, b.Lo), sumAbove(a.Hi, b.Hi)}
}

// Mul is a·b.
func (a Interval) Mul(b Interval) Interval {
	switch {
	case a.negative():
		return a.Negate().Mul(b).Negate()
	case !a.positive():
		lo := min(productBelow(a.Lo, b.Hi), productBelow(a.Hi, b.Lo))
		return Interval{lo, -min(productBelow(-a.Lo, b.Lo), productBelow(-a.Hi, b.Hi))}
	case b.positive():
		return Interval{productBelow(a.Lo, b.Lo), -productBelow(-a.Hi, b.Hi)}
	case b.negative():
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

// Div is a/b. Where b is 0 the quotient is an infinity.
func (a Interval) Div(b Interval) Interval {
	switch {
	case a.Size() == 0 && b.Size() > 0:
		return a.Mul(Sign.Range(b))
	case b.negative():
		return a.Negate().Div(b.Negate())
	case !b.positive() || b.Hi == 0 && a.Has(0):
		return Whole
	}
	least := func(numerator float64) float64 {
		if numerator < 0 {
			return quotientBelow(numerator, b.Lo)
		}
		return quotientBelow(numerator, b.Hi)
	}
	return Interval{least(a.Lo), -least(-a.Hi)}
}

// share is a/(a+b) for a and b that are not negative. Unlike the quotient, it stays
// within [0, 1] as both go to 0, as the players' efforts do in a contest.
func share(a, b Interval) Interval {
	corner := func(own, other float64) Interval {
		own = math.Abs(own) // −0 would turn the quotient's sign
		return Point(own).Div(Point(own).Add(Point(other)))
	}
	bounds := Interval{0, 1}
	if least := corner(a.Lo, b.Hi); least.Lo > 0 {
		bounds.Lo = least.Lo
	}
	if most := corner(a.Hi, b.Lo); most.Hi < 1 {
		bounds.Hi = most.Hi
	}
	return bounds
}

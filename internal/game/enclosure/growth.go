package enclosure

import "math"

// Growth encloses a function on a region that reaches to infinity. Each point of the region has a
// distance s ≥ 1 from the origin, in any fixed unit, and the function lies between two powers of s.
// An interval could say only that x² − x is somewhere on the line. This says that it grows.
type Growth struct{ Lo, Hi Monomial }

// Monomial is Factor·s^Power.
type Monomial struct{ Factor, Power float64 }

// Growing encloses a function that is s^power times a number in r.
func Growing(r Interval, power float64) Growth {
	return Growth{Monomial{r.Lo, power}, Monomial{r.Hi, power}}
}

// Range holds the function's values for every s.
func (g Growth) Range() Interval {
	return Interval{g.Lo.least(), -g.Hi.negate().least()}.orWhole()
}

func (a Monomial) negate() Monomial { return Monomial{-a.Factor, a.Power} }

// least is a lower bound over every s ≥ 1.
func (a Monomial) least() float64 {
	switch {
	case a.Factor < 0 && a.Power > 0:
		return -infinity
	case a.Factor > 0 && a.Power < 0:
		return 0
	}
	return a.Factor
}

// underSum is a monomial that is at most a + b.
func underSum(a, b Monomial) Monomial {
	if a.Power < b.Power {
		a, b = b, a
	}
	sum := sumBelow(a.Factor, b.Factor)
	switch {
	case a.Factor == 0, a.Factor > 0 && sum <= 0 && a.Power > b.Power:
		return b
	case b.Factor > 0 && a.Power > b.Power:
		return a
	}
	return Monomial{sum, a.Power}
}

// underBoth is a monomial that is at most a and at most b.
func underBoth(a, b Monomial) Monomial {
	if a.Factor > b.Factor {
		a, b = b, a
	}
	switch {
	case a.Factor > 0:
		a.Power = min(a.Power, b.Power)
	case b.Factor < 0:
		a.Power = max(a.Power, b.Power)
	}
	return a
}

// underProduct is a monomial that is at most a·b.
func underProduct(a, b Monomial) Monomial {
	factor, power := productBelow(a.Factor, b.Factor), Point(a.Power).Add(Point(b.Power))
	if factor > 0 {
		return Monomial{factor, power.Lo}
	}
	return Monomial{factor, power.Hi}
}

// Negate is −g.
func (g Growth) Negate() Growth { return Growth{g.Hi.negate(), g.Lo.negate()} }

// bothEnds applies an operation's lower bound to the operands, and to their negatives for the upper bound.
func bothEnds(g, h Growth, under func(a, b Monomial) Monomial) Growth {
	return Growth{under(g.Lo, h.Lo), under(g.Hi.negate(), h.Hi.negate()).negate()}
}

// Add is g + h.
func (g Growth) Add(h Growth) Growth { return bothEnds(g, h, underSum) }

// Hull encloses any function that is g at some points and h at the others, such as their maximum.
func (g Growth) Hull(h Growth) Growth { return bothEnds(g, h, underBoth) }

// Mul is g·h.
func (g Growth) Mul(h Growth) Growth {
	lowest := func(g Growth) Monomial {
		withLo := underBoth(underProduct(g.Lo, h.Lo), underProduct(g.Lo, h.Hi))
		return underBoth(withLo, underBoth(underProduct(g.Hi, h.Lo), underProduct(g.Hi, h.Hi)))
	}
	return Growth{lowest(g), lowest(g.Negate()).negate()}
}

// Abs is |g|.
func (g Growth) Abs() Growth {
	switch {
	case g.Lo.Factor >= 0:
		return g
	case g.Hi.Factor <= 0:
		return g.Negate()
	}
	return Growth{Hi: underBoth(g.Lo, g.Hi.negate()).negate()}
}

// Pow is g^p, for a fixed p.
func (g Growth) Pow(p float64) Growth {
	f := power(p)
	switch {
	case g.Hi.Factor < 0 && p == -1:
		return g.Negate().Pow(p).Negate()
	case math.Signbit(g.Lo.Factor):
		return Growing(f.Range(g.Range()), 0)
	}
	lo, hi := g.Lo, g.Hi
	if p < 0 {
		lo, hi = hi, lo
	}
	return Growth{
		Monomial{f.Range(Point(lo.Factor)).Lo, Point(lo.Power).Mul(Point(p)).Lo},
		Monomial{f.Range(Point(hi.Factor)).Hi, Point(hi.Power).Mul(Point(p)).Hi},
	}
}

// Call is f(g).
func (g Growth) Call(f *Function) Growth {
	r := f.Range(g.Range())
	result := Growing(r, 0)
	switch f {
	case Abs:
		return g.Abs()
	case Functions["sqrt"]:
		return g.Abs().Pow(0.5)
	case log, Functions["log1p"]:
		// For any a > 0, log z and log(1 + z) are at most 1 + z^a/a, so they grow more slowly than any power.
		const a = 0.125
		result.Hi = g.Abs().Pow(a).Mul(Growing(Point(1/a), 0)).Add(Growing(Point(1), 0)).Hi
	case Functions["softplus"], Functions["asinh"], Functions["cbrt"], Functions["floor"], Functions["ceil"],
		Functions["round"], Functions["rint"]:
		size := g.Abs().Add(Growing(Point(1), 0)).Hi // each is at most |z| + 1 in size
		result = Growth{size.negate(), size}
	}
	return Growing(r, 0).OrWhereUnbounded(result)
}

// OrWhereUnbounded is g, with any infinite end replaced by that of another enclosure of the same function.
func (g Growth) OrWhereUnbounded(other Growth) Growth {
	if g.Lo.Factor == -infinity {
		g.Lo = other.Lo
	}
	if g.Hi.Factor == infinity {
		g.Hi = other.Hi
	}
	return g
}

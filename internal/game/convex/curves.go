package convex

import (
	"math"

	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/formula"
)

// leastWidth of a rounded kink keeps its square from underflowing.
const leastWidth = 1e-100

// rounded is a length |u| with its kink at 0 rounded off. It is what is left of the barrier t − width·log(t² − u²) at the best t.
// So the path keeps clear of a kink unless the optimum lies on it, as it does of a wall.
type rounded struct {
	excess    float64 // of the rounded length over |u|
	t         float64 // the gradient is u/t
	shortfall float64 // t − |u|, without cancellation
	flatness  float64 // the curvature along u, over that across it, which is 1/t
}

func roundOff(length, width float64) rounded {
	width = max(width, leastWidth)
	root := math.Sqrt(length*length + width*width)
	t, beyond := root+width, width*width/(root+length)
	return rounded{excess: beyond - width*math.Log(t/(2*width)), t: t, shortfall: width + beyond, flatness: width / root}
}

// roundedMax is max(a, b), as (a + b + |a − b|)/2 with that length rounded off. share is its slope in a.
func roundedMax(a, b, width float64) (value, share, bend float64) {
	r := roundOff(math.Abs(a-b), width)
	share = r.shortfall / (2 * r.t)
	if a > b {
		share = 1 - share
	}
	return max(a, b) + r.excess/2, share, r.flatness / (2 * r.t)
}

func softMax(a, b float64) (value, share, bend float64) {
	share = 1 / (1 + math.Exp(b-a))
	return max(a, b) + enclosure.Softplus(-math.Abs(a-b)), share, share / (1 + math.Exp(a-b))
}

// curve is a step that is a function of one variable.
type curve struct {
	kind     formula.Kind
	exponent formula.Number // of a Power
}

func (c curve) isSquare() bool {
	return c.kind == formula.Power && c.exponent.Bounds == enclosure.Point(2)
}

func (c curve) at(u float64) (value, slope, bend float64) {
	switch p := c.exponent.Value; {
	case c.isSquare():
		return u * u, 2 * u, 2
	case c.kind == formula.Power:
		if p > 1 && p != math.Trunc(p) {
			u = max(u, leastWidth) // a rounded maximum can dip just below 0
		}
		return math.Pow(u, p), p * math.Pow(u, p-1), p * (p - 1) * math.Pow(u, p-2)
	case c.kind == formula.Exp:
		value = math.Exp(u)
		return value, value, value
	case c.kind == formula.Log:
		return math.Log(u), 1 / u, -1 / (u * u)
	}
	return u * math.Log(u), 1 + math.Log(u), 1 / u
}

// enclose holds the values and the slopes on an interval.
func (c curve) enclose(u enclosure.Interval) (values, slopes enclosure.Interval) {
	one, p := enclosure.Point(1), c.exponent.Bounds
	switch {
	case c.isSquare():
		return u.Square(), u.Mul(p)
	case c.kind == formula.Power:
		return power(u, p), p.Mul(power(u, p.Add(one.Negate())))
	case c.kind == formula.Exp:
		values = enclosure.Functions["exp"].Range(u)
		return values, values
	case c.kind == formula.Log:
		return logarithm(u), one.Div(u)
	}
	return enclosure.TimesLog.Range(u), one.Add(logarithm(u))
}

// side is 1 if the curve is convex on an interval, −1 if it is concave, and 0 if neither is certain.
func (c curve) side(on enclosure.Interval) float64 {
	p := c.exponent.Bounds
	whole := c.kind == formula.Power && p.Lo == p.Hi && p.Lo == math.Trunc(p.Lo)
	even := whole && math.Mod(p.Lo, 2) == 0
	switch {
	case c.kind == formula.Exp, even && (p.Lo >= 0 || on.Hi <= 0):
		return 1
	case whole && !even && on.Hi <= 0:
		return -1
	case !(on.Lo >= 0):
		return 0
	case c.kind == formula.Log:
		return -1
	case c.kind == formula.TimesLog, p.Lo >= 1, p.Hi <= 0:
		return 1
	case p.Lo >= 0 && p.Hi <= 1:
		return -1
	}
	return 0
}

func logarithm(u enclosure.Interval) enclosure.Interval  { return enclosure.Functions["log"].Range(u) }
func squareRoot(u enclosure.Interval) enclosure.Interval { return enclosure.Functions["sqrt"].Range(u) }

func power(u, p enclosure.Interval) enclosure.Interval {
	models := enclosure.NewModels(3, 0)
	models[0].SetRange(u)
	models[1].SetRange(p)
	enclosure.NewWorkspace(0).Pow(&models[2], &models[0], &models[1])
	return models[2].Range
}

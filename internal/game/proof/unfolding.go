package proof

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// unfolding maps a box onto a simplex, a sphere or a ball, so that an integral over the domain is one over the box.
//
// Each parameter gives one coordinate a share of what the earlier ones have left. On a simplex the
// parameter is that share. On a sphere it is an angle, whose cosine is the share and whose sine is left.
// A ball is a sphere with one more parameter, the radius, which comes first.
type unfolding struct {
	cloud.Constraint
	dim int
}

func (u unfolding) isRound() bool { return u.Square != 0 }

// size is the simplex's total, or the radius.
func (u unfolding) size() float64 {
	if u.isRound() {
		return math.Sqrt(u.Level)
	}
	return u.Level
}

func (u unfolding) box() []enclosure.Interval {
	if !u.isRound() {
		return slices.Repeat([]enclosure.Interval{{Lo: 0, Hi: 1}}, u.dim-1)
	}
	if u.dim == 1 { // a ball on the line is an interval
		return []enclosure.Interval{{Lo: -1, Hi: 1}}
	}
	sides := slices.Repeat([]enclosure.Interval{{Lo: 0, Hi: math.Pi}}, u.dim-1)
	sides[u.dim-2].Lo = -math.Pi // the last angle goes all the way round
	if u.AtMost {
		sides = slices.Insert(sides, 0, enclosure.Interval{Lo: 0, Hi: 1})
	}
	return sides
}

// point sets the coordinates that some parameters stand for.
func (u unfolding) point(point, parameters []float64) {
	left := u.size()
	if u.AtMost {
		left, parameters = left*parameters[0], parameters[1:]
	}
	for k, parameter := range parameters {
		rest, share := 1-parameter, parameter
		if u.isRound() {
			rest, share = math.Sincos(parameter)
		}
		point[k] = left * share
		left *= rest
	}
	point[u.dim-1] = left
}

// parameters is the inverse of point.
func (u unfolding) parameters(point []float64) []float64 {
	parameters := make([]float64, u.dim-1)
	left := point[u.dim-1]
	for k := u.dim - 2; k >= 0; k-- {
		if u.isRound() {
			parameters[k] = math.Atan2(left, point[k])
			left = math.Hypot(left, point[k])
		} else if left += point[k]; left > 0 {
			parameters[k] = point[k] / left
		}
	}
	if u.AtMost {
		return slices.Insert(parameters, 0, left/u.size())
	}
	return parameters
}

// model encloses the coordinates on a cell of parameters, and the logarithm of the factor by which the
// map stretches volume there, up to a constant. spare holds four models.
func (u unfolding) model(coordinates []enclosure.Model, logStretch *enclosure.Model, cell []enclosure.Interval, spare []enclosure.Model) {
	parameter, factor, left, before := &spare[0], &spare[1], &spare[2], &spare[3]
	var constant enclosure.Model
	left.SetRange(enclosure.Point(u.size()))
	logStretch.SetRange(enclosure.Point(0))
	// shrink multiplies what is left by the factor, which stretches so many later parameters.
	shrink := func(later int) {
		before.Set(left)
		left.Mul(before, factor)
		if later > 0 {
			before.Call(enclosure.Functions["log"], factor)
			constant.SetRange(enclosure.Point(float64(later)))
			factor.Mul(before, &constant)
			before.Set(logStretch)
			logStretch.Add(before, factor)
		}
	}
	first := 0
	if u.AtMost {
		factor.SetVariable(0, cell[0])
		shrink(u.dim - 1)
		first = 1
	}
	for k, side := range cell[first:] {
		parameter.SetVariable(first+k, side)
		if u.isRound() {
			factor.Call(enclosure.Functions["cos"], parameter)
			coordinates[k].Mul(left, factor)
			factor.Call(enclosure.Functions["sin"], parameter)
		} else {
			coordinates[k].Mul(left, parameter)
			constant.SetRange(enclosure.Point(1))
			factor.Sub(&constant, parameter)
		}
		shrink(u.dim - 2 - k)
	}
	coordinates[u.dim-1].Set(left)
}

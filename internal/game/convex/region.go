package convex

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// region is the convex hull of a domain, and a barrier that keeps a point inside it.
type region struct {
	domain     cloud.Domain
	box        []enclosure.Interval
	constraint cloud.Constraint
}

func regionOf(domain cloud.Domain) region {
	r := region{domain: domain}
	r.constraint, _ = domain.Constraint()
	for _, side := range domain.Ranges() {
		r.box = append(r.box, enclosure.Interval(side))
	}
	return r
}

func (r region) dim() int { return len(r.box) }

// isRound reports a ball, and isFlat a simplex.
func (r region) isRound() bool { return r.constraint.Square != 0 }
func (r region) isFlat() bool  { return r.constraint.Slope != 0 }

// isDomain reports that the domain is convex itself.
func (r region) isDomain() bool { return !r.domain.Periodic() && (!r.isRound() || r.constraint.AtMost) }

// reach is the length over which a coordinate is expected to move. A very wide box says nothing of that.
func (r region) reach(k int, z float64) float64 { return min(r.box[k].Width(), 1+math.Abs(z)) }

// inside is a point near the given one, at some distance from the boundary.
func (r region) inside(point []float64) []float64 {
	const margin = 0.01
	point = slices.Clone(point)
	for k, side := range r.box {
		switch {
		case r.isFlat():
			point[k] += margin * (side.Hi/float64(r.dim()) - point[k])
		case r.isRound():
			point[k] *= 1 - margin
		default:
			point[k] = min(max(point[k], side.Lo+margin*r.reach(k, side.Lo)), side.Hi-margin*r.reach(k, side.Hi))
		}
	}
	return point
}

// barrier is minus the sum of the logarithms of the distances to the boundary. It is not finite outside.
func (r region) barrier(point []float64) (total float64) {
	for k, side := range r.box {
		total -= math.Log(point[k]-side.Lo) + math.Log(side.Hi-point[k])
	}
	if r.isRound() {
		total -= math.Log(-r.constraint.Excess(point))
	}
	return total
}

// slope sets dst to μ times the barrier's gradient.
func (r region) slope(dst, point []float64, mu float64) {
	for k, side := range r.box {
		dst[k] = mu/(side.Hi-point[k]) - mu/(point[k]-side.Lo)
	}
	if r.isRound() {
		kernel.Axpy(dst, -2*mu/r.constraint.Excess(point), point)
	}
}

// bend is μ times the barrier's Hessian, as a diagonal plus rim·zzᵀ.
func (r region) bend(diagonal, point []float64, mu float64) (rim float64) {
	everywhere := 0.0
	if r.isRound() {
		room := -r.constraint.Excess(point)
		everywhere, rim = 2*mu/room, 4*mu/(room*room)
	}
	for k, side := range r.box {
		above, below := side.Hi-point[k], point[k]-side.Lo
		diagonal[k] = everywhere + mu/(above*above) + mu/(below*below)
	}
	return rim
}

// room is the longest multiple of a step that stays in the box.
func (r region) room(point, step []float64) float64 {
	room := math.Inf(1)
	for k, side := range r.box {
		if step[k] != 0 {
			room = min(room, max((side.Hi-point[k])/step[k], (side.Lo-point[k])/step[k]))
		}
	}
	return room
}

// least is a lower bound on slopes·z, over the part of the region that is in a box.
func (r region) least(slopes, box []enclosure.Interval) float64 {
	overBox, squares, smallest := enclosure.Point(0), enclosure.Point(0), math.Inf(1)
	for k, slope := range slopes {
		overBox = overBox.Add(slope.Mul(box[k]))
		squares = squares.Add(slope.Square())
		smallest = min(smallest, slope.Lo)
	}
	size := enclosure.Point(r.box[0].Hi) // the total of a simplex, or the radius of a ball
	switch {
	case r.isFlat():
		return max(overBox.Lo, enclosure.Point(smallest).Mul(size).Lo)
	case r.isRound():
		return max(overBox.Lo, -squareRoot(squares).Mul(size).Hi)
	}
	return overBox.Lo
}

// snapped puts on its wall each coordinate that only the barrier has kept off it.
func (r region) snapped(point []float64) []float64 {
	const near = 1e-9
	point = slices.Clone(point)
	for k, side := range r.box {
		for _, wall := range [...]float64{side.Lo, side.Hi} {
			if math.Abs(point[k]-wall) <= near*r.reach(k, wall) {
				point[k] = wall
			}
		}
	}
	if r.isFlat() { // projecting would spread the loss over the coordinates that are now 0
		kernel.Scale(point, r.constraint.Level/kernel.Sum(point))
	}
	r.domain.Project(point)
	return point
}

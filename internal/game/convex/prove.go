package convex

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// Bound is what a proof shows of the loss against a strategy.
type Bound struct {
	Least float64   // no point of the domain is below it; −Inf where nothing could be shown
	Point []float64 // the best reply
	Loss  float64   // there
}

// mostNarrowed is the number of coordinates up to which narrowing the box takes well under a second.
const mostNarrowed = 64

// Prove bounds the loss from below by a tangent plane at the best reply. It works harder while the bound is more than
// slack below that reply.
func (p *Player) Prove(ctx context.Context, opponent cloud.Cloud, start []float64, slack float64) Bound {
	// A plane is worth enclosing once μ is within so many times the slack or the rounding. Where nested kinks tie, the last planes
	// are spoilt by rounding, and the best is near its root.
	const nearSlack, nearRounding = 1e4, 1e9
	const nearEnd = 100 // roundings
	path := p.pathAgainst(opponent, start)
	var planes []plane
	path.follow(ctx, func() bool {
		if p.OverData { // a plane takes a pass over the rows in interval arithmetic, so only the last is made
			return path.mu > nearEnd*path.noise()
		}
		if path.mu <= max(nearSlack*slack, nearRounding*path.noise()) {
			planes = append(planes, path.plane(nil))
		}
		return true
	})
	if path.keeper.hessian == nil { // ctx ended before the first Newton step
		return Bound{Least: math.Inf(-1), Point: start, Loss: math.NaN()}
	}
	planes = append(planes, path.plane(nil))
	var b Bound
	b.Point, b.Loss = path.answer()
	b.Least = p.region.leastOf(planes, p.region.box)
	if b.Loss-b.Least > slack && b.Least > math.Inf(-1) && p.region.dim() <= mostNarrowed && p.region.equations.Rows == nil && !p.OverData {
		box := newPath(p.region, path.losses, path.shares, b.Point).narrow(ctx, b.Loss)
		b.Least = max(b.Least, min(b.Loss, p.region.leastOf(planes, box)))
	}
	return b
}

// plane is nowhere above the mean loss, and has about the given slope apart from the barrier's pressure.
func (p *path) plane(tilt []float64) plane {
	// The weights stand for shares of their total, and may have been rounded in getting there.
	rounding := enclosure.Interval{Lo: 1 - 0x1p-51, Hi: 1 + 0x1p-51}
	p.balance(tilt)
	sum, total := plane{slopes: make([]enclosure.Interval, len(p.point))}, enclosure.Point(0)
	for j, l := range p.losses {
		weight := enclosure.Point(p.shares[j]).Mul(rounding)
		l.addBound(&sum, weight)
		total = total.Add(weight)
	}
	sum.constant = sum.constant.Div(total)
	for k, slope := range sum.slopes {
		sum.slopes[k] = slope.Div(total)
	}
	return sum
}

// leastOf is the best bound that any of some planes gives, on the part of the region that is in a box.
func (r region) leastOf(planes []plane, box []enclosure.Interval) float64 {
	best := math.Inf(-1)
	for _, p := range planes {
		if least := p.constant.Add(enclosure.Point(r.planes.Least(p.slopes, box))).Lo; least > best && least < math.Inf(1) {
			best = least
		}
	}
	return best
}

// narrow returns a box that holds every point whose loss is at most the ceiling.
//
// A plane's slope is known only up to rounding, and over a very wide box that costs more than the rest of the proof. So planes
// are tilted along each coordinate in turn. Beyond the place where such a plane passes the ceiling, the loss does too.
func (p *path) narrow(ctx context.Context, ceiling float64) []enclosure.Interval {
	const (
		// A tilt that gains this share of μ leaves the dual variables well inside their ranges.
		gain = 1e-3
		// The path is sampled whenever μ has fallen by this factor.
		spacing = 100
	)
	box, next := slices.Clone(p.region.box), math.Inf(1)
	p.follow(ctx, func() bool {
		if p.mu > next {
			return true
		}
		next = p.mu / spacing
		for k := range box {
			tilt := make([]float64, len(box))
			tilt[k] = 1
			tilt[k] = math.Sqrt(gain * p.mu / -kernel.Dot(tilt, p.newton(tilt)))
			for range 2 {
				box[k] = p.plane(tilt).below(ceiling, k, box)
				tilt[k] = -tilt[k]
			}
		}
		return true
	})
	return box
}

// below is a part of the box's k-th side that holds every point of the box at which the plane is at most the ceiling.
func (p plane) below(ceiling float64, k int, box []enclosure.Interval) enclosure.Interval {
	rest := p.constant
	for l, slope := range p.slopes {
		if l != k {
			rest = rest.Add(slope.Mul(box[l]))
		}
	}
	side, limit := box[k], enclosure.Point(ceiling).Add(enclosure.Point(-rest.Lo)).Div(p.slopes[k])
	if p.slopes[k].Lo > 0 && limit.Hi < side.Hi {
		side.Hi = max(limit.Hi, side.Lo)
	}
	if p.slopes[k].Hi < 0 && limit.Lo > side.Lo {
		side.Lo = min(limit.Lo, side.Hi)
	}
	return side
}

package patch

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Face is the part of a bounded domain along which a point can move both ways. Its coordinates are some of the domain's,
// in units of their widths.
type Face struct {
	domain     cloud.Domain
	constraint cloud.Constraint
	free       []int
	dependent  int // the coordinate that keeps the point on the constraint, or −1
}

// FaceAt is the face on which a function with this gradient holds a point: a wall that the gradient pulls the point away
// from does not count. With a nil gradient, every wall that the point touches does.
func FaceAt(domain cloud.Domain, point, grad []float64) Face {
	const onSurface = 1e-12 // of a ball's squared radius, since a projected point is on the surface only up to rounding
	f := Face{domain: domain, dependent: -1}
	downhill := make([]float64, len(point))
	if grad != nil {
		kernel.Axpy(downhill, -1, grad)
		domain.Tangent(point, downhill)
	}
	for k, z := range point {
		if !domain.AtWall(k, z) || downhill[k] != 0 {
			f.free = append(f.free, k)
		}
	}
	constraint, binds := domain.Constraint()
	if constraint.AtMost {
		binds = constraint.Excess(point) > -onSurface*constraint.Level && (grad == nil || kernel.Dot(grad, point) < 0)
	}
	if binds && len(f.free) > 0 {
		f.constraint = constraint
		f.dependent = slices.MaxFunc(f.free, func(k, l int) int { return int(kernel.SignOf(math.Abs(point[k]) - math.Abs(point[l]))) })
		f.free = slices.DeleteFunc(f.free, func(k int) bool { return k == f.dependent })
	}
	return f
}

// Dim is the number of its coordinates.
func (f Face) Dim() int { return len(f.free) }

// follows is how far the dependent coordinate moves for each unit of another.
func (f Face) follows(point []float64, k int) float64 {
	return -f.constraint.Normal(point[k]) / f.constraint.Normal(point[f.dependent])
}

// Slopes sets dst to a function's gradient along the face, given its gradient in the domain.
func (f Face) Slopes(dst, point, grad []float64) {
	for i, k := range f.free {
		dst[i] = grad[k]
		if f.dependent >= 0 {
			dst[i] += f.follows(point, k) * grad[f.dependent]
		}
		dst[i] *= f.domain.Range(k).Width()
	}
}

// Move sets dst to the point after a multiple of a step, brought back into the domain.
func (f Face) Move(dst, point, step []float64, multiple float64) {
	f.slide(dst, point, step, multiple)
	f.domain.Project(dst)
}

func (f Face) slide(dst, point, step []float64, multiple float64) {
	copy(dst, point)
	for i, k := range f.free {
		length := multiple * step[i] * f.domain.Range(k).Width()
		dst[k] += length
		if f.dependent >= 0 {
			dst[f.dependent] += f.follows(point, k) * length
		}
	}
}

// Reach is the multiple of a step, up to the one given, that takes a point to the edge of the face or just past it.
func (f Face) Reach(point, step []float64, most float64) float64 {
	const halvings = 60
	trial := make([]float64, len(point))
	stays := func(multiple float64) bool {
		f.slide(trial, point, step, multiple)
		return f.domain.Contains(trial)
	}
	if f.domain.Periodic() || f.constraint.Square != 0 || stays(most) { // a torus or a sphere has no edge
		return most
	}
	inside, outside := 0.0, most
	for range halvings {
		if middle := (inside + outside) / 2; stays(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return outside
}

// Package patch gives a domain flat coordinates near a point, so that a Gaussian can be laid on it.
//
// On a simplex or a sphere, one coordinate follows from the others. On every other domain all are free.
package patch

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
)

// Patch is the free coordinates near a point. On a sphere it covers one hemisphere.
type Patch struct {
	constraint cloud.Constraint
	dependent  int     // the coordinate that follows from the others, or −1
	sign       float64 // of that coordinate
}

// At is the patch in which the largest coordinate of a point is the one that follows.
func At(domain cloud.Domain, point []float64) Patch {
	if domain.Freedom() == domain.Dim() {
		return Patch{dependent: -1}
	}
	p := Patch{}
	p.constraint, _ = domain.Constraint()
	for k, z := range point {
		if math.Abs(z) > math.Abs(point[p.dependent]) {
			p.dependent = k
		}
	}
	p.sign = math.Copysign(1, point[p.dependent])
	return p
}

// Free reports whether a coordinate can be chosen.
func (p Patch) Free(coordinate int) bool { return coordinate != p.dependent }

// Complete sets the coordinate that follows from the others. The point may still be outside the domain.
func (p Patch) Complete(point []float64) {
	if p.dependent < 0 {
		return
	}
	point[p.dependent] = 0
	left := -p.constraint.Excess(point)
	if p.constraint.Square != 0 {
		left = p.sign * math.Sqrt(left)
	}
	point[p.dependent] = left
}

// LogStretch is the logarithm of the domain's measure for each unit of volume in the free coordinates,
// up to a constant that all patches share. It is +Inf at a point that the patch does not cover.
func (p Patch) LogStretch(point []float64) float64 {
	if p.dependent < 0 || p.constraint.Square == 0 {
		return 0
	}
	return -math.Log(max(p.sign*point[p.dependent], 0))
}

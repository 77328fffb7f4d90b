// Package inset keeps points a hair's breadth inside a domain. A payoff such as −log x is infinite on a face that its player avoids
// anyway, and a solver that tries that face needs a number.
package inset

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
)

// Map moves each continuous coordinate z to z + Share·(Centre − z).
type Map struct {
	Share  float64
	Centre []float64
	Moves  []bool // for each coordinate
}

// Of is a domain's map.
func Of(domain cloud.Domain) Map {
	// The share is just above the rounding of a projection onto a face, and must also outlast that of the coordinates.
	const leastShare, roundings = 0x1p-44, 0x1p-48
	m := Map{Share: leastShare, Centre: make([]float64, domain.Dim()), Moves: make([]bool, domain.Dim())}
	if !domain.Bounded() {
		return m
	}
	m.Centre = domain.Centre()
	for k, r := range domain.Ranges() {
		m.Moves[k] = !domain.Whole(k) && !domain.Wraps(k) && r.Width() > 0
		if m.Moves[k] {
			m.Share = max(m.Share, roundings*max(math.Abs(r.Lo), math.Abs(r.Hi))/r.Width())
		}
	}
	return m
}

// Pull is a copy of some points, moved.
func (m Map) Pull(c cloud.Cloud) cloud.Cloud {
	c.Points = slices.Clone(c.Points)
	for i, z := range c.Points {
		if k := i % c.Dim; m.Moves[k] {
			c.Points[i] = z + m.Share*(m.Centre[k]-z)
		}
	}
	return c
}

// Faces is some points of a bounded domain, most of which lie on its boundary.
func Faces(domain cloud.Domain) cloud.Cloud {
	const scattered, mostAxes, far = 32, 64, 4 // far is in widths
	points, centre := domain.Scatter(scattered, 1), domain.Centre()
	for i := range scattered {
		for k, z := range points.Point(i) {
			points.Point(i)[k] = centre[k] + far*(z-centre[k])
		}
	}
	for k := range min(domain.Dim(), mostAxes) {
		for _, sign := range []float64{-1, 1} {
			point := slices.Clone(centre)
			point[k] += sign * far * domain.Range(k).Width()
			points.Points = append(points.Points, point...)
		}
	}
	domain.Project(points.Points)
	return points
}

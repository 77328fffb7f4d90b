// Package linear works with a box that is cut by a few linear constraints: it minimises a linear function there, finds
// the nearest point, and solves the equations for some of the coordinates. It also has the parts that the interior-point methods share.
//
// gonum's simplex method takes no bounds, and gives neither the multipliers that a proof needs nor the constraints that clash.
package linear

import (
	"cmp"
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Row is the constraint Weights·z = Level, or with AtMost, Weights·z ≤ Level.
type Row struct {
	Weights []float64
	Level   float64
	AtMost  bool
}

// Excess is the left side at a point, less the level.
func (r Row) Excess(point []float64) float64 { return kernel.Dot(r.Weights, point) - r.Level }

// Size is the sum of the sizes of its terms at a point, to which the rounding of Excess is in proportion.
func (r Row) Size(point []float64) float64 {
	size := math.Abs(r.Level)
	for k, weight := range r.Weights {
		size += math.Abs(weight * point[k])
	}
	return size
}

// WholeRounding is how far a point of whole numbers may miss the row and still count as meeting it, as weights such as 0.1 need.
// sizes bound the coordinates. However wide those are, it is far less than a step of any one coordinate.
func (r Row) WholeRounding(sizes []float64) float64 {
	const ofSize, ofStep = 1e-13, 1e-7
	rounding := ofSize * r.Size(sizes)
	for _, weight := range r.Weights {
		if weight != 0 {
			rounding = min(rounding, ofStep*math.Abs(weight))
		}
	}
	return cmp.Or(rounding, 1)
}

// System is the points from Lo to Hi that meet every row.
type System struct {
	Lo, Hi []float64
	Rows   []Row
}

// Dim is the number of coordinates.
func (s System) Dim() int { return len(s.Lo) }

// Clamp moves a point into the box.
func (s System) Clamp(point []float64) {
	for k, z := range point {
		point[k] = min(max(z, s.Lo[k]), s.Hi[k])
	}
}

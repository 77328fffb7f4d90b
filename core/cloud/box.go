package cloud

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Box is the product of closed ranges, one for each coordinate.
func Box(ranges ...Range) Domain {
	ranges = slices.Clone(ranges)
	return Domain{dim: len(ranges), ranges: ranges, geometry: box(ranges)}
}

type box []Range

const (
	// largestBound leaves room to square a coordinate, and to sum the squares.
	largestBound = 1e100
	// wallMargin, as a share of the width, is what a search that ends at a wall may leave.
	wallMargin = 1e-9
)

func (b box) String() string { return "box:" + b.list() }

func (b box) list() string {
	const mostListed = 1000 // in a larger box, equal ranges in a row get a count
	var parts []string
	for i := 0; i < len(b); i++ {
		count := 1
		for len(b) > mostListed && i+1 < len(b) && b[i+1] == b[i] {
			i, count = i+1, count+1
		}
		parts = append(parts, fmt.Sprintf("%v:%v", b[i].Lo, b[i].Hi))
		if count > 1 {
			parts[len(parts)-1] += fmt.Sprint(":", count)
		}
	}
	return strings.Join(parts, ",")
}

func (b box) validate() error {
	for i, r := range b {
		span := func() string { return fmt.Sprintf("coordinate %d runs from %g to %g", i+1, r.Lo, r.Hi) }
		if !(math.Abs(r.Lo) <= largestBound && math.Abs(r.Hi) <= largestBound) {
			return fmt.Errorf("%s; bounds must be finite, and at most 1e100 in size", span())
		}
		if !(r.Lo < r.Hi) {
			return fmt.Errorf("the domain is empty: %s, and the first must be less", span())
		}
	}
	return nil
}

func (b box) contains(point []float64) bool {
	for i, r := range b {
		if !(point[i] >= r.Lo && point[i] <= r.Hi) {
			return false
		}
	}
	return true
}

func (b box) project(points []float64) {
	b.bringIn(points, func(z float64, _ Range) float64 { return z })
}

func (b box) reflect(points []float64) {
	b.bringIn(points, func(z float64, r Range) float64 { return r.Lo + math.Abs(math.Remainder(z-r.Lo, 2*r.Width())) })
}

// bringIn moves each coordinate that is out of its range, and then clamps it.
func (b box) bringIn(points []float64, move func(z float64, r Range) float64) {
	for k, r := range b {
		for i := k; i < len(points); i += len(b) {
			if z := points[i]; !(z >= r.Lo && z <= r.Hi) {
				points[i] = min(max(move(z, r), r.Lo), r.Hi)
			}
		}
	}
}

func (box) offset(k int, from, to float64) float64       { return straight{}.offset(k, from, to) }
func (box) blend(point, toward []float64, share float64) { straight{}.blend(point, toward, share) }

func (b box) atWall(k int, z float64) bool {
	return min(z-b[k].Lo, b[k].Hi-z) <= wallMargin*b[k].Width()
}

func (b box) tangent(point, direction []float64) {
	for k, r := range b {
		if point[k] <= r.Lo && direction[k] < 0 || point[k] >= r.Hi && direction[k] > 0 {
			direction[k] = 0
		}
	}
}

func (box) axis(int) axis  { return axis{} }
func (box) count() float64 { return math.Inf(1) }

func (b box) centre(point []float64) {
	for k, r := range b {
		point[k] = r.Lo/2 + r.Hi/2
	}
}

func (b box) corners(most int) []float64 {
	if b.gridSize(2) > float64(most) {
		return nil
	}
	return b.grid(2)
}

func (box) constraint() Constraint      { return Constraint{} }
func (b box) gridSize(side int) float64 { return math.Pow(float64(side), float64(len(b))) }
func (b box) grid(side int) []float64   { return b.lattice(side, side-1) }

// lattice is the first side points along each coordinate, when its range is cut into intervals.
func (b box) lattice(side, intervals int) []float64 {
	dim, count := len(b), 1
	for range dim {
		count *= side
	}
	points := make([]float64, count*dim)
	for i := range count {
		rest := i
		for k, r := range slices.Backward(b) {
			points[i*dim+k] = min(r.Lo+r.Width()*(float64(rest%side)/float64(intervals)), r.Hi)
			rest /= side
		}
	}
	return points
}

func (b box) scatter(points []float64, key kernel.Key) {
	b.overshoot(points, key)
	b.project(points)
}

// overshoot is uniform, but draws every fourth point from a box twice as wide.
func (b box) overshoot(points []float64, key kernel.Key) {
	for i := range points {
		r, margin := b[i%len(b)], 0.0
		if i/len(b)%4 == 3 {
			margin = 0.5
		}
		points[i] = r.Lo + r.Width()*((1+2*margin)*key.Uniform(i)-margin)
	}
}

func (b box) draw(points []float64, variance float64, key kernel.Key) {
	if math.IsInf(variance, 1) {
		for i := range points {
			r := b[i%len(b)]
			points[i] = r.Lo + r.Width()*key.Uniform(i)
		}
	} else {
		rng, sigma := key.Rand(), math.Sqrt(variance)
		for i := range points {
			r := b[i%len(b)]
			points[i] = sigma * truncatedNormal(r.Lo/sigma, r.Hi/sigma, rng)
		}
	}
	b.project(points) // rounding may overshoot a wall
}

// truncatedNormal draws from N(0, 1) on [lo, hi] by rejection, with a proposal
// that is accepted often wherever the interval lies.
func truncatedNormal(lo, hi float64, rng *rand.Rand) float64 {
	if hi <= 0 && lo < 0 {
		return -truncatedNormal(-hi, -lo, rng)
	}
	peak := max(lo, 0)
	for {
		var z, logAccept float64
		switch {
		case (hi-lo)*max(1, peak) < 2:
			z = lo + (hi-lo)*rng.Float64()
			logAccept = (peak - z) * (peak + z) / 2
		case lo < 0.5:
			z = rng.NormFloat64()
		default:
			z = lo + rng.ExpFloat64()/lo
			logAccept = -(z - lo) * (z - lo) / 2
		}
		if z >= lo && z <= hi && -rng.ExpFloat64() < logAccept {
			return z
		}
	}
}

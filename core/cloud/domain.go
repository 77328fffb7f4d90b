package cloud

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Range is the interval from Lo to Hi.
type Range struct{ Lo, Hi float64 }

// Width is Hi − Lo.
func (r Range) Width() float64 { return r.Hi - r.Lo }

// Domain is a player's set of pure strategies: all of R^d, a box or a torus.
type Domain struct {
	dim      int
	ranges   []Range // nil on R^d
	periodic bool
}

// Real is all of R^dim.
func Real(dim int) Domain { return Domain{dim: dim} }

// Box is the product of closed ranges, one for each coordinate.
func Box(ranges ...Range) Domain { return Domain{dim: len(ranges), ranges: slices.Clone(ranges)} }

// Torus is a box whose opposite faces are joined.
func Torus(ranges ...Range) Domain {
	d := Box(ranges...)
	d.periodic = true
	return d
}

// Repeat is the same range for each of dim coordinates, to pass to Box or Torus.
func Repeat(lo, hi float64, dim int) []Range { return slices.Repeat([]Range{{lo, hi}}, max(0, dim)) }

// Dim is the number of coordinates.
func (d Domain) Dim() int { return d.dim }

// Bounded reports whether d is a box or a torus.
func (d Domain) Bounded() bool { return d.ranges != nil }

// Periodic reports whether d is a torus.
func (d Domain) Periodic() bool { return d.periodic }

// Range is the extent of one coordinate, which is infinite on R^d.
func (d Domain) Range(coordinate int) Range {
	if d.ranges == nil {
		return Range{math.Inf(-1), math.Inf(1)}
	}
	return d.ranges[coordinate]
}

// Ranges is a new slice of every coordinate's range, or nil on R^d.
func (d Domain) Ranges() []Range { return slices.Clone(d.ranges) }

// Validate refuses a domain that is empty or has no coordinates.
func (d Domain) Validate() error {
	if d.dim < 1 {
		return errors.New("the domain has no coordinates")
	}
	for i, r := range d.ranges {
		if !(math.Abs(r.Lo) <= 1e100 && math.Abs(r.Hi) <= 1e100) {
			return fmt.Errorf("coordinate %d runs from %g to %g; bounds must be finite, and at most 1e100 in size", i+1, r.Lo, r.Hi)
		}
		if !(r.Lo < r.Hi) {
			return fmt.Errorf("the domain is empty: coordinate %d runs from %g to %g, and the first must be less", i+1, r.Lo, r.Hi)
		}
	}
	return nil
}

// String is the domain as the command line takes it, such as "box:0:1,-2:2".
func (d Domain) String() string {
	if d.ranges == nil {
		return "real"
	}
	parts := make([]string, len(d.ranges))
	for i, r := range d.ranges {
		parts[i] = fmt.Sprintf("%v:%v", r.Lo, r.Hi)
	}
	if d.periodic {
		return "torus:" + strings.Join(parts, ",")
	}
	return "box:" + strings.Join(parts, ",")
}

// Contains reports whether a point lies within the domain's ranges.
func (d Domain) Contains(point []float64) bool {
	for i, r := range d.ranges {
		if !(point[i] >= r.Lo && point[i] <= r.Hi) {
			return false
		}
	}
	return true
}

// Project moves points into the domain: to the nearest point of a box, or round a torus.
func (d Domain) Project(points []float64) { d.bringIn(points, false) }

// Reflect moves points into the domain: by mirroring them in the walls of a box,
// or round a torus.
func (d Domain) Reflect(points []float64) { d.bringIn(points, true) }

func (d Domain) bringIn(points []float64, mirror bool) {
	for c, r := range d.ranges {
		for i := c; i < len(points); i += d.dim {
			v := points[i]
			if v >= r.Lo && v <= r.Hi {
				continue
			}
			if width := r.Width(); d.periodic {
				v -= width * math.Floor((v-r.Lo)/width)
			} else if mirror {
				v = r.Lo + math.Abs(math.Remainder(v-r.Lo, 2*width))
			}
			points[i] = min(max(v, r.Lo), r.Hi)
		}
	}
}

// Offset is the signed distance from a to b along a coordinate, the short way round on a torus.
func (d Domain) Offset(coordinate int, a, b float64) float64 {
	if d.periodic {
		width := d.ranges[coordinate].Width()
		return b - a - width*math.RoundToEven((b-a)/width)
	}
	return b - a
}

package cloud

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Range is the interval from Lo to Hi.
type Range struct{ Lo, Hi float64 }

// Width is Hi − Lo.
func (r Range) Width() float64 { return r.Hi - r.Lo }

// Repeat is the same range for each of dim coordinates, to pass to Box or Torus.
func Repeat(lo, hi float64, dim int) []Range { return slices.Repeat([]Range{{lo, hi}}, max(0, dim)) }

// Domain is a player's set of pure strategies. It knows its own geometry: how to draw
// from it, move in it, return to it and search it.
type Domain struct {
	dim      int
	ranges   []Range // the smallest box that holds it; nil on R^d
	geometry geometry

	partlyReal bool // some of the ranges are infinite
	ties       []Tie
	followers  int // the continuous coordinates that follow from the others
	cuts       []Linear
	uncut      *Domain // nil without cuts
}

// geometry is what sets one kind of domain apart. Each kind has a file of its own, and
// each method is documented at the method of Domain or Prior that calls it.
type geometry interface {
	String() string
	validate() error
	contains(point []float64) bool
	project(points []float64)
	reflect(points []float64)
	offset(coordinate int, a, b float64) float64
	blend(point, toward []float64, share float64)
	atWall(coordinate int, z float64) bool
	tangent(point, direction []float64)
	constraint() Constraint // the zero value for none
	gridSize(side int) float64
	grid(side int) []float64
	scatter(points []float64, key kernel.Key)
	draw(points []float64, variance float64, key kernel.Key)
	chart(prior Prior) Chart
	axis(coordinate int) axis
	count() float64
	centre(point []float64)
	corners(most int) []float64
}

// shape is the geometry, which for the zero Domain is that of R^0.
func (d Domain) shape() geometry {
	if d.geometry == nil {
		return space{}
	}
	return d.geometry
}

// Dim is the number of coordinates.
func (d Domain) Dim() int { return d.dim }

// Bounded reports whether every coordinate has a finite range.
func (d Domain) Bounded() bool { return d.ranges != nil && !d.partlyReal }

// Range is the extent of one coordinate, which is infinite on R^d.
func (d Domain) Range(coordinate int) Range {
	if d.ranges == nil {
		return Range{math.Inf(-1), math.Inf(1)}
	}
	return d.ranges[coordinate]
}

// Ranges is a new slice of every coordinate's range, or nil on R^d.
func (d Domain) Ranges() []Range { return slices.Clone(d.ranges) }

// Constraint is what cuts a simplex, a sphere or a ball out of its ranges. ok is false for any other domain, of which Ties tells.
func (d Domain) Constraint() (_ Constraint, ok bool) {
	c := d.shape().constraint()
	return c, c != Constraint{}
}

// Constrained reports whether the domain has Ties, so that its coordinates cannot all vary on their own.
func (d Domain) Constrained() bool { return d.ties != nil }

// Freedom is the number of independent variables, and at least 1: one less than Dim on a simplex or a sphere.
func (d Domain) Freedom() int { return max(d.dim-d.followers, min(d.dim, 1)) }

// Validate refuses a domain that is empty or has no coordinates.
func (d Domain) Validate() error {
	if d.dim < 1 {
		return errors.New("the domain has no coordinates")
	}
	return d.shape().validate()
}

// String is the domain as the command line takes it, such as "box:0:1,-2:2". It leaves out any Cuts.
func (d Domain) String() string { return d.withoutCuts().shape().String() }

// Contains reports whether a point lies in the domain.
func (d Domain) Contains(point []float64) bool { return d.shape().contains(point) }

// Project moves points into the domain: each to its nearest point, or round a torus. Here and in Tangent, each coordinate is
// measured in the width of its range.
func (d Domain) Project(points []float64) { d.shape().project(points) }

// Reflect is Project, except that the walls of a box are mirrors.
func (d Domain) Reflect(points []float64) { d.shape().reflect(points) }

// Offset is the signed distance from a to b along a coordinate, the short way round on a torus.
func (d Domain) Offset(coordinate int, a, b float64) float64 {
	return d.shape().offset(coordinate, a, b)
}

// Blend moves a point a share of the straight way toward another, the short way round on
// a torus. Project the result, which may have left the domain.
func (d Domain) Blend(point, toward []float64, share float64) { d.shape().blend(point, toward, share) }

// AtWall reports whether a coordinate with the value z cannot move both ways, up to rounding. A whole number never can.
func (d Domain) AtWall(coordinate int, z float64) bool { return d.shape().atWall(coordinate, z) }

// Tangent removes from a direction the part that would lead out of the domain at a point.
func (d Domain) Tangent(point, direction []float64) { d.shape().tangent(point, direction) }

// mostGridCoordinates keeps a grid within 800 MB.
const mostGridCoordinates = 100_000_000

// Grid is the regular grid on a bounded domain with side ≥ 2 points along each
// coordinate, the last coordinate running fastest. On a box it includes both
// walls; on a simplex it has side points along each edge. It is empty on R^d, and when it would have more than 10⁸ coordinates.
func (d Domain) Grid(side int) Cloud {
	if side < 2 || !(d.shape().gridSize(side)*float64(d.dim) <= mostGridCoordinates) {
		return Cloud{Dim: d.dim}
	}
	return Cloud{Dim: d.dim, Points: d.shape().grid(side)}
}

// FinestGrid is the Grid with the most points, up to a limit. It is empty if none is that small.
func (d Domain) FinestGrid(most int) Cloud {
	tooLarge := func(side int) bool { return side >= 2 && !(d.shape().gridSize(side) < float64(most)+0.5) }
	return d.Grid(sort.Search(most+1, tooLarge) - 1)
}

// Scatter draws points to start a search from. Faces and corners, where optima often
// are, get more than their share. On R^d the points are standard normal.
func (d Domain) Scatter(count int, seed uint64) Cloud {
	points := make([]float64, count*d.dim)
	d.shape().scatter(points, scatterKey(seed))
	return Cloud{Dim: d.dim, Points: points}
}

func scatterKey(seed uint64) kernel.Key { return kernel.Key(seed).Named("scatter") }

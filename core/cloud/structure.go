package cloud

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// These methods describe any domain by its coordinates and the ties between them, so that no caller needs to know its kind.

// axis is how one coordinate behaves.
type axis struct{ wraps, whole, tied bool }

// Wraps reports a coordinate whose two ends are joined.
func (d Domain) Wraps(coordinate int) bool { return d.shape().axis(coordinate).wraps }

// Whole reports a coordinate that takes only whole numbers.
func (d Domain) Whole(coordinate int) bool { return d.shape().axis(coordinate).whole }

// Tied reports a coordinate that is in one of the Ties.
func (d Domain) Tied(coordinate int) bool { return d.shape().axis(coordinate).tied }

// Wholes is the number of coordinates that are Whole.
func (d Domain) Wholes() (count int) {
	for k := range d.dim {
		if d.Whole(k) {
			count++
		}
	}
	return count
}

// Unconfined reports that the domain is all of R^d. A product may be neither that nor Bounded.
func (d Domain) Unconfined() bool { return d.ranges == nil }

// Count is the number of points, which is +Inf unless there are finitely many.
func (d Domain) Count() float64 { return d.shape().count() }

// Tie is a condition on some coordinates: Σ_i Weights[i]·z[Coordinates[i]] = Level.
type Tie struct {
	Coordinates []int // in increasing order
	Weights     []float64
	Level       float64
	// Squared has the squares of the coordinates in place of those. The weights are then 1, and no other tie has the coordinates.
	Squared bool
	// AtMost has ≤ in place of =.
	AtMost bool
	// Tight reports that the two sides are equal at every point. Other ties may force that on one that is AtMost.
	Tight bool
}

// Excess is the left side at a point, less the level.
func (t Tie) Excess(point []float64) float64 {
	sum := 0.0
	for i, k := range t.Coordinates {
		term := t.Weights[i] * point[k]
		if t.Squared {
			term *= point[k]
		}
		sum += term
	}
	return sum - t.Level
}

// Ties are what cuts the domain out of its ranges, apart from whole numbers. The result must not be changed.
func (d Domain) Ties() []Tie { return d.ties }

// Factors lists the smallest sets of coordinates that the domain is a product of.
func (d Domain) Factors() (sets [][]int) {
	for _, p := range d.pieces() {
		sets = append(sets, p.coordinates)
	}
	return sets
}

// constrained is the domain of a geometry that has a constraint.
func constrained(g geometry, ranges []Range) Domain {
	c, dim := g.constraint(), len(ranges)
	tie := Tie{Coordinates: upTo(0, dim), Weights: slices.Repeat([]float64{1}, dim), Level: c.Level}
	tie.Squared, tie.AtMost, tie.Tight = c.Square != 0, c.AtMost, !c.AtMost
	d := Domain{dim: dim, ranges: ranges, geometry: g, ties: []Tie{tie}}
	if tie.Tight {
		d.followers = 1
	}
	return d
}

func upTo(first, count int) []int {
	list := make([]int, count)
	for i := range list {
		list[i] = first + i
	}
	return list
}

// Centre is a point inside the convex hull of a bounded domain. It is off every wall and every tie that any point is off.
func (d Domain) Centre() []float64 {
	point := make([]float64, d.dim)
	d.shape().centre(point)
	return point
}

// Corners are the corners of a domain with flat faces, with every value of each whole number. There are none if the domain
// is curved or has no walls, or if they would be more than most. Those of a polytope are searched for, so some may be missing.
func (d Domain) Corners(most int) Cloud { return Cloud{Dim: d.dim, Points: d.shape().corners(most)} }

// hopper is a geometry that has whole numbers.
type hopper interface {
	// hop moves a point to a random one. A move is as likely as its reverse.
	hop(point []float64, rng *rand.Rand)
}

// Hop changes some whole numbers of each point at random, within the domain. Each move is as likely as its reverse, so it
// serves as a Metropolis proposal.
func (d Domain) Hop(points []float64, seed uint64) {
	shape, ok := d.geometry.(hopper)
	if !ok {
		return
	}
	rng := kernel.Key(seed).Rand()
	for point := range slices.Chunk(points, d.dim) {
		shape.hop(point, rng)
	}
}

// Chord is the values that one coordinate can take while the others stay as they are at a point. It leaves out the ties that
// are Squared or Tight.
func (d Domain) Chord(point []float64, coordinate int) Range {
	chord := d.Range(coordinate)
	for _, tie := range d.ties {
		i, has := slices.BinarySearch(tie.Coordinates, coordinate)
		if !has || tie.Squared || tie.Tight {
			continue
		}
		end := point[coordinate] - tie.Excess(point)/tie.Weights[i]
		if tie.Weights[i] > 0 {
			chord.Hi = min(chord.Hi, end)
		} else {
			chord.Lo = max(chord.Lo, end)
		}
	}
	return chord
}

// unending is the answers of a geometry that has infinitely many points and no corners.
type unending struct{}

func (unending) count() float64         { return math.Inf(1) }
func (unending) corners(int) []float64  { return nil }
func (unending) centre(point []float64) { clear(point) }

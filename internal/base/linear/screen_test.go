package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// nearestOnPolygon tries every side of the regular polygon whose sides are at a distance of 1, the first of them facing along x.
func nearestOnPolygon(sides int, point []float64) (nearest []float64) {
	half, least, isInside := math.Tan(math.Pi/float64(sides)), math.Inf(1), true
	for side := range sides {
		sin, cos := math.Sincos(2 * math.Pi * float64(side) / float64(sides))
		isInside = isInside && cos*point[0]+sin*point[1] <= 1
		along := min(max(cos*point[1]-sin*point[0], -half), half)
		on := []float64{cos - along*sin, sin + along*cos}
		distance := math.Hypot(on[0]-point[0], on[1]-point[1])
		if distance < least {
			least, nearest = distance, on
		}
	}
	if isInside {
		return point
	}
	return nearest
}

func TestAScreenProjectsOnAPolygonAndNamesEachBrokenRow(t *testing.T) {
	for _, sides := range []int{5, 10, 250} {
		s := System{Lo: []float64{-2, -2}, Hi: []float64{2, 2}}
		for side := range sides {
			sin, cos := math.Sincos(2 * math.Pi * float64(side) / float64(sides))
			size := float64(1 + side%7) // which must not matter
			s.Rows = append(s.Rows, Row{Weights: []float64{size * cos, size * sin}, Level: size, AtMost: true})
		}
		screen := NewScreen(s, []float64{1, 1}, []float64{0.1, 0})
		rng := rand.New(rand.NewPCG(1, 2))
		for range 500 {
			point := []float64{2 * rng.NormFloat64(), rng.NormFloat64()}
			near := slices.Collect(screen.Near(point))
			for i, row := range s.Rows {
				if row.Excess(point) > 0 && !slices.Contains(near, i) {
					t.Fatalf("%v breaks side %d of %d, which is not near", point, i, sides)
				}
			}
			want := slices.Clone(nearestOnPolygon(sides, point))
			screen.Project(point)
			if math.Hypot(point[0]-want[0], point[1]-want[1]) > 1e-7 {
				t.Fatalf("with %d sides the projection is %v, want %v", sides, point, want)
			}
		}
	}
}

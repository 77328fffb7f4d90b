package linear

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Screen finds the few rows of a system that matter at a point. It keeps the rows by columns, so that the vector kernels
// measure all of them at once.
type Screen struct {
	System
	units []float64
	// A row's distance past its surface, in those units, is its offset plus the columns times the coordinates.
	columns kernel.Matrix
	offsets []float64
	// Within the ball of this centre and squared radius, no row is near.
	centre  []float64
	squared float64
}

const (
	// A row is near within this share of its largest size in the box. That is far above any rounding that callers allow for.
	nearShare = 1e-9
	// Up to so many rows, looking at each one is as quick as the screen.
	fewRows = 6
	// passedOver is the distance of a row that is not to be looked at, and of the padding after the last.
	passedOver = -1
)

// NewScreen takes a bounded system, the unit of each coordinate, and a point that is well inside.
func NewScreen(s System, units, centre []float64) *Screen {
	screen := &Screen{System: s, units: units, centre: centre}
	if len(s.Rows) <= fewRows {
		return screen
	}
	largest := make([]float64, s.Dim())
	for k := range largest {
		largest[k] = max(-s.Lo[k], s.Hi[k])
	}
	screen.offsets = slices.Repeat([]float64{passedOver}, kernel.Padded(len(s.Rows)))
	screen.columns = kernel.NewMatrix(s.Dim(), len(screen.offsets))
	normal := make([]float64, s.Dim())
	radius := math.Inf(1)
	for i, row := range s.Rows {
		if !row.AtMost {
			screen.offsets[i] = math.Inf(1)
			radius = 0
			continue
		}
		kernel.Mul.Apply(normal, row.Weights, units)
		length := cmp.Or(math.Sqrt(kernel.Dot(normal, normal)), 1)
		for k, weight := range row.Weights {
			screen.columns.Row(k)[i] = weight / length
		}
		margin := nearShare * row.Size(largest)
		screen.offsets[i] = (margin - row.Level) / length
		radius = min(radius, max(-row.Excess(centre)-margin, 0)/length)
	}
	screen.squared = radius * radius
	return screen
}

// Near yields the index of each row that a point breaks or all but touches, and of each equation. It may yield others too.
func (s *Screen) Near(point []float64) iter.Seq[int] {
	return func(yield func(int) bool) {
		if s.offsets == nil {
			for i := 0; i < len(s.Rows) && yield(i); i++ {
			}
			return
		}
		if s.isDeep(point) {
			return
		}
		memory := kernel.Borrow()
		defer memory.Return()
		distances := memory.Like(s.offsets)
		if s.measure(distances, point) < 0 {
			return
		}
		for i, distance := range distances {
			if distance >= 0 && !yield(i) {
				return
			}
		}
	}
}

func (s *Screen) isDeep(point []float64) bool {
	squared := 0.0
	for k, z := range s.centre {
		offset := (point[k] - z) / s.units[k]
		squared += offset * offset
	}
	return squared < s.squared
}

// measure sets how far a point is past each row, with its margin, and returns the farthest.
func (s *Screen) measure(distances, point []float64) float64 {
	kernel.Axpby(distances, point[0], s.columns.Row(0), 1, s.offsets)
	for k := 1; k < s.Dim(); k++ {
		kernel.Axpy(distances, point[k], s.columns.Row(k))
	}
	_, farthest := kernel.Bounds(distances)
	return farthest
}

// Project is System.Project in the screen's units. It projects on the rows that are broken worst, and takes in more only
// while the result breaks another. So its cost follows the rows that hold the result, and not all of them.
func (s *Screen) Project(point []float64) {
	if s.offsets == nil {
		s.System.Project(point, s.units)
		return
	}
	memory := kernel.Borrow()
	defer memory.Return()
	start, distances := memory.Like(point), memory.Like(s.offsets)
	copy(start, point)
	var taken []int
	working := System{Lo: s.Lo, Hi: s.Hi}
	for round := 0; ; round++ {
		s.measure(distances, point)
		before := len(taken)
		taken = s.takeWorst(taken, distances, point)
		if len(taken) == before && round > 0 {
			return
		}
		for _, i := range taken[before:] {
			working.Rows = append(working.Rows, s.Rows[i])
		}
		copy(point, start)
		working.Project(point, s.units)
	}
}

// takeWorst adds to some rows every equation, and up to as many broken rows again as there were. It overwrites distances.
func (s *Screen) takeWorst(taken []int, distances, point []float64) []int {
	for _, i := range taken {
		distances[i] = passedOver
	}
	for wanted := max(len(taken), 1); wanted > 0; {
		_, farthest := kernel.Bounds(distances)
		i := slices.Index(distances, farthest)
		if !(farthest >= 0) || i < 0 {
			break
		}
		distances[i] = passedOver
		row := s.Rows[i]
		if !row.AtMost {
			taken = append(taken, i)
		} else if row.Excess(point) > 0 {
			taken = append(taken, i)
			wanted--
		}
	}
	return taken
}

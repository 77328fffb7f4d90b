package convex

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/formula"
)

// overRows is a loss that is the mean of one Composition over rows of data. It takes the steps of a composed loss on a tile of rows at
// once, and keeps only their totals. Its bound is the mean of the rows' own tangent planes.
type overRows struct {
	*program
	atom  []float64
	tiles [][][]float64 // the constants of each tile, if they are few enough to keep
	units []float64     // of each step's kink

	point, slope, shifted []float64 // the last is the sum of the steps that the plane has followed
	smoothing             float64
	hessian               kernel.Matrix
}

// rowsInTile keep a tile's steps in cache.
const rowsInTile = 512

func (p *program) overRows(atom []float64) *overRows {
	const mostKept = 1 << 21 // numbers, or 16 MB for each atom
	l := &overRows{program: p, atom: slices.Clone(atom), units: slices.Repeat([]float64{1}, len(p.Steps))}
	if p.Varying()*p.Rows.Len() <= mostKept {
		l.tiles = make([][][]float64, (p.Rows.Len()+rowsInTile-1)/rowsInTile)
	}
	return l
}

// ofRow is the loss of one row alone.
func (l *overRows) ofRow(row int) *composed {
	return l.against(slices.Concat(l.atom, l.Rows.Point(row)))
}

// eachTile visits each tile at the point, with its steps taken and their adjoints set.
func (l *overRows) eachTile(visit func(*tile)) {
	for lo := 0; lo < l.Rows.Len(); lo += rowsInTile {
		t := &tile{program: l.program, rows: min(rowsInTile, l.Rows.Len()-lo), memory: kernel.Borrow()}
		if l.tiles != nil {
			t.constants = l.tiles[lo/rowsInTile]
		}
		if t.constants == nil {
			t.constants = l.InRows(l.atom, lo, lo+t.rows)
		}
		if l.tiles != nil {
			l.tiles[lo/rowsInTile] = t.constants
		}
		t.forward(l.point, l.smoothing, l.units)
		t.backward()
		visit(t)
		t.memory.Return()
	}
}

func (l *overRows) at(point []float64, smoothing float64) float64 {
	l.point, l.smoothing = append(l.point[:0], point...), smoothing
	l.slope, l.shifted = make([]float64, len(point)), make([]float64, len(point))
	// The path stops at the rounding of one sum, so that of the tiles' totals is carried along (Kahan).
	var total, lost float64
	l.eachTile(func(t *tile) {
		part := t.total(t.values[len(l.Steps)-1]) - lost
		next := total + part
		total, lost = next, finiteOrZero(next-total-part)
		for i, s := range l.Steps {
			if s.Kind == formula.Variable {
				l.slope[s.Coordinate] += t.total(t.adjoints[i]) / float64(l.Rows.Len())
			}
		}
	})
	return total / float64(l.Rows.Len())
}

func finiteOrZero(v float64) float64 {
	if math.Abs(v) < math.Inf(1) {
		return v
	}
	return 0
}

// rescale takes the units of the first row's kinks. Each row is a small part of the mean, so its kinks are rounded off that much more.
func (l *overRows) rescale() {
	first := l.ofRow(0)
	first.at(l.point, l.smoothing)
	first.rescale()
	for i, state := range first.states {
		l.units[i] = state.unit
		if l.varies[i] {
			l.units[i] *= float64(l.Rows.Len())
		}
	}
}

func (l *overRows) addSlope(dst []float64, weight float64) { kernel.Axpy(dst, weight, l.slope) }

func (l *overRows) addCurvature(to *curvature, weight float64) {
	l.hessian = kernel.NewMatrix(len(l.point), len(l.point))
	l.eachTile(func(t *tile) { t.addHessian(l.hessian) })
	kernel.Scale(l.hessian.Data, 1/float64(l.Rows.Len()))
	to.addMatrix(l.hessian, weight)
}

func (l *overRows) shift(step []float64) {
	for k, length := range step {
		kernel.Axpy(l.slope, length, l.hessian.Row(k))
	}
	kernel.Axpy(l.shifted, 1, step)
}

func (l *overRows) addBound(to *plane, weight enclosure.Interval) {
	// Sums of a few rows each lose less to rounding than one long sum would.
	const rowsInSum = 64
	share := weight.Div(enclosure.Point(float64(l.Rows.Len())))
	for lo := 0; lo < l.Rows.Len(); lo += rowsInSum {
		part := plane{slopes: make([]enclosure.Interval, len(to.slopes))}
		for i := lo; i < min(lo+rowsInSum, l.Rows.Len()); i++ {
			row := l.ofRow(i)
			for k := range row.states {
				row.states[k].unit = l.units[k]
			}
			row.at(l.point, l.smoothing)
			row.shift(l.shifted)
			row.addBound(&part, share)
		}
		to.constant = to.constant.Add(part.constant)
		for k, slope := range part.slopes {
			to.slopes[k] = to.slopes[k].Add(slope)
		}
	}
}

// isConvex tries some rows from all over the table. A proof checks every one.
func (l *overRows) isConvex() bool {
	const tried = 16
	for k := range tried {
		if !l.ofRow(int(kernel.Key(math.Float64bits(l.atom[0])).Uniform(k) * float64(l.Rows.Len()))).isConvex() {
			return false
		}
	}
	return true
}

package linear

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Solution is the end of a linear program. It is computed in floating point, so a proof must check it.
type Solution struct {
	// Point is a best corner, or nil if the system has no point.
	Point []float64
	// Multipliers has one for each row, which is not negative for a row that is AtMost. With a point, the least of
	// costs·z + Σ multiplier·excess over the box is the least of the program. Without one, Σ multiplier·excess is
	// positive on the whole box.
	Multipliers []float64
}

// Minimise finds the least of costs·z, by the dual simplex method with bound flipping. The box must be finite.
func (s System) Minimise(costs []float64) Solution {
	// The method usually takes a pivot or two for each row. The limit only ends a cycle.
	const pivotsForEachVariable = 20
	t := newTableau(s, costs)
	for range pivotsForEachVariable * (len(t.basic) + len(t.outside)) {
		row, excess := t.worstRow()
		if row < 0 {
			break
		}
		column := t.entering(row, excess)
		if column < 0 {
			return Solution{Multipliers: t.clash(row, excess)}
		}
		t.pivot(row, column, excess)
	}
	return Solution{Point: t.point(), Multipliers: t.multipliers()}
}

// variable is a coordinate, or a row's left side. Each is divided by its unit, so that it varies by about 1.
type variable struct {
	index         int // the coordinates come first, and then the rows
	lo, hi, value float64
}

// tableau writes each basic variable as a combination of those outside the basis, which rest on their bounds.
type tableau struct {
	System
	basic, outside []variable
	entries        kernel.Matrix
	costs          []float64 // of the variables outside
	units          []float64 // by index
	values         []float64 // scratch
	candidates     []candidate
}

const (
	// feasible is how far a scaled variable may be past its bound, beside the size of its terms.
	feasible = 1e-13
	// leastPivot keeps an entry that is only rounding from being divided by.
	leastPivot = 1e-11
)

func newTableau(s System, costs []float64) *tableau {
	t := &tableau{System: s, entries: kernel.NewMatrix(len(s.Rows), s.Dim()), values: make([]float64, s.Dim())}
	for k, cost := range costs {
		unit := cmp.Or(s.Hi[k]-s.Lo[k], 1)
		v := variable{index: k, lo: s.Lo[k] / unit, hi: s.Hi[k] / unit, value: s.Lo[k] / unit}
		if cost < 0 {
			v.value = v.hi
		}
		t.outside, t.units, t.costs = append(t.outside, v), append(t.units, unit), append(t.costs, cost*unit)
	}
	for i, row := range s.Rows {
		entries := t.entries.Row(i)
		kernel.Mul.Apply(entries, row.Weights, t.units[:s.Dim()])
		least, most := kernel.Bounds(entries)
		unit := cmp.Or(max(most, -least), 1)
		kernel.Scale(entries, 1/unit)
		v := variable{index: s.Dim() + i, lo: row.Level / unit, hi: row.Level / unit}
		if row.AtMost {
			v.lo = math.Inf(-1)
		}
		t.basic, t.units = append(t.basic, v), append(t.units, unit)
	}
	return t
}

// worstRow updates the basic variables, and finds the one that is furthest past a bound. The row is −1 if none is.
func (t *tableau) worstRow() (row int, excess float64) {
	for j, v := range t.outside {
		t.values[j] = v.value
	}
	row = -1
	for i := range t.basic {
		v := &t.basic[i]
		v.value = kernel.Dot(t.entries.Row(i), t.values)
		past := v.value - min(max(v.value, v.lo), v.hi)
		if math.Abs(past) > math.Abs(excess) && math.Abs(past) > t.rounding(i) {
			row, excess = i, past
		}
	}
	return row, excess
}

// rounding is how far a row's variable may be off. An entry that should be 0 has some too, so every value counts a little.
func (t *tableau) rounding(row int) float64 {
	const ofEveryValue = 0.1
	least, most := kernel.Bounds(t.values)
	return feasible * (Row{Weights: t.entries.Row(row), Level: t.basic[row].value}.Size(t.values) + ofEveryValue*max(most, -least))
}

// candidate is a variable that can mend a row.
type candidate struct {
	column      int
	price, rate float64 // the cost of each unit that it mends, and the units for each of its own
}

// entering moves the cheapest variables to their other bounds for as long as that does not mend a row, and returns the
// one that does. It is −1 if all of them together fall short.
func (t *tableau) entering(row int, excess float64) (column int) {
	t.candidates = t.candidates[:0]
	for j, entry := range t.entries.Row(row) {
		v, mustRise := t.outside[j], entry*excess < 0
		if math.Abs(entry) > leastPivot && v.lo < v.hi && mustRise == (v.value == v.lo) {
			t.candidates = append(t.candidates, candidate{j, math.Abs(t.costs[j] / entry), math.Abs(entry)})
		}
	}
	slices.SortFunc(t.candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.price, b.price), cmp.Compare(b.rate, a.rate), a.column-b.column)
	})
	left, rounding := math.Abs(excess), t.rounding(row)
	for _, c := range t.candidates {
		v := &t.outside[c.column]
		mended := c.rate * (v.hi - v.lo)
		left -= mended
		if left <= rounding+feasible*mended {
			return c.column
		}
		if v.value == v.lo {
			v.value = v.hi
		} else {
			v.value = v.lo
		}
	}
	return -1
}

// pivot puts a row's variable on the bound that it was past, and makes a column's basic in its place.
func (t *tableau) pivot(row, column int, excess float64) {
	own := t.entries.Row(row)
	entry := own[column]
	own[column] = -1
	kernel.Scale(own, -1/entry)
	substitute := func(other []float64) {
		if factor := other[column]; factor != 0 {
			other[column] = 0
			kernel.Axpy(other, factor, own)
		}
	}
	for i := range t.basic {
		if i != row {
			substitute(t.entries.Row(i))
		}
	}
	substitute(t.costs)
	leaving := t.basic[row]
	leaving.value = leaving.lo
	if excess > 0 {
		leaving.value = leaving.hi
	}
	t.basic[row], t.outside[column] = t.outside[column], leaving
}

func (t *tableau) point() []float64 {
	point := make([]float64, t.Dim())
	for _, v := range slices.Concat(t.basic, t.outside) {
		switch k := v.index; {
		case k >= t.Dim():
		case v.value <= v.lo:
			point[k] = t.Lo[k]
		case v.value >= v.hi:
			point[k] = t.Hi[k]
		default:
			point[k] = v.value * t.units[k]
		}
	}
	t.Clamp(point)
	return point
}

// ofRows takes a coefficient for each variable outside the basis, and gives the rows' multipliers that cancel those.
func (t *tableau) ofRows(coefficients []float64, sign float64) []float64 {
	multipliers := make([]float64, len(t.Rows))
	for j, v := range t.outside {
		if i := v.index - t.Dim(); i >= 0 {
			multipliers[i] = -sign * coefficients[j] / t.units[v.index]
			if t.Rows[i].AtMost {
				multipliers[i] = max(multipliers[i], 0)
			}
		}
	}
	return multipliers
}

func (t *tableau) multipliers() []float64 { return t.ofRows(t.costs, 1) }

func (t *tableau) clash(row int, excess float64) []float64 {
	sign := kernel.SignOf(excess)
	multipliers := t.ofRows(t.entries.Row(row), sign)
	if index := t.basic[row].index; index >= t.Dim() {
		multipliers[index-t.Dim()] = sign / t.units[index]
	}
	return multipliers
}

// anyCosts are unrelated to one another, so that the method meets no ties.
func (s System) anyCosts() []float64 {
	costs := make([]float64, s.Dim())
	kernel.Normal(costs, kernel.Key(0))
	for k := range costs {
		costs[k] /= cmp.Or(s.Hi[k]-s.Lo[k], 1)
	}
	return costs
}

// Clash is nil if the system has a point. Otherwise it lists rows that leave none, and would if any one were dropped.
func (s System) Clash() (rows []int) {
	costs := s.anyCosts()
	solution := s.anyPoint(costs)
	if solution.Point != nil {
		return nil
	}
	for i, multiplier := range solution.Multipliers {
		if multiplier != 0 {
			rows = append(rows, i)
		}
	}
	// A longer list is not read to its end anyway, and each row costs a linear program.
	const mostPruned = 16
	for place := len(rows) - 1; place >= 0 && len(rows) <= mostPruned; place-- {
		fewer, trial := slices.Delete(slices.Clone(rows), place, place+1), System{Lo: s.Lo, Hi: s.Hi}
		for _, i := range fewer {
			trial.Rows = append(trial.Rows, s.Rows[i])
		}
		if trial.anyPoint(costs).Point == nil {
			rows = fewer
		}
	}
	return rows
}

// anyPoint is Minimise, with no more forgiven than suits the points that are nearest the origin. On a very wide box, the
// rounding that Minimise allows could hide a real gap between two rows. So it tries ever larger parts of the box first.
func (s System) anyPoint(costs []float64) Solution {
	const firstRadius, growth = 100, 100
	near := make([]float64, s.Dim())
	s.Clamp(near)
	for radius := float64(firstRadius); ; radius *= growth {
		part := System{Lo: slices.Clone(s.Lo), Hi: slices.Clone(s.Hi), Rows: s.Rows}
		for k, z := range near {
			reach := max(radius, radius*feasible*math.Abs(z)) // far out, a small radius would round to none
			part.Lo[k], part.Hi[k] = max(s.Lo[k], z-reach), min(s.Hi[k], z+reach)
		}
		solution := part.Minimise(costs)
		isWhole := slices.Equal(part.Lo, s.Lo) && slices.Equal(part.Hi, s.Hi)
		if isWhole || solution.Point != nil || s.isRefutedBy(solution.Multipliers) {
			return solution
		}
	}
}

// isRefutedBy reports a sum of the rows that no point of the box meets.
func (s System) isRefutedBy(multipliers []float64) bool {
	const cancelled = 1e-15 // of the terms of a weight, below which it is only their rounding
	least, size := 0.0, 0.0
	for i, multiplier := range multipliers {
		least, size = least-multiplier*s.Rows[i].Level, size+math.Abs(multiplier*s.Rows[i].Level)
	}
	for k := range s.Dim() {
		weight, terms := 0.0, 0.0
		for i, multiplier := range multipliers {
			weight, terms = weight+multiplier*s.Rows[i].Weights[k], terms+math.Abs(multiplier*s.Rows[i].Weights[k])
		}
		if math.Abs(weight) > cancelled*terms {
			term := min(weight*s.Lo[k], weight*s.Hi[k])
			least, size = least+term, size+math.Abs(term)
		}
	}
	return least > feasible*size
}

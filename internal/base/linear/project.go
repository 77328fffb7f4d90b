package linear

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Project moves a point to the nearest one of the system, with each coordinate measured in its unit. The box may be infinite.
//
// Given a multiplier for each row, the nearest point is found by clamping. Newton's method, with exact searches along
// its steps, finds the multipliers at which that point meets the rows.
func (s System) Project(point, units []float64) {
	// A step adds or drops at least one row, and usually many.
	mostSteps := 30 + 4*len(s.Rows)
	if len(s.Rows) == 0 {
		s.Clamp(point)
		return
	}
	memory := kernel.Borrow()
	defer memory.Return()
	p := projection{System: s, point: point, start: memory.Like(point), unclamped: memory.Like(point), squares: memory.Like(point)}
	p.multipliers = make([]float64, len(s.Rows))
	copy(p.start, point)
	copy(p.unclamped, point)
	kernel.Mul.Apply(p.squares, units, units)
	for step := range mostSteps {
		copy(point, p.unclamped)
		s.Clamp(point)
		rows, excesses := p.pressing(min(math.Ldexp(firstAllowance, step), lastAllowance))
		if rows == nil || !p.advance(p.newton(rows, excesses, step < boldSteps && len(rows) <= p.freeCoordinates())) {
			return
		}
	}
}

// The excess that a row may keep, as a share of its size, doubles at each step. Where rows repeat one another, their
// rounding cannot all be removed, and trying to would send the multipliers far off.
const firstAllowance, lastAllowance = 0x1p-52, 1e-13

// boldSteps are taken with almost no ridge, where the rows can be independent. The ridge would slow the way into a blunt corner.
const boldSteps = 2

type projection struct {
	System
	start, point, unclamped []float64
	squares                 []float64 // of the units
	multipliers             []float64
}

// pressing lists the rows that are broken or have a multiplier. It is nil once all of them are met to rounding.
func (p *projection) pressing(allowance float64) (rows []int, excesses []float64) {
	met := true
	for i, row := range p.Rows {
		excess := row.Excess(p.point)
		if row.AtMost && p.multipliers[i] == 0 && excess <= 0 {
			continue
		}
		if rows == nil {
			rows, excesses = make([]int, 0, len(p.Rows)-i), make([]float64, 0, len(p.Rows)-i)
		}
		rows, excesses = append(rows, i), append(excesses, excess)
		met = met && math.Abs(excess) <= allowance*p.size(row)
	}
	if met {
		return nil, nil
	}
	return p.fewest(rows, excesses)
}

// fewest keeps only the worst of the broken rows that have no multiplier yet. A far point breaks half the sides of a polygon, though
// no more rows than coordinates can hold its projection, and a step costs the cube of their number.
func (p *projection) fewest(rows []int, excesses []float64) (keptRows []int, keptExcesses []float64) {
	const spare = 4
	most := len(p.point) + spare
	if len(rows) <= most {
		return rows, excesses
	}
	distances := make([]float64, len(rows))
	for a, i := range rows {
		distances[a] = excesses[a] / math.Sqrt(kernel.Dot(p.Rows[i].Weights, p.Rows[i].Weights))
	}
	least := slices.Sorted(slices.Values(distances))[len(rows)-most]
	for a, i := range rows {
		if !(distances[a] < least) || p.multipliers[i] != 0 || !p.Rows[i].AtMost {
			keptRows, keptExcesses = append(keptRows, i), append(keptExcesses, excesses[a])
		}
	}
	return keptRows, keptExcesses
}

// size is that of a row's terms, at the point and where it started.
func (p *projection) size(row Row) float64 { return max(row.Size(p.point), row.Size(p.start)) }

// freeCoordinates counts those that are not clamped.
func (p *projection) freeCoordinates() (count int) {
	for k, z := range p.point {
		if z == p.unclamped[k] {
			count++
		}
	}
	return count
}

// newton is the change of each multiplier. It leaves alone one that is 0 and would turn negative.
func (p *projection) newton(rows []int, excesses []float64, bold bool) (step []float64) {
	// Rows may repeat one another, or have every coordinate clamped. A ridge in proportion to the excess keeps the step finite
	// then, and still lets it become Newton's (Levenberg and Marquardt).
	const ridgeShare, leastRidge = 1e-3, 1e-9
	wholes, ridge := make([]float64, len(rows)), leastRidge
	gram, moved := kernel.NewMatrix(len(rows), len(rows)), make([]float64, len(p.point))
	for a, i := range rows {
		kernel.Mul.Apply(moved, p.Rows[i].Weights, p.squares)
		wholes[a] = cmp.Or(kernel.Dot(moved, p.Rows[i].Weights), 1)
		if !bold {
			ridge = max(ridge, ridgeShare*min(math.Abs(excesses[a])/math.Sqrt(wholes[a]), 1))
		}
		for k, z := range p.point {
			if z != p.unclamped[k] {
				moved[k] = 0
			}
		}
		for b, j := range rows[:a+1] {
			gram.Row(a)[b] = kernel.Dot(moved, p.Rows[j].Weights)
		}
	}
	for a, whole := range wholes {
		gram.Row(a)[a] += ridge * whole
	}
	held := make([]bool, len(rows))
	step = make([]float64, len(p.Rows))
	for again := true; again; {
		again = false
		for a, change := range solveWithout(gram, excesses, held) {
			i := rows[a]
			step[i] = change
			if change < 0 && p.Rows[i].AtMost && p.multipliers[i] == 0 {
				held[a], again = true, true
			}
		}
	}
	return step
}

// solveWithout solves a positive definite system, given by its lower triangle, with some unknowns held at 0.
func solveWithout(gram kernel.Matrix, right []float64, held []bool) []float64 {
	const leastPivot = 1e-14 // of the diagonal, for rows that repeat one another
	factor, solution := kernel.NewMatrix(gram.Rows, gram.Rows), make([]float64, gram.Rows)
	for i := range gram.Rows {
		factor.Row(i)[i] = 1
		for j := 0; j <= i && !held[i]; j++ {
			if !held[j] {
				factor.Row(i)[j], solution[i] = gram.At(i, j), right[i]
			}
		}
	}
	Cholesky(factor, func(diagonal, left float64) float64 { return max(left, leastPivot*diagonal) })
	SolveCholesky(factor, solution)
	return solution
}

// advance moves the multipliers along a step, to where the dual function peaks or one of them reaches 0.
func (p *projection) advance(step []float64) (moved bool) {
	pull, gain, longest, emptied := make([]float64, len(p.point)), 0.0, math.Inf(1), -1
	for i, change := range step {
		if change == 0 {
			continue
		}
		kernel.Axpy(pull, change, p.Rows[i].Weights)
		gain += change * p.Rows[i].Excess(p.point)
		if p.Rows[i].AtMost && change < 0 && p.multipliers[i] < -change*longest {
			longest, emptied = p.multipliers[i]/-change, i
		}
	}
	length := min(p.peak(pull, gain), longest)
	if !(length > 0 && length < math.Inf(1)) {
		return false
	}
	for i, change := range step {
		p.multipliers[i] += length * change
		if p.Rows[i].AtMost {
			p.multipliers[i] = max(p.multipliers[i], 0)
		}
	}
	if length == longest {
		p.multipliers[emptied], moved = 0, true
	}
	for k, z := range p.unclamped {
		p.unclamped[k] -= length * p.squares[k] * pull[k]
		moved = moved || p.unclamped[k] != z
	}
	return moved
}

// peak is the length at which the dual function's slope, which starts as gain, has fallen to 0. Each coordinate lowers the
// slope while it is between its walls. If it never gets there, the length is that at which the last one is clamped.
func (p *projection) peak(pull []float64, gain float64) (length float64) {
	type event struct{ length, change float64 }
	events := make([]event, 0, 16) // on the stack, for few coordinates
	fall := 0.0
	for k, z := range p.unclamped {
		speed := p.squares[k] * pull[k]
		if speed == 0 {
			continue
		}
		toLo, toHi := (z-p.Lo[k])/speed, (z-p.Hi[k])/speed
		enters, leaves := min(toLo, toHi), max(toLo, toHi)
		switch {
		case leaves <= 0:
			continue
		case enters <= 0:
			fall += speed * pull[k]
		default:
			events = append(events, event{enters, speed * pull[k]})
		}
		if leaves < math.Inf(1) {
			events = append(events, event{leaves, -speed * pull[k]})
		}
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.length, b.length) })
	// The slope may come to rest at 0, and rounding must not carry the step on along that plateau.
	const plateau = 1e-9
	enough := plateau * gain
	for _, e := range events {
		lost := fall * (e.length - length)
		if lost >= gain-enough {
			return min(length+gain/fall, e.length)
		}
		gain, length, fall = gain-lost, e.length, fall+e.change
	}
	if p.staysFree(pull) {
		return length + gain/fall
	}
	return cmp.Or(length, math.Inf(1))
}

// staysFree reports a coordinate that is pulled toward no wall.
func (p *projection) staysFree(pull []float64) bool {
	for k, force := range pull {
		if force > 0 && math.IsInf(p.Lo[k], -1) || force < 0 && math.IsInf(p.Hi[k], 1) {
			return true
		}
	}
	return false
}

package linear

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Saddle is the least over p of the greatest over q of pᵀ·Coupling·q + Costs·(p, q), with each unknown between its bounds. That is a
// linear program together with its dual, once each constraint has a multiplier among the other side's unknowns.
//
// The slices have p's entries and then q's. The work grows as the cube of p's length, unless the coupling is sparse.
type Saddle struct {
	Coupling      kernel.Matrix
	Costs, Lo, Hi []float64 // a bound may be infinite
	Start         []float64 // strictly between the bounds
}

// Solve is an interior-point method. It returns its best point, and the same with each unknown on the bound that it presses on.
// The entries should be about 1 in size. It stops early when ctx ends.
func (s Saddle) Solve(ctx context.Context, workers int) (inside, snapped []float64) {
	// The method gains about a digit in each iteration, and float64 ends near this error.
	const mostIterations, patience, exact = 200, 4, 1e-15
	const nearEnd = 1e-7 // until then, an iteration need not gain
	m := newSaddleMethod(s, workers)
	least := math.Inf(1)
	for iteration, stalled := 0, 0; iteration < mostIterations && stalled < patience; iteration++ {
		wrong := m.sense()
		if wrong > least/2 && least < nearEnd {
			stalled++
		}
		if wrong < least || inside == nil {
			least, inside, snapped = wrong, slices.Clone(m.Free), m.snapped()
		}
		if least <= exact || ctx.Err() != nil {
			break
		}
		m.factorise()
		if !(Mehrotra{Direction: m.direction, OfReach: 0.99}).Step(m.Complementary) {
			break
		}
	}
	return inside, snapped
}

// wall is a finite bound. Its sign is 1 for a lower one.
type wall struct {
	unknown     int
	sign, place float64
}

// saddleMethod has a Value for each wall, which is the distance from it, and a Slack, which is its pressure. Free is p and q.
type saddleMethod struct {
	Saddle
	Complementary
	walls     []wall
	normal    *Normal // of the coupling
	slopes    []float64
	stiffness []float64
	// The border is the unknowns of q that the normal equations leave out: those with no bound, and a few that would fill them.
	border  []int
	columns [][]float64 // the coupling's
	across  [][]float64 // those times the inverse of the normal equations
	schur   kernel.Matrix
}

func newSaddleMethod(s Saddle, workers int) *saddleMethod {
	m := &saddleMethod{Saddle: s, slopes: make([]float64, len(s.Start)), stiffness: make([]float64, len(s.Start))}
	m.Free = slices.Clone(s.Start)
	for k, z := range s.Start {
		for _, w := range []wall{{k, 1, s.Lo[k]}, {k, -1, s.Hi[k]}} {
			if !math.IsInf(w.place, 0) {
				m.walls, m.Values = append(m.walls, w), append(m.Values, w.sign*(z-w.place))
			}
		}
	}
	m.chooseBorder()
	inner := s.Coupling
	if m.border != nil {
		inner.Data = slices.Clone(inner.Data)
	}
	for _, j := range m.border {
		column := make([]float64, inner.Rows)
		for i := range column {
			column[i], inner.Row(i)[j] = inner.At(i, j), 0
		}
		m.columns, m.across = append(m.columns, column), append(m.across, make([]float64, inner.Rows))
	}
	m.normal, m.schur = NewNormal(inner, workers), kernel.NewMatrix(len(m.border), len(m.border))

	// The first pressures are about as large as the slopes that they must come to balance.
	m.couple(m.slopes, m.Free)
	product := 1 / float64(len(m.walls))
	for i, w := range m.walls {
		product = max(product, math.Abs(m.slopes[w.unknown]+m.cost(w.unknown))*min(m.Values[i], 1))
	}
	for _, distance := range m.Values {
		m.Slacks = append(m.Slacks, product/distance)
	}
	return m
}

func (m *saddleMethod) chooseBorder() {
	const mostFull = 16 // each costs a solve with the factor
	rows := m.Coupling.Rows
	var full []int
	for j, count := range EntriesInColumns(m.Coupling) {
		if math.IsInf(m.Lo[rows+j], 0) && math.IsInf(m.Hi[rows+j], 0) {
			m.border = append(m.border, j)
		} else if !IsSparse(count, rows) {
			full = append(full, j)
		}
	}
	if len(full) <= mostFull && IsSparse(len(full), rows) && IsSparse(len(full), m.Coupling.Cols) {
		m.border = append(m.border, full...)
	}
}

// cost is the constant part of an unknown's slope. Each side's slopes are those of what it minimises.
func (m *saddleMethod) cost(unknown int) float64 {
	if unknown < m.Coupling.Rows {
		return m.Costs[unknown]
	}
	return -m.Costs[unknown]
}

// couple sets dst to the part of the slopes that is linear in the unknowns.
func (m *saddleMethod) couple(dst, unknowns []float64) {
	n := m.Coupling.Rows
	m.normal.Times(dst[:n], unknowns[n:])
	m.normal.TransposeTimes(dst[n:], unknowns[:n])
	for b, j := range m.border {
		kernel.Axpy(dst[:n], unknowns[n+j], m.columns[b])
		dst[n+j] = kernel.Dot(m.columns[b], unknowns[:n])
	}
	kernel.Scale(dst[n:], -1)
}

// sense takes the slopes, and returns about how much both sides could gain.
func (m *saddleMethod) sense() (wrong float64) {
	m.couple(m.slopes, m.Free)
	for k := range m.slopes {
		m.slopes[k] += m.cost(k)
	}
	unbalanced := slices.Clone(m.slopes)
	for i, w := range m.walls {
		unbalanced[w.unknown] -= w.sign * m.Slacks[i]
	}
	for k, slope := range unbalanced {
		wrong += math.Abs(slope) * min(m.Hi[k]-m.Lo[k], 1+math.Abs(m.Free[k]))
	}
	return wrong + kernel.Dot(m.Values, m.Slacks)
}

// snapped uses that near a solution, either the distance from a wall or the pressure on it is tiny.
func (m *saddleMethod) snapped() []float64 {
	point := slices.Clone(m.Free)
	for i, w := range m.walls {
		if m.Values[i] < m.Slacks[i] {
			point[w.unknown] = w.place
		}
	}
	return point
}

func (m *saddleMethod) factorise() {
	n := m.Coupling.Rows
	clear(m.stiffness)
	for i, w := range m.walls {
		m.stiffness[w.unknown] += m.Slacks[i] / m.Values[i]
	}
	m.normal.Factorise(m.stiffness[:n], m.softness())
	for b, j := range m.border {
		copy(m.across[b], m.columns[b])
		m.normal.Solve(m.across[b])
		for c := range b + 1 {
			m.schur.Row(b)[c] = kernel.Dot(m.across[b], m.columns[c])
		}
		m.schur.Row(b)[b] += m.stiffness[n+j]
	}
	// An equation that repeats others gets a huge pivot, which leaves its multiplier as it is.
	const repeated, huge = 1e-14, 1e100
	Cholesky(m.schur, func(diagonal, left float64) float64 {
		if left <= repeated*diagonal {
			return huge
		}
		return left
	})
}

// softness is one over the stiffness of each of q's unknowns, or 0 for those of the border.
func (m *saddleMethod) softness() []float64 {
	softness := make([]float64, m.Coupling.Cols)
	kernel.Div.Apply(softness, []float64{1}, m.stiffness[m.Coupling.Rows:])
	for _, j := range m.border {
		softness[j] = 0
	}
	return softness
}

// solve replaces some forces by the change that they cause, where stiffness·change + couple(change) = forces.
func (m *saddleMethod) solve(forces, softness []float64) {
	n := m.Coupling.Rows
	ofP, ofQ, passed := forces[:n], forces[n:], make([]float64, len(forces))
	kernel.Mul.Apply(passed[n:], ofQ, softness)
	m.normal.Times(passed[:n], passed[n:])
	kernel.Axpy(ofP, -1, passed[:n])
	m.normal.Solve(ofP)

	ofBorder := make([]float64, len(m.border))
	for b, j := range m.border {
		ofBorder[b] = ofQ[j] + kernel.Dot(m.columns[b], ofP)
	}
	SolveCholesky(m.schur, ofBorder)
	for b, change := range ofBorder {
		kernel.Axpy(ofP, -change, m.across[b])
	}

	m.normal.TransposeTimes(passed[n:], ofP)
	kernel.Axpy(ofQ, 1, passed[n:])
	kernel.Mul.Apply(ofQ, ofQ, softness)
	for b, j := range m.border {
		ofQ[j] = ofBorder[b]
	}
}

// direction is Newton's, toward products of distance and pressure that equal the targets.
func (m *saddleMethod) direction(targets []float64) Complementary {
	const rounds = 3 // each solves for what the last has left
	forces, softness := slices.Clone(m.slopes), m.softness()
	kernel.Scale(forces, -1)
	for i, w := range m.walls {
		forces[w.unknown] += w.sign * targets[i] / m.Values[i]
	}
	change := Complementary{make([]float64, len(m.walls)), make([]float64, len(m.walls)), make([]float64, len(forces))}
	left := make([]float64, len(forces))
	for range rounds {
		m.couple(left, change.Free)
		for k, force := range forces {
			left[k] = force - left[k] - m.stiffness[k]*change.Free[k]
		}
		m.solve(left, softness)
		kernel.Axpy(change.Free, 1, left)
	}
	for i, w := range m.walls {
		change.Values[i] = w.sign * change.Free[w.unknown]
		change.Slacks[i] = (targets[i]-m.Slacks[i]*change.Values[i])/m.Values[i] - m.Slacks[i]
	}
	return change
}

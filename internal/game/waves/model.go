// Package waves fits a payoff by a quadratic and a sum of plane waves, whose directions are learnt too. A wave in both players'
// variables is a sum of two products, so a field of the model needs only a few hundred means of the opponent's strategy.
package waves

import (
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Model is ½·zᵀQz + Σ_k a_k·cos(w_k·z), where z is x and y in standard units, and then a 1. It is core.Separable and core.Priced.
//
// A quadratic may fall without end, far from the pairs that it was fitted to. So beyond those, each player also meets a wall.
type Model struct {
	dims [2]int
	frame
	terms
	reach     []cloud.Range // of each standard coordinate, up to its walls
	stiffness [2]float64    // of each player's walls
}

// frame has each coordinate's centre and unit, with x's first.
type frame struct{ centres, units []float64 }

// terms are the unknowns of a fit, or their slopes.
type terms struct {
	quadratic   kernel.Matrix // Q
	frequencies kernel.Matrix // a row w_k for each wave
	amplitudes  []float64
}

// Waves is their number.
func (m *Model) Waves() int { return len(m.amplitudes) }

// Nanoseconds implements core.Priced.
func (m *Model) Nanoseconds() float64 {
	const ofPoint, ofWave = 100, 5
	return ofPoint + ofWave*float64(m.Waves())
}

// first is the place of a player's first coordinate in z.
func (m *Model) first(p core.Player) int { return int(p) * m.dims[core.X] }

// standard has a row for each of a player's points, in standard units.
func (m *Model) standard(p core.Player, points []float64, memory *kernel.Arena) kernel.Matrix {
	dim, first := m.dims[p], m.first(p)
	u := kernel.Dense(memory.Like(points), len(points)/dim, dim)
	for i := range u.Rows {
		for k, z := range points[i*dim:][:dim] {
			u.Data[i*dim+k] = (z - m.centres[first+k]) / m.units[first+k]
		}
	}
	return u
}

// angles has a row for each wave, and a column for each of a player's points. It leaves out the phases.
func (m *Model) angles(p core.Player, u kernel.Matrix, memory *kernel.Arena) kernel.Matrix {
	angles := kernel.Dense(memory.Zeros(m.Waves()*u.Rows), m.Waves(), u.Rows)
	kernel.MulAdd(angles, m.frequencies.Block(0, m.first(p), m.Waves(), u.Cols), u.T())
	return angles
}

// own sets the terms of one player alone, which are its part of the quadratic and its walls, and their slopes in standard units.
func (m *Model) own(p core.Player, u kernel.Matrix, values []float64, slopes kernel.Matrix) {
	first, one := m.first(p), m.quadratic.Rows-1
	kernel.MulAdd(slopes, u, m.quadratic.Block(first, first, u.Cols, u.Cols))
	for i := range u.Rows {
		values[i] = 0
		for k, z := range u.Row(i) {
			linear, reach := m.quadratic.At(one, first+k), m.reach[first+k]
			beyond := z - min(max(z, reach.Lo), reach.Hi)
			push := p.Sign() * m.stiffness[p] * beyond
			values[i] += z*(slopes.At(i, k)/2+linear) + push*beyond/2
			slopes.Row(i)[k] += linear + push
		}
	}
}

// moments are the means of a player's factors, under weights that need not sum to 1.
type moments struct {
	mass, own             *float64
	point, cosines, sines []float64
}

func (m *Model) momentsIn(p core.Player, all []float64) moments {
	waves := all[2+m.dims[p]:]
	return moments{&all[0], &all[1], all[2:][:m.dims[p]], waves[:m.Waves()], waves[m.Waves():]}
}

// pointsAtOnce keep a block's angles in cache.
const pointsAtOnce = 64

// Moments implements core.Separable.
func (m *Model) Moments(p core.Player, strategy cloud.Cloud) []float64 {
	all, masses := make([]float64, 2+m.dims[p]+2*m.Waves()), strategy.Masses()
	for lo := 0; lo < len(masses); lo += pointsAtOnce {
		hi := min(lo+pointsAtOnce, len(masses))
		m.addMoments(p, strategy.Points[lo*strategy.Dim:hi*strategy.Dim], masses[lo:hi], m.momentsIn(p, all))
	}
	return all
}

func (m *Model) addMoments(p core.Player, points, masses []float64, sums moments) {
	memory := kernel.Borrow()
	defer memory.Return()
	u, values := m.standard(p, points, memory), memory.Like(masses)
	m.own(p, u, values, kernel.Dense(memory.Zeros(len(points)), u.Rows, u.Cols))
	*sums.mass += kernel.Sum(masses)
	*sums.own += kernel.Dot(values, masses)
	for i, mass := range masses {
		kernel.Axpy(sums.point, mass, u.Row(i))
	}

	angles := m.angles(p, u, memory)
	cosines := kernel.Dense(memory.Like(angles.Data), angles.Rows, angles.Cols)
	kernel.Cos.Apply(cosines.Data, angles.Data)
	kernel.Sin.Apply(angles.Data, angles.Data)
	for k := range m.Waves() {
		sums.cosines[k] += kernel.Dot(cosines.Row(k), masses)
		sums.sines[k] += kernel.Dot(angles.Row(k), masses)
	}
}

// view is a player's field: its own terms times a mass, a plane, and waves in its own variables.
type view struct {
	mass, constant             float64
	slopes, amplitudes, phases []float64
}

func (m *Model) viewOf(p core.Player, opponent moments, memory *kernel.Arena) view {
	one := m.quadratic.Rows - 1
	v := view{mass: *opponent.mass, constant: *opponent.own + *opponent.mass*m.quadratic.At(one, one)/2}
	v.slopes, v.amplitudes, v.phases = memory.Floats(m.dims[p]), memory.Floats(m.Waves()), memory.Floats(m.Waves())
	m.quadratic.Block(m.first(p), m.first(p.Opponent()), m.dims[p], len(opponent.point)).Apply(v.slopes, opponent.point)
	for k, amplitude := range m.amplitudes {
		cosine, sine := opponent.cosines[k], opponent.sines[k]
		v.amplitudes[k] = amplitude * math.Sqrt(cosine*cosine+sine*sine)
		v.phases[k] = m.frequencies.At(k, one) + math.Atan2(sine, cosine)
	}
	return v
}

// MomentField implements core.Separable.
func (m *Model) MomentField(p core.Player, opponent, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	v, dim := m.viewOf(p, m.momentsIn(p.Opponent(), opponent), memory), m.dims[p]
	if values == nil {
		values = memory.Floats(len(points) / dim)
	}
	for lo := 0; lo < len(values); lo += pointsAtOnce {
		hi := min(lo+pointsAtOnce, len(values))
		var some []float64
		if grads != nil {
			some = grads[lo*dim : hi*dim]
		}
		m.field(p, v, points[lo*dim:hi*dim], values[lo:hi], some)
	}
}

func (m *Model) field(p core.Player, v view, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	u := m.standard(p, points, memory)
	slopes := kernel.Dense(memory.Zeros(len(points)), u.Rows, u.Cols)
	m.own(p, u, values, slopes)
	for i := range values {
		values[i] = v.mass*values[i] + v.constant + kernel.Dot(v.slopes, u.Row(i))
		kernel.Axpby(slopes.Row(i), v.mass, slopes.Row(i), 1, v.slopes)
	}

	angles, wave := m.angles(p, u, memory), memory.Like(values)
	for k, amplitude := range v.amplitudes {
		row := angles.Row(k)
		kernel.Add.Apply(row, row, v.phases[k:k+1])
		kernel.Cos.Apply(wave, row)
		kernel.Axpy(values, amplitude, wave)
		if grads != nil {
			kernel.Sin.Apply(row, row)
			kernel.Scale(row, -amplitude)
		}
	}
	if grads == nil {
		return
	}
	kernel.MulAdd(slopes, angles.T(), m.frequencies.Block(0, m.first(p), m.Waves(), u.Cols))
	for i := range u.Rows {
		kernel.Div.Apply(grads[i*u.Cols:][:u.Cols], slopes.Row(i), m.units[m.first(p):][:u.Cols])
	}
}

func (m *Model) against(p core.Player, atom []float64) []float64 {
	return m.Moments(p.Opponent(), cloud.Cloud{Dim: len(atom), Points: atom})
}

// Value implements core.Payoff.
func (m *Model) Value(x, y []float64) float64 {
	value := []float64{0}
	m.MomentField(core.X, m.against(core.X, y), x, value, nil)
	return value[0]
}

// Gradient implements core.Payoff.
func (m *Model) Gradient(x, y, gradX, gradY []float64) {
	m.MomentField(core.X, m.against(core.X, y), x, nil, gradX)
	m.MomentField(core.Y, m.against(core.Y, x), y, nil, gradY)
}

package waves

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/adam"
)

// Fitting says how to fit a sample.
type Fitting struct {
	From   *Model // the last fit, or nil
	Recent int    // how many of the last pairs show where the fit matters
	Waves  int    // at least as many as From has
	Steps  int    // of Adam
	Key    kernel.Key
}

// Fit trains the waves by Adam, and then gives the quadratic its least squares. If ctx ends, the training is shorter.
func Fit(ctx context.Context, s Sample, how Fitting) *Model {
	m := &Model{dims: s.Dims, frame: s.frameOf(how.Recent)}
	var unknowns []float64
	m.terms, unknowns = newTerms(how.Waves, s.dim())
	m.scatterWaves(how.Key.Named("waves"))
	if how.From != nil {
		m.inherit(how.From)
	}

	residuals := m.residuals(s)
	residuals.settleQuadratic(m.quadratic)
	if size := math.Sqrt(residuals.meanSquare()); size > 0 {
		m.train(ctx, s.in(m.frame), unknowns, size, how)
		m.residuals(s).settleQuadratic(m.quadratic)
	}
	m.raiseWalls(residuals.points)
	return m
}

// newTerms are zeros, which lie in one slice.
func newTerms(waves, dim int) (t terms, all []float64) {
	side := dim + 1
	all = make([]float64, side*side+waves*side+waves)
	t.quadratic = kernel.Dense(all[:side*side], side, side)
	t.frequencies = kernel.Dense(all[side*side:][:waves*side], waves, side)
	t.amplitudes = all[len(all)-waves:]
	return t, all
}

// scatterWaves gives each wave a random direction and phase. It turns by about one to three radians over a standard deviation of the pairs.
func (m *Model) scatterWaves(key kernel.Key) {
	const slowest, ratio = 0.7, 4
	dim := len(m.units)
	kernel.Normal(m.frequencies.Data, key)
	for k := range m.Waves() {
		row := m.frequencies.Row(k)
		kernel.Scale(row, slowest*math.Pow(ratio, key.Uniform(2*k))/math.Sqrt(float64(dim)))
		row[dim] = 2 * math.Pi * key.Uniform(2*k+1)
	}
}

// inherit writes an earlier fit in this one's frame, where its z is T times ours.
func (m *Model) inherit(old *Model) {
	side := m.quadratic.Rows
	t, half := kernel.NewMatrix(side, side), kernel.NewMatrix(side, side)
	t.Row(side - 1)[side-1] = 1
	for k, unit := range old.units {
		t.Row(k)[k], t.Row(k)[side-1] = m.units[k]/unit, (m.centres[k]-old.centres[k])/unit
	}
	kernel.MulAdd(half, old.quadratic, t)
	kernel.MulAdd(m.quadratic, t.T(), half)
	clear(m.frequencies.Data[:len(old.frequencies.Data)])
	kernel.MulAdd(m.frequencies.Block(0, 0, old.Waves(), side), old.frequencies, t)
	copy(m.amplitudes, old.amplitudes)
}

func (m *Model) residuals(s Sample) batch {
	b := s.in(m.frame)
	b.subtract(m.terms)
	return b
}

// Misfit is the mean square of what the model leaves of some pairs: of their payoffs, and of those with their slopes.
func (m *Model) Misfit(s Sample) (ofValues, withSlopes float64) {
	b := m.residuals(s)
	for i, weight := range b.weights {
		ofValues += weight * b.values[i] * b.values[i]
	}
	return ofValues, b.meanSquare()
}

// train takes the size of the residuals so far as the unit of the amplitudes. The pace falls to 0, which averages the batches' noise.
func (m *Model) train(ctx context.Context, all batch, unknowns []float64, size float64, how Fitting) {
	const (
		pairsInBatch = 128
		// These are the first steps of a frequency, and of an amplitude or of Q as a share of the size.
		frequencyPace, amplitudePace = 0.02, 0.003
		inertia                      = 0.9
	)
	dim := len(m.units)
	units, allUnits := newTerms(m.Waves(), dim)
	kernel.Fill(allUnits, amplitudePace*size)
	kernel.Fill(units.frequencies.Data, frequencyPace)
	stepper := adam.New(cloud.Real(len(unknowns)), allUnits)

	slopes, allSlopes := newTerms(m.Waves(), dim)
	some := newBatch(pairsInBatch, dim, all.hasSlopes)
	pool := poolOf(all.weights, how.Key)
	rng, places := how.Key.Named("batches").Rand(), make([]int, pairsInBatch)
	for step := 0; step < how.Steps && ctx.Err() == nil; step++ {
		for i := range places {
			places[i] = pool[rng.IntN(len(pool))]
		}
		some.take(all, places)
		some.slopeOfLoss(m.terms, slopes)
		gait := adam.Gait{Pace: 1 - float64(step)/float64(how.Steps), Inertia: inertia}
		stepper.Step(cloud.Cloud{Dim: len(unknowns), Points: unknowns}, allSlopes, func(int) adam.Gait { return gait })
	}
}

// poolOf lists each pair a number of times that is in proportion to its weight.
func poolOf(weights []float64, key kernel.Key) (pool []int) {
	const copies = 8 // of the heaviest
	heaviest := slices.Max(weights)
	for i, weight := range weights {
		pool = append(pool, slices.Repeat([]int{i}, int(copies*weight/heaviest+key.Uniform(i)))...)
	}
	return pool
}

// raiseWalls sets them a little beyond the pairs, and stiffer than the quadratic is in any direction.
func (m *Model) raiseWalls(points kernel.Matrix) {
	const margin, safety = 1.5, 2 // the first in standard units
	pairs := cloud.Cloud{Dim: points.Cols, Points: points.Data}
	for k := range m.units {
		lo, hi := kernel.Bounds(pairs.Marginal(k).Points)
		m.reach = append(m.reach, cloud.Range{Lo: lo - margin, Hi: hi + margin})
	}
	for p, dim := range m.dims {
		first := m.first(core.Player(p))
		for k := range dim {
			m.stiffness[p] = max(m.stiffness[p], safety*floats.Norm(m.quadratic.Row(first + k)[first:][:dim], 1))
		}
	}
}

package games

import (
	"math/rand/v2"
	"sort"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"gonum.org/v1/gonum/floats"
)

// units is the term tanh(3·w·(x − m, 1)).
type units struct {
	mean        []float64
	activations parallel.Counter
}

func (u *units) dim(player core.Player) int { return len(u.mean) + int(player) }

func (u *units) Value(x, y []float64) float64          { return valueByField(u, x, y) }
func (u *units) Gradient(x, y, gradX, gradY []float64) { gradientByField(u, x, y, gradX, gradY) }

// inputs writes 3·(x − m, 1) for each sample.
func (u *units) inputs(buffer, samples []float64) kernel.Matrix {
	dim := len(u.mean)
	inputs := kernel.Dense(buffer, len(samples)/dim, dim+1)
	for i := range inputs.Rows {
		kernel.Axpby(inputs.Row(i)[:dim], sharpness, samples[i*dim:][:dim], -sharpness, u.mean)
		inputs.Row(i)[dim] = sharpness
	}
	return inputs
}

func (u *units) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	dim := len(u.mean)
	if player == core.Y {
		inputs := u.inputs(memory.Floats(opponent.Len()*(dim+1)), opponent.Points)
		u.layer(inputs, opponent.Masses(), points, values, grads)
		return
	}
	n := len(points) / dim
	inputs := u.inputs(memory.Floats(n*(dim+1)), points)
	var slopes []float64
	if grads != nil {
		slopes = memory.Like(inputs.Data)
	}
	u.layer(kernel.Dense(opponent.Points, opponent.Len(), dim+1), opponent.Masses(), inputs.Data, values, slopes)
	for i := 0; grads != nil && i < n; i++ {
		kernel.Mul.Apply(grads[i*dim:][:dim], slopes[i*(dim+1):][:dim], []float64{sharpness})
	}
}

// layer sets values[i] to Σ_j weights[j]·tanh(a_j·z_i), and grads to its gradient in z_i. The points
// lie along the rows of each product, so that only they are ever repacked.
func (u *units) layer(atoms kernel.Matrix, weights, points, values, grads []float64) {
	const width, depth = 32, 128 // the matrix kernel's panel, which stays in the first-level cache
	memory := kernel.Borrow()
	defer memory.Return()
	dim := atoms.Cols
	u.activations.Add(int64(atoms.Rows * len(points) / dim))
	columns := kernel.Dense(memory.Floats(dim*width), dim, width)
	slopes := kernel.Dense(memory.Floats(dim*width), dim, width)
	sums, ones, hidden := memory.Floats(width), memory.Floats(width), memory.Floats(depth*width)
	kernel.Fill(ones, 1)
	for first := 0; first < len(points)/dim; first += width {
		count := min(width, len(points)/dim-first)
		clear(columns.Data)
		transpose(columns, kernel.Dense(points[first*dim:], count, dim))
		clear(slopes.Data)
		clear(sums)
		for lo := 0; lo < atoms.Rows; lo += depth {
			some := atoms.Block(lo, 0, min(depth, atoms.Rows-lo), dim)
			h := kernel.Dense(hidden, some.Rows, width)
			clear(h.Data)
			kernel.MulAdd(h, some, columns)
			kernel.Tanh.Apply(h.Data, h.Data)
			if values != nil {
				kernel.MulAdd(kernel.Dense(sums, 1, width), kernel.Dense(weights[lo:], 1, some.Rows), h)
			}
			if grads != nil {
				kernel.Mul.Apply(h.Data, h.Data, h.Data)
				for j, weight := range weights[lo:][:some.Rows] {
					kernel.Axpby(h.Row(j), weight, ones, -weight, h.Row(j)) // tanh′ = 1 − tanh²
				}
				kernel.MulAdd(slopes, some.T(), h)
			}
		}
		if values != nil {
			copy(values[first:][:count], sums)
		}
		if grads != nil {
			transpose(kernel.Dense(grads[first*dim:], count, dim), slopes.Block(0, 0, dim, count))
		}
	}
}

// transpose writes src's transpose into the corner of dst.
func transpose(dst, src kernel.Matrix) {
	for i := range src.Rows {
		for j, v := range src.Row(i) {
			dst.Data[j*dst.RowStride+i] = v
		}
	}
}

// dataTerm is minus a unit's mean over the data.
type dataTerm struct {
	units   *units
	inputs  kernel.Matrix
	weights []float64
}

func (d dataTerm) Value(x, y []float64) float64          { return valueByField(d, x, y) }
func (d dataTerm) Gradient(x, y, gradX, gradY []float64) { gradientByField(d, x, y, gradX, gradY) }

func (d dataTerm) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	if player == core.Y {
		d.units.layer(d.inputs, d.weights, points, values, grads)
		kernel.Scale(values, -1)
		kernel.Scale(grads, -1)
		return
	}
	clear(grads)
	if values != nil {
		means := make([]float64, opponent.Len())
		d.Field(core.Y, cloud.Cloud{}, opponent.Points, means, nil)
		kernel.Fill(values, opponent.Expect(means))
	}
}

func (d dataTerm) Batch(size int, rng *rand.Rand) core.Payoff { return d.drawn(size, rng) }

func (d dataTerm) drawn(size int, rng *rand.Rand) dataTerm {
	cumulative := floats.CumSum(make([]float64, len(d.weights)), d.weights)
	batch := dataTerm{d.units, kernel.NewMatrix(size, d.inputs.Cols), make([]float64, size)}
	kernel.Fill(batch.weights, 1/float64(size))
	for i := range size {
		datum := sort.SearchFloat64s(cumulative, rng.Float64())
		copy(batch.inputs.Row(i), d.inputs.Row(min(datum, d.inputs.Rows-1)))
	}
	return batch
}

package targets

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Data is an energy that is a sum over data: U(z) = scale·Σ_i (a_i·z − r_i)²/2.
type Data struct {
	rows      kernel.Matrix // the a_i
	responses []float64     // the r_i
	scale     float64
}

// regression is the posterior of a linear model's error, under a flat prior. Its responses are the residuals of
// a least-squares fit, so it is centred on 0, while each datum alone pulls elsewhere.
func regression(dim int) Target {
	const leastData, dataForEachDim = 256, 4
	n, key := max(leastData, dataForEachDim*dim), kernel.Key(0).Named("regression")
	data := Data{kernel.NewMatrix(n, dim), make([]float64, n), 1}
	kernel.Normal(data.rows.Data, key.With(0))
	kernel.Scale(data.rows.Data, 1/math.Sqrt(float64(n)))
	kernel.Normal(data.responses, key.With(1))

	design, responses := mat.NewDense(n, dim, data.rows.Data), mat.NewVecDense(n, data.responses)
	var qr mat.QR
	var fit, fitted mat.VecDense
	var r, root mat.Dense
	qr.Factorize(design)
	qr.RTo(&r)
	// A Gaussian design with so many rows has full rank.
	_ = qr.SolveVecTo(&fit, false, responses)
	_ = root.Inverse(r.Slice(0, dim, 0, dim).T())
	fitted.MulVec(design, &fit)
	responses.SubVec(responses, &fitted)

	t, flat := normal(dim), kernel.Dense(root.RawMatrix().Data, dim, dim)
	t.Energy, t.First, t.fromNormals = data, centred(firstVariance(flat)), timesRoot(flat)
	t.MeanEnergy += kernel.Dot(data.responses, data.responses) / 2
	t.MeanSquare = kernel.Dot(flat.Data, flat.Data)
	return t
}

// Len is the number of data.
func (d Data) Len() int { return d.rows.Rows }

// Eval implements sampler.Energy.
func (d Data) Eval(points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	count, dim := len(points)/d.rows.Cols, d.rows.Cols
	errors := kernel.Dense(memory.Floats(count*d.Len()), count, d.Len())
	for i := range count {
		kernel.Axpby(errors.Row(i), -1, d.responses, 0, d.responses)
	}
	kernel.MulAdd(errors, kernel.Dense(points, count, dim), d.rows.T())
	kernel.RowDots(values, errors.Data, errors.Data)
	kernel.Scale(values, d.scale/2)
	if grads != nil {
		clear(grads)
		kernel.MulAdd(kernel.Dense(grads, count, dim), errors, d.rows)
		kernel.Scale(grads, d.scale)
	}
}

// Batch is an unbiased stand-in for the energy, from size draws of the data.
func (d Data) Batch(size int, rng *rand.Rand) sampler.Energy {
	batch := Data{kernel.NewMatrix(size, d.rows.Cols), make([]float64, size), d.scale * float64(d.Len()) / float64(size)}
	for i := range size {
		pick := rng.IntN(d.Len())
		copy(batch.rows.Row(i), d.rows.Row(pick))
		batch.responses[i] = d.responses[pick]
	}
	return batch
}

// SampleGradient implements sampler.Minibatched.
func (d Data) SampleGradient(points, grads []float64, batch int, seed uint64) {
	d.Batch(batch, kernel.Key(seed).Rand()).Eval(points, nil, grads)
}

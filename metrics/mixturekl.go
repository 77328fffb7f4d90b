package metrics

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/montecarlo"
)

// MixtureKL is the KL divergence from Σ_i a_i·N(θ_i, I) to N(target, I), where means
// holds the θ_i and a_i. It also returns the part that is due to the mean, ½‖θ̄ − target‖².
//
// The rest, the divergence to N(θ̄, I), is sampled until the standard error is 0.2% of
// the whole, or the work reaches a limit. The relative error does not grow as the
// divergence shrinks.
func (Meter) MixtureKL(
	ctx context.Context,
	means cloud.Cloud,
	target []float64,
	seed uint64,
) (kl Estimate, ofMean float64, err error) {
	means, err = means.Normalised()
	if err != nil {
		return kl, 0, err
	}
	if len(target) != means.Dim || kernel.FirstNonFinite(target) >= 0 {
		return kl, 0, fmt.Errorf("the target must have %d finite coordinates, as the means do", means.Dim)
	}
	if means.Weights != nil && slices.Min(means.Weights) == 0 {
		means = means.Above(0)
	}
	centre := means.Mean()
	for k, m := range target {
		ofMean += (centre[k] - m) * (centre[k] - m) / 2
	}
	if means.Len() == 1 {
		return Estimate{Value: ofMean, Method: ClosedForm}, ofMean, nil
	}

	// Sampling ends at an error of 0.2%, or after about a second's work. A standard error needs several batches.
	const leastBatches, precision, mostWork = 8, 0.002, 4 << 20
	m := newCentredMixture(means, centre)
	var batches []float64
	for len(batches) < leastBatches ||
		kl.Error > precision*kl.Value && len(batches)*mixtureBatch*max(means.Len(), 16) < mostWork {
		if err := ctx.Err(); err != nil {
			return Estimate{}, 0, err
		}
		batches = append(batches, m.batch(kernel.Key(seed).With(len(batches))))
		n := float64(len(batches))
		shape, spread := montecarlo.Mean(batches, slices.Repeat([]float64{1 / n}, len(batches)))
		kl = Estimate{Value: ofMean + max(shape, 0), Error: spread * math.Sqrt(n/max(n-1, 1)), Method: MonteCarlo}
	}
	if math.IsNaN(kl.Value) || math.IsInf(kl.Value, 0) {
		return Estimate{}, 0, fmt.Errorf("the divergence overflows")
	}
	return kl, ofMean, nil
}

// mixtureBatch samples make one matrix product.
const mixtureBatch = 256

// centredMixture is p = Σ a_i·N(c_i, I), to be compared with q = N(0, I). With
// r = p/q, KL(p‖q) = E_p h + E_q h for h = (r·log r − r + 1)/(r + 1). That h is never
// negative, and is of the order of the divergence itself when p is close to q.
type centredMixture struct {
	offsets  kernel.Matrix // the c_i, in at most as many coordinates as there are atoms
	weights  []float64
	logTerms []float64   // log a_i − ½‖c_i‖²
	atCentre []float64   // h(c_i), a control variate for the choice of i
	gram     [][]float64 // the c_i·c_j, unless they would take far more room than the c_i
	buffer   []float64
}

func newCentredMixture(means cloud.Cloud, centre []float64) *centredMixture {
	n := means.Len()
	m := &centredMixture{offsets: reducedOffsets(means, centre), weights: means.Masses(), buffer: make([]float64, n)}
	for i, w := range m.weights {
		m.logTerms = append(m.logTerms, math.Log(w)-kernel.Dot(m.offsets.Row(i), m.offsets.Row(i))/2)
	}
	// The Gram matrix is kept only if it takes at most a few times the memory of the particles.
	const mostRoom = 4
	keepsGram := n <= mostRoom*m.offsets.Cols
	for lo := 0; lo < n; lo += mixtureBatch {
		products := m.products(m.offsets.Block(lo, 0, min(mixtureBatch, n-lo), m.offsets.Cols))
		for i := range products.Rows {
			m.atCentre = append(m.atCentre, m.h(products.Row(i), 0, products.Row(i)))
			if keepsGram {
				m.gram = append(m.gram, products.Row(i))
			}
		}
	}
	return m
}

// products is u·c_j for each row u and each atom j.
func (m *centredMixture) products(rows kernel.Matrix) kernel.Matrix {
	out := kernel.NewMatrix(rows.Rows, m.offsets.Rows)
	kernel.MulAdd(out, rows, m.offsets.T())
	return out
}

// gramRows is c_i·c_j for each picked atom i and each atom j.
func (m *centredMixture) gramRows(picks []int) (rows [][]float64) {
	if m.gram != nil {
		for _, i := range picks {
			rows = append(rows, m.gram[i])
		}
		return rows
	}
	chosen := kernel.NewMatrix(len(picks), m.offsets.Cols)
	for s, i := range picks {
		copy(chosen.Row(s), m.offsets.Row(i))
	}
	products := m.products(chosen)
	for s := range picks {
		rows = append(rows, products.Row(s))
	}
	return rows
}

// h is evaluated at the point whose products with the atoms are base + sign·noise.
func (m *centredMixture) h(base []float64, sign float64, noise []float64) float64 {
	kernel.Axpby(m.buffer, 1, m.logTerms, sign, noise)
	if base != nil {
		kernel.Axpy(m.buffer, 1, base)
	}
	logR := kernel.Softmax(m.buffer)
	if logR > 0 {
		return (logR + math.Expm1(-logR)) / (1 + math.Exp(-logR))
	}
	return (logR*math.Exp(logR) - math.Expm1(logR)) / (1 + math.Exp(logR))
}

// batch is one unbiased estimate, from antithetic noise and systematically chosen atoms.
func (m *centredMixture) batch(key kernel.Key) float64 {
	noise := kernel.NewMatrix(mixtureBatch, m.offsets.Cols)
	kernel.Normal(noise.Data, key.With(0))
	picks := cloud.Cloud{Dim: 1, Points: m.atCentre, Weights: m.weights}.Resample(mixtureBatch, uint64(key.With(1)))
	ofNoise, ofAtom := m.products(noise), m.gramRows(picks)
	sum := 0.0
	for s, i := range picks {
		for _, sign := range [...]float64{1, -1} {
			sum += m.h(ofAtom[s], sign, ofNoise.Row(s)) - m.atCentre[i] + m.h(nil, sign, ofNoise.Row(s))
		}
	}
	return kernel.Dot(m.weights, m.atCentre) + sum/(2*mixtureBatch)
}

// reducedOffsets returns vectors with the same Gram matrix as the θ_i − centre, in
// min(n, d) coordinates.
func reducedOffsets(means cloud.Cloud, centre []float64) kernel.Matrix {
	n := means.Len()
	var buffer []float64
	offsets := func(lo, hi int) kernel.Matrix {
		buffer = kernel.Resize(buffer, n*(hi-lo))
		out := kernel.Dense(buffer, n, hi-lo)
		for i := range n {
			kernel.Sub.Apply(out.Row(i), means.Point(i)[lo:hi], centre[lo:hi])
		}
		return out
	}
	if means.Dim <= n {
		return offsets(0, means.Dim)
	}
	// Blocks of these sizes stay in cache.
	const chunk, band = 256, 64
	gram := kernel.NewMatrix(n, n)
	for lo := 0; lo < means.Dim; lo += chunk {
		part := offsets(lo, min(lo+chunk, means.Dim))
		for first := 0; first < n; first += band { // the lower triangle is enough
			width := min(band, n-first)
			kernel.MulAdd(gram.Block(first, first, n-first, width), part.Block(first, 0, n-first, part.Cols),
				part.Block(first, 0, width, part.Cols).T())
		}
	}
	for i := range n {
		for j := range i {
			gram.Row(j)[i] = gram.At(i, j)
		}
	}
	// Cholesky with pivoting, since centring makes the matrix singular.
	factor, residual := kernel.NewMatrix(n, n), make([]float64, n)
	for i := range residual {
		residual[i] = gram.At(i, i)
	}
	for k, floor := 0, 1e-13*slices.Max(residual); k < n && slices.Max(residual) > floor; k++ {
		pivot := slices.Index(residual, slices.Max(residual))
		root := math.Sqrt(residual[pivot])
		for i := range n {
			v := (gram.At(pivot, i) - kernel.Dot(factor.Row(i)[:k], factor.Row(pivot))) / root
			factor.Row(i)[k], residual[i] = v, residual[i]-v*v
		}
	}
	return factor
}

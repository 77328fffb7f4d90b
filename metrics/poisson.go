package metrics

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
)

// Independent chains can miss the same region as a solver's, such as the neck of a funnel. This test needs no chains.
//
// For any vector field g, the Stein feature g·∇U − div g has the mean 0 under exp(−U). Regress a function on many such features,
// and the fitted part's mean over the particles estimates how far their mean of that function is off (Mira, Solgi and Imparato,
// 2013). Each coordinate gives a shift and a stretch. In a funnel these add up to the field that leads down the neck.

// shift is the estimated error of one moment, with its standard error. Both are in that moment's standard deviations.
type shift struct {
	moment      string
	size, error float64
}

// mostRegressed coordinates take a tenth of a second. In more, the features would be too many for the particles.
const mostRegressed = 128

func canRegress(particles, dim int) bool {
	const particlesForEachFeature = 8
	return dim <= mostRegressed && particles >= particlesForEachFeature*(2*dim+1)
}

// features has a row for each, with its values at every particle, and a last row to spare. The fields are the g of those.
func (s steinSample) features() (features, fields kernel.Matrix) {
	n, dim := s.particles.Len(), s.particles.Dim
	features, fields = kernel.NewMatrix(2*dim+1, n), kernel.NewMatrix(2*dim, n)
	for k := range dim {
		for i := range n {
			factor, slope := s.wall(i, k)
			offset, grad := s.offset(i, k), s.grads[i*dim+k]
			fields.Row(2 * k)[i], features.Row(2 * k)[i] = factor, factor*grad-slope
			fields.Row(2*k + 1)[i], features.Row(2*k + 1)[i] = factor*offset, factor*offset*grad-factor-slope*offset
		}
	}
	return features, fields
}

// shifts estimates the error of each coordinate's mean and spread.
func (s steinSample) shifts() (all []shift) {
	n, dim := s.particles.Len(), s.particles.Dim
	if !canRegress(n, dim) {
		return nil
	}
	features, fields := s.features()
	fit := newRegression(features, s.masses)
	offsets, squares := make([]float64, n), make([]float64, n)
	for k := range dim {
		for i := range n {
			offsets[i] = s.offset(i, k)
		}
		weights, fitted := fit.of(offsets, 2*dim)
		all = append(all, s.shiftOf(fmt.Sprintf("the mean of coordinate %d", k+1), offsets, fitted))
		// The same field, times the coordinate, serves for its square.
		for i, offset := range offsets {
			squares[i] = offset * offset
			features.Row(2 * dim)[i] = offset*fitted[i] - weights[2*k]*fields.At(2*k, i) - weights[2*k+1]*fields.At(2*k+1, i)
		}
		fit.renew(2 * dim)
		_, fitted = fit.of(squares, 2*dim+1)
		all = append(all, s.shiftOf(fmt.Sprintf("the spread of coordinate %d", k+1), squares, fitted))
	}
	return all
}

// shiftOf takes its standard error from runs of neighbouring particles too, since resampling leaves copies side by side.
func (s steinSample) shiftOf(moment string, function, fitted []float64) shift {
	const runs = 32
	mean, variance := stat.PopMeanVariance(fitted, s.masses)
	ofRuns, length := 0.0, (len(fitted)+runs-1)/runs
	for first := 0; first < len(fitted); first += length {
		masses := s.masses[first:min(first+length, len(fitted))]
		excess := kernel.Dot(masses, fitted[first:]) - mean*kernel.Sum(masses)
		ofRuns += excess * excess
	}
	_, deviation := stat.PopMeanStdDev(function, s.masses)
	return shift{moment, mean / deviation, math.Sqrt(max(ofRuns, variance*kernel.Dot(s.masses, s.masses))) / deviation}
}

// regression is weighted least squares with an intercept, on the first rows of a matrix.
type regression struct {
	features    kernel.Matrix
	masses      []float64
	covariances kernel.Matrix // the lower triangle
}

func newRegression(features kernel.Matrix, masses []float64) regression {
	r := regression{features, masses, kernel.NewMatrix(features.Rows, features.Rows)}
	for j := range features.Rows {
		r.renew(j)
	}
	return r
}

// renew takes in a change of one feature.
func (r regression) renew(j int) { r.covary(r.covariances.Row(j)[:j+1], r.features.Row(j)) }

// covary sets dst to a function's covariances with the first features.
func (r regression) covary(dst, function []float64) {
	weighted := make([]float64, len(function))
	kernel.Sub.Apply(weighted, function, []float64{kernel.Dot(function, r.masses)})
	kernel.Mul.Apply(weighted, weighted, r.masses)
	for j := range dst {
		dst[j] = kernel.Dot(weighted, r.features.Row(j))
	}
}

// of fits a function by so many features. The fitted values leave the intercept out.
func (r regression) of(function []float64, count int) (weights, fitted []float64) {
	weights, fitted = make([]float64, count), make([]float64, len(function))
	r.covary(weights, function)
	r.solve(weights)
	for j, weight := range weights {
		kernel.Axpy(fitted, weight, r.features.Row(j))
	}
	return weights, fitted
}

// solve multiplies a vector by the inverse of the first features' covariance.
func (r regression) solve(vector []float64) {
	const repeated = 1e-9 // a feature with less of its variance left repeats the earlier ones, and gets no weight
	factor := kernel.NewMatrix(len(vector), len(vector))
	for j := range vector {
		copy(factor.Row(j), r.covariances.Row(j)[:j+1])
	}
	linear.Cholesky(factor, func(diagonal, left float64) float64 {
		if !(left > repeated*diagonal) {
			return math.MaxFloat64
		}
		return left
	})
	linear.SolveCholesky(factor, vector)
}

package metrics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// flatRounding is the spread, as a share of the coordinates' size, that rounding alone gives to a direction in
// which points do not vary.
const flatRounding = 1e-13

// whiten maps two clouds alike, so that their even mixture has the mean 0 and the covariance I. The result is
// the same, up to a rotation, for any invertible affine map of both. It drops the directions in which the
// mixture does not vary.
func whiten(p, q cloud.Cloud) (_, _ cloud.Cloud, err error) {
	pooled := cloud.Mix(p, q, 0.5)
	// Columns are standardised first, since their units may differ by more than one decomposition can span.
	var columns [][]float64
	noise := flatRounding
	for k := range pooled.Dim {
		column := pooled.Marginal(k).Points
		lo, hi := kernel.Bounds(column)
		size := max(hi, -lo)
		if hi-lo <= flatRounding*size {
			continue
		}
		kernel.Div.Apply(column, column, []float64{size})
		mean, deviation := stat.PopMeanStdDev(column, pooled.Weights)
		kernel.Sub.Apply(column, column, []float64{mean})
		kernel.Scale(column, 1/deviation)
		columns = append(columns, column)
		// A coordinate is known to about this share of its size.
		const coordinateRounding = 1e-15
		noise = max(noise, coordinateRounding/deviation)
	}
	if columns == nil {
		return p, q, ErrTooFewPoints
	}
	standard := mat.NewDense(len(columns), pooled.Len(), slices.Concat(columns...)).T()
	var weighted mat.Dense
	weighted.Apply(func(i, _ int, v float64) float64 { return v * math.Sqrt(pooled.Weights[i]) }, standard)
	var svd mat.SVD
	if !svd.Factorize(&weighted, mat.SVDThinV) {
		return p, q, ErrTooFewPoints
	}
	spreads := svd.Values(nil)
	rank := 1
	for rank < len(spreads) && spreads[rank] > noise*spreads[0] {
		rank++
	}
	var axes mat.Dense
	svd.VTo(&axes)
	white := product(standard, axes.Slice(0, len(columns), 0, rank))
	white.Apply(func(_, k int, v float64) float64 { return v / spreads[k] }, white)
	points := white.RawMatrix().Data
	split := p.Len() * rank
	return cloud.Cloud{Dim: rank, Points: points[:split], Weights: p.Weights},
		cloud.Cloud{Dim: rank, Points: points[split:], Weights: q.Weights}, nil
}

// product is a·b on the calling goroutine. gonum's would use every core, whatever the Meter's Workers.
func product(a, b mat.Matrix) *mat.Dense {
	packed := func(m mat.Matrix) kernel.Matrix {
		raw := mat.DenseCopyOf(m).RawMatrix()
		return kernel.Dense(raw.Data, raw.Rows, raw.Cols)
	}
	left, right := packed(a), packed(b)
	result := kernel.NewMatrix(left.Rows, right.Cols)
	kernel.MulAdd(result, left, right)
	return mat.NewDense(result.Rows, result.Cols, result.Data)
}

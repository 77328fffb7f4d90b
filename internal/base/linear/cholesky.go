package linear

import (
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Cholesky replaces the lower triangle of a symmetric matrix by L, where the matrix is about LLᵀ. gonum's refuses a matrix that is
// singular to rounding, and costs several times as much on a few rows.
//
// pivot is given an entry of the diagonal, and what the earlier columns have left of it. It returns the square of L's entry, and so decides
// what becomes of a singular matrix. A pivot of 0 leaves its column 0.
func Cholesky(lower kernel.Matrix, pivot func(diagonal, left float64) float64) {
	choleskyFrom(lower, nil, pivot)
}

// choleskyFrom is Cholesky for a matrix whose rows are 0 before their starts. So are L's, and those entries are not read.
func choleskyFrom(lower kernel.Matrix, starts []int, pivot func(diagonal, left float64) float64) {
	for i := range lower.Rows {
		row, start := lower.Row(i), startOf(starts, i)
		for j := start; j < i; j++ {
			shared := max(start, startOf(starts, j))
			left := row[j] - kernel.Dot(row[shared:j], lower.Row(j)[shared:])
			row[j] = 0
			if lower.At(j, j) != 0 {
				row[j] = left / lower.At(j, j)
			}
		}
		row[i] = math.Sqrt(pivot(row[i], row[i]-kernel.Dot(row[start:i], row[start:])))
	}
}

func startOf(starts []int, row int) int {
	if starts == nil {
		return 0
	}
	return starts[row]
}

// SolveCholesky multiplies v by the inverse of LLᵀ.
func SolveCholesky(lower kernel.Matrix, v []float64) { solveCholeskyFrom(lower, nil, v) }

func solveCholeskyFrom(lower kernel.Matrix, starts []int, v []float64) {
	for i := range v {
		start := startOf(starts, i)
		v[i] = (v[i] - kernel.Dot(lower.Row(i)[start:i], v[start:])) / lower.At(i, i)
	}
	for i := len(v) - 1; i >= 0; i-- {
		start := startOf(starts, i)
		v[i] /= lower.At(i, i)
		kernel.Axpy(v[start:i], -v[i], lower.Row(i)[start:])
	}
}

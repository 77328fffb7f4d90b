package matrixgame

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Reduce is Carathéodory's reduction. It returns weights on as few columns as the
// matrix has rank, with the same total and the same product with the matrix. A
// direction smaller than tolerance, relative to the matrix's range, counts as none.
func Reduce(matrix kernel.Matrix, weights []float64, tolerance float64) []float64 {
	lo, hi := kernel.Bounds(matrix.Data)
	t := kernel.NewMatrix(matrix.Rows+1, matrix.Cols)
	kernel.Fill(t.Row(0), 1)
	for i := range matrix.Rows {
		for j := range matrix.Cols {
			t.Row(i + 1)[j] = (matrix.At(i, j) - lo) / max(hi-lo, 1e-300)
		}
	}
	pivot := func(row, column int) {
		kernel.Scale(t.Row(row), 1/t.At(row, column))
		for i := range t.Rows {
			if factor := t.At(i, column); i != row && factor != 0 {
				kernel.Axpy(t.Row(i), -factor, t.Row(row))
			}
		}
	}

	// Gauss–Jordan with full pivoting writes every column in terms of a basis.
	basis, rows := slices.Repeat([]int{-1}, t.Rows), []int(nil)
	for {
		row, entry := -1, tolerance
		for i := range t.Rows {
			if least, most := kernel.Bounds(t.Row(i)); basis[i] < 0 && max(-least, most) > math.Abs(entry) {
				row, entry = i, most
				if -least > most {
					entry = least
				}
			}
		}
		if row < 0 {
			break
		}
		basis[row], rows = slices.Index(t.Row(row), entry), append(rows, row)
		pivot(row, basis[row])
	}

	// Each other column hands its weight to the basis, or takes the place of the first
	// member that this would empty.
	weights = slices.Clone(weights)
	for j := range weights {
		if slices.Contains(basis, j) {
			continue
		}
		amount, emptied := weights[j], -1
		for _, i := range rows {
			if rate := t.At(i, j); rate < -1e-9 && weights[basis[i]] < -rate*amount {
				amount, emptied = weights[basis[i]]/-rate, i
			}
		}
		for _, i := range rows {
			weights[basis[i]] = max(0, weights[basis[i]]+amount*t.At(i, j))
		}
		weights[j] -= amount
		if emptied >= 0 {
			weights[basis[emptied]], basis[emptied] = 0, j
			pivot(emptied, j)
		}
	}
	return normalised(weights)
}

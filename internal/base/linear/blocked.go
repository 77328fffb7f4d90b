package linear

import (
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// CholeskyInBlocks factors the square at the top of a matrix, in its lower triangle, at the speed of a matrix product. Each row below
// that square is multiplied by the inverse of L. It reports false if the square is not positive definite.
func CholeskyInBlocks(m kernel.Matrix, workers int) (ok bool) {
	const width, height = 48, 192 // of the columns that are done at once, and of the rows that one worker takes
	negated := make([]float64, width*m.Cols)
	for left := 0; left < m.Cols; left += width {
		count := min(width, m.Cols-left)
		earlier := kernel.Dense(negated[:count*left], count, left)
		for j := 0; j < count && left > 0; j++ {
			kernel.Axpby(earlier.Row(j), -1, m.Row(left + j)[:left], 0, m.Row(left + j)[:left])
		}
		parallel.Blocks(workers, m.Rows-left, height, func(_, lo, hi int) {
			if left > 0 {
				kernel.MulAdd(m.Block(left+lo, left, hi-lo, count), m.Block(left+lo, 0, hi-lo, left), earlier.T())
			}
		})
		corner := m.Block(left, left, count, count)
		ok = true
		Cholesky(corner, func(_, rest float64) float64 {
			ok = ok && rest > 0
			return math.Abs(rest)
		})
		if !ok {
			return false
		}
		parallel.Blocks(workers, m.Rows-left-count, height, func(_, lo, hi int) {
			for i := left + count + lo; i < left+count+hi; i++ {
				row := m.Row(i)[left : left+count]
				for j := range row {
					row[j] = (row[j] - kernel.Dot(row[:j], corner.Row(j))) / corner.At(j, j)
				}
			}
		})
	}
	return true
}

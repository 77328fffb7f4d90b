package shape

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/internal/base/kernel"
)

// product is a·b by the vector kernels, which are several times faster than gonum's.
func product(a, b kernel.Matrix) kernel.Matrix {
	c := kernel.NewMatrix(a.Rows, b.Cols)
	kernel.MulAdd(c, a, b)
	return c
}

func fromGonum(m mat.Matrix) kernel.Matrix {
	rows, cols := m.Dims()
	return kernel.Dense(mat.DenseCopyOf(m).RawMatrix().Data, rows, cols)
}

// rowsScaled is a copy of m with row k multiplied by factors[k].
func rowsScaled(m kernel.Matrix, factors []float64) kernel.Matrix {
	scaled := kernel.NewMatrix(m.Rows, m.Cols)
	for k, factor := range factors {
		for j := range m.Cols {
			scaled.Row(k)[j] = factor * m.At(k, j)
		}
	}
	return scaled
}

// norm is a square matrix's largest singular value, to within about a tenth, by power iteration.
func norm(m kernel.Matrix) (largest float64) {
	const iterations = 12 // the start's share of the top direction matters only to this root
	v, image := make([]float64, m.Cols), make([]float64, m.Rows)
	kernel.Normal(v, 0)
	for range iterations {
		kernel.Scale(v, 1/math.Sqrt(kernel.Dot(v, v)))
		m.Apply(image, v)
		largest = math.Sqrt(kernel.Dot(image, image))
		m.T().Apply(v, image)
	}
	return largest
}

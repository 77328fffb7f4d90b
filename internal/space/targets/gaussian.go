package targets

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

func normal(dim int) Target {
	return Target{
		Dim:         dim,
		Energy:      cloud.Prior{Domain: cloud.Real(dim), Variance: 1},
		First:       centred(1),
		MeanEnergy:  float64(dim) / 2,
		MeanSquare:  float64(dim),
		fromNormals: func([]float64, kernel.Key) {},
	}
}

// correlated has z_1 ~ N(0, 1), and z_{k+1} ~ N(ρ·z_k, 1 − ρ²).
func correlated(dim int) Target {
	const rho, variance = 0.99, 1 - 0.99*0.99
	t := normal(dim)
	t.Energy = pointwise{dim, func(z, grad []float64) float64 {
		grad[0] = z[0]
		for k := 1; k < dim; k++ {
			grad[k] = (z[k] - rho*z[k-1]) * (1 / variance)
			grad[k-1] -= rho * grad[k]
		}
		return kernel.Dot(z, grad) / 2
	}}
	t.fromNormals = func(points []float64, _ kernel.Key) {
		for z := range slices.Chunk(points, dim) {
			for k := 1; k < dim; k++ {
				z[k] = rho*z[k-1] + math.Sqrt(variance)*z[k]
			}
		}
	}
	return t
}

// scaled has variances that are evenly spaced in their logarithms, along the axes of a fixed random rotation.
func scaled(dim int) Target {
	const leastVariance, mostVariance = 1e-2, 1e2
	normals := make([]float64, dim*dim)
	kernel.Normal(normals, kernel.Key(0).Named("scaled"))
	var qr mat.QR
	var rotation mat.Dense
	qr.Factorize(mat.NewDense(dim, dim, normals))
	qr.QTo(&rotation)
	root, inverse := kernel.NewMatrix(dim, dim), kernel.NewMatrix(dim, dim)
	t := normal(dim)
	t.MeanSquare = 0
	for k := range dim {
		variance := leastVariance * math.Pow(mostVariance/leastVariance, float64(k)/float64(max(1, dim-1)))
		kernel.Axpy(root.Row(k), math.Sqrt(variance), rotation.RawRowView(k))
		kernel.Axpy(inverse.Row(k), 1/math.Sqrt(variance), rotation.RawRowView(k))
		t.MeanSquare += variance
	}
	precision := kernel.NewMatrix(dim, dim)
	kernel.MulAdd(precision, inverse.T(), inverse)
	t.Energy = quadratic{kernel.Pack(precision)}
	t.First = centred(firstVariance(root))
	t.fromNormals = timesRoot(root)
	return t
}

// timesRoot makes Gaussian draws with the covariance rootᵀ·root.
func timesRoot(root kernel.Matrix) func([]float64, kernel.Key) {
	return func(points []float64, _ kernel.Key) { kernel.Pack(root).Times(points, points) }
}

func firstVariance(root kernel.Matrix) (variance float64) {
	for k := range root.Rows {
		variance += root.At(k, 0) * root.At(k, 0)
	}
	return variance
}

// quadratic is zᵀ·precision·z/2.
type quadratic struct{ precision *kernel.Packed }

func (q quadratic) Eval(points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	if grads == nil {
		grads = memory.Like(points)
	}
	q.precision.Times(grads, points)
	kernel.RowDots(values, points, grads)
	kernel.Scale(values, 0.5)
}

package shape

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Bowl is the quadratic energy (z − centre)ᵀ·RᵀR·(z − centre)/2, which stands for a Gaussian.
type Bowl struct {
	centre []float64
	root   mat.TriDense // R
}

// FitBowl regresses an energy's gradients on the points, which must outnumber their coordinates. ok is false if
// the fit does not curve upward in every direction.
func FitBowl(points, grads kernel.Matrix) (bowl Bowl, ok bool) {
	dim := points.Cols
	centredPoints, meanPoint := centred(points)
	centredGrads, meanGrad := centred(grads)
	var scatter, curvature mat.Cholesky
	var slopes, symmetric mat.Dense
	cross := mat.NewDense(dim, dim, product(centredPoints.T(), centredGrads).Data)
	if !scatter.Factorize(mat.NewSymDense(dim, product(centredPoints.T(), centredPoints).Data)) || scatter.SolveTo(&slopes, cross) != nil {
		return bowl, false
	}
	symmetric.Add(&slopes, slopes.T())
	symmetric.Scale(0.5, &symmetric)
	var uphill mat.VecDense
	if !curvature.Factorize(mat.NewSymDense(dim, symmetric.RawMatrix().Data)) || curvature.SolveVecTo(&uphill, mat.NewVecDense(dim, meanGrad)) != nil {
		return bowl, false
	}
	kernel.Axpy(meanPoint, -1, uphill.RawVector().Data)
	bowl.centre = meanPoint
	curvature.UTo(&bowl.root)
	return bowl, true
}

func centred(m kernel.Matrix) (offsets kernel.Matrix, mean []float64) {
	mean, offsets = make([]float64, m.Cols), kernel.NewMatrix(m.Rows, m.Cols)
	for i := range m.Rows {
		kernel.Axpy(mean, 1/float64(m.Rows), m.Row(i))
	}
	for i := range m.Rows {
		kernel.Sub.Apply(offsets.Row(i), m.Row(i), mean)
	}
	return offsets, mean
}

// MapTo is an affine map that turns draws from this bowl's Gaussian into draws from the other's. It takes points
// one after another. It is nil if rounding has spoilt it.
func (b Bowl) MapTo(other Bowl) func(dst, src []float64) {
	var inverse mat.TriDense
	if inverse.InverseTri(&other.root) != nil {
		return nil
	}
	linear := kernel.Pack(product(fromGonum(&inverse), fromGonum(&b.root)).T())
	shift := make([]float64, len(b.centre))
	linear.Times(shift, b.centre)
	kernel.Sub.Apply(shift, other.centre, shift)
	return func(dst, src []float64) {
		linear.Times(dst, src)
		for point := range slices.Chunk(dst, len(shift)) {
			kernel.Axpy(point, 1, shift)
		}
	}
}

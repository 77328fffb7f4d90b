package shape

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Secants are pairs of points. Row i of Moves is the difference of a pair's positions, and row i of Changes is that
// of the energy's gradients there. For a Gaussian with covariance S, each move is S times its change.
//
// So we take the S with S·cov(changes)·S = cov(moves), and an L with L·Lᵀ = S. That is the true covariance of a
// Gaussian wherever the points are, and the best linear fit to any other density.
type Secants struct{ Moves, Changes kernel.Matrix }

// Diagonal fits each coordinate on its own. It is nil if some coordinate has no curvature to fit.
func (s Secants) Diagonal() *Shape {
	scales := make([]float64, s.Moves.Cols)
	for k := range scales {
		var moved, changed float64
		for i := range s.Moves.Rows {
			moved += s.Moves.At(i, k) * s.Moves.At(i, k)
			changed += s.Changes.At(i, k) * s.Changes.At(i, k)
		}
		scales[k] = math.Sqrt(math.Sqrt(moved / changed))
		if !(scales[k] > 0) || math.IsInf(scales[k], 0) {
			return nil
		}
	}
	return newDiagonal(scales)
}

// Dense fits a whole matrix, and needs more pairs than coordinates. It falls back on Diagonal if that fails.
// It overwrites the secants.
func (s Secants) Dense() *Shape {
	shape := s.rescaled()
	if shape == nil {
		return nil
	}
	root, inverse, ok := s.root()
	if !ok {
		return shape
	}
	shape.forward = kernel.Pack(root.T())
	shape.transposed = kernel.Pack(root)
	shape.inverse = kernel.Pack(inverse.T())
	shape.Slant = norm(root) * norm(inverse)
	shape.Narrowest = 1 / norm(rowsScaled(inverse.T(), shape.inverseScales))
	shape.Elongation = norm(rowsScaled(root, shape.scales)) / shape.Narrowest
	return shape
}

// Rank is the number of directions that LowRank corrects. Applying them costs about as much as a cheap gradient.
const Rank = 64

// LowRank is Dense within the directions in which the moves or the changes vary most, and Diagonal in the rest.
// Its time and memory are linear in the dimension, which must be above Rank. It overwrites the secants.
func (s Secants) LowRank() *Shape {
	shape := s.rescaled()
	if shape == nil {
		return nil
	}
	basis := s.leadingDirections()
	within := Secants{product(s.Moves, basis.T()), product(s.Changes, basis.T())}
	root, inverse, ok := within.root()
	if !ok {
		return shape
	}
	// The other directions share one scale, which goes into D.
	left := func(all, part kernel.Matrix) float64 {
		return kernel.Dot(all.Data, all.Data) - kernel.Dot(part.Data, part.Data)
	}
	rest := math.Sqrt(math.Sqrt(left(s.Moves, within.Moves) / left(s.Changes, within.Changes)))
	if !(rest > 0) || math.IsInf(rest, 0) {
		return shape
	}
	kernel.Scale(shape.scales, rest)
	kernel.Scale(root.Data, 1/rest)
	kernel.Scale(inverse.Data, rest)
	shape = newDiagonal(shape.scales)
	stretch, squeeze := max(1, norm(root)), max(1, norm(inverse))
	shape.Slant = stretch * squeeze
	shape.Narrowest /= squeeze
	shape.Elongation *= shape.Slant
	for k := range Rank {
		root.Row(k)[k]--
		inverse.Row(k)[k]--
	}
	shape.down = kernel.Pack(basis.T())
	shape.forward = kernel.Pack(product(root.T(), basis))
	shape.transposed = kernel.Pack(product(root, basis))
	shape.inverse = kernel.Pack(product(inverse.T(), basis))
	return shape
}

// rescaled returns the diagonal shape, and puts the secants in its coordinates.
func (s Secants) rescaled() *Shape {
	diagonal := s.Diagonal()
	if diagonal != nil {
		diagonal.Inverse(s.Moves.Data, s.Moves.Data)
		diagonal.Transposed(s.Changes.Data, s.Changes.Data)
	}
	return diagonal
}

// root is L and its inverse. With cov(moves) = C·Cᵀ, it is C·(Cᵀ·cov(changes)·C)^(−1/4).
func (s Secants) root() (root, inverse kernel.Matrix, ok bool) {
	// Eigenvalues below this share of the largest are rounding. It allows widths that differ 3,000-fold at once,
	// and the next fit starts from there.
	const leastShare = 1e-14
	dim := s.Moves.Cols
	var cholesky mat.Cholesky
	var lower, lowerInverse mat.TriDense
	if !cholesky.Factorize(mat.NewSymDense(dim, product(s.Moves.T(), s.Moves).Data)) {
		return root, inverse, false
	}
	cholesky.LTo(&lower)
	c := fromGonum(&lower)
	pulled := product(s.Changes, c)
	var eigen mat.EigenSym
	if lowerInverse.InverseTri(&lower) != nil || !eigen.Factorize(mat.NewSymDense(dim, product(pulled.T(), pulled).Data), true) {
		return root, inverse, false
	}
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	vectors, values := fromGonum(&columns), eigen.Values(nil)
	power := func(exponent float64) kernel.Matrix {
		powers := make([]float64, dim)
		for k, value := range values {
			powers[k] = math.Pow(max(value, leastShare*values[dim-1]), exponent)
		}
		return product(vectors, rowsScaled(vectors.T(), powers))
	}
	root, inverse = product(c, power(-0.25)), product(power(0.25), fromGonum(&lowerInverse))
	return root, inverse, kernel.FirstNonFinite(root.Data) < 0 && kernel.FirstNonFinite(inverse.Data) < 0
}

// leadingDirections is Rank orthonormal rows. Half are near the principal axes of the moves, which are the widest
// directions, and half near those of the changes, which are the narrowest.
func (s Secants) leadingDirections() kernel.Matrix {
	const passes = 3 // of block power iteration; the directions need only be rough
	basis := kernel.NewMatrix(Rank, s.Moves.Cols)
	kernel.Normal(basis.Data, 0)
	for half, data := range [2]kernel.Matrix{s.Moves, s.Changes} {
		own := kernel.Dense(basis.Data[half*len(basis.Data)/2:], Rank/2, basis.Cols)
		for range passes {
			copy(own.Data, product(product(own, data.T()), data).Data)
			orthonormalise(own)
		}
	}
	orthonormalise(basis)
	return basis
}

// orthonormalise is Gram–Schmidt on the rows. gonum's QR would form a square matrix of the full dimension.
func orthonormalise(m kernel.Matrix) {
	for i := range m.Rows {
		row := m.Row(i)
		for range 2 { // the second pass removes the first one's rounding
			for j := range i {
				kernel.Axpy(row, -kernel.Dot(row, m.Row(j)), m.Row(j))
			}
			kernel.Scale(row, 1/math.Sqrt(kernel.Dot(row, row)))
		}
	}
}

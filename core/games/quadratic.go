package games

import (
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Quadratic is the payoff ½xᵀAx + xᵀBy − ½yᵀCy + aᵀx − cᵀy, whose regularised
// equilibrium is Gaussian.
type Quadratic struct {
	// Arrays are indexed by player. Each minimises its own ½zᵀHz + bᵀz, plus ±xᵀBy.
	hessian [2]kernel.Matrix // A and C
	linear  [2][]float64     // a and c
	cross   [2]kernel.Matrix // B and Bᵀ
}

// NewQuadratic takes the matrices A, B and C and the vectors a and c.
func NewQuadratic(A mat.Symmetric, B mat.Matrix, C mat.Symmetric, a, c []float64) (*Quadratic, error) {
	if A == nil || B == nil || C == nil {
		return nil, errors.New("the matrices A, B and C must not be nil")
	}
	m, n := B.Dims()
	if A.SymmetricDim() != m || len(a) != m || C.SymmetricDim() != n || len(c) != n {
		return nil, fmt.Errorf("the matrix B is %d × %d, so A and a must have size %d, and C and c size %d", m, n, m, n)
	}
	dense := func(source mat.Matrix) kernel.Matrix {
		raw := mat.DenseCopyOf(source).RawMatrix()
		return kernel.Dense(raw.Data, raw.Rows, raw.Cols)
	}
	return &Quadratic{
		hessian: [2]kernel.Matrix{dense(A), dense(C)},
		linear:  [2][]float64{append([]float64(nil), a...), append([]float64(nil), c...)},
		cross:   [2]kernel.Matrix{dense(B), dense(B.T())},
	}, nil
}

// Dim implements core.Sized.
func (q *Quadratic) Dim(player core.Player) int { return len(q.linear[player]) }

// Value implements core.Payoff.
func (q *Quadratic) Value(x, y []float64) float64 { return valueByMoments(q, x, y) }

// Gradient implements core.Payoff.
func (q *Quadratic) Gradient(x, y, gradX, gradY []float64) { gradientByMoments(q, x, y, gradX, gradY) }

// Moments implements core.Separable. They are the slope that the strategy adds to
// the opponent's field, the mean of the player's own terms, and the total weight.
func (q *Quadratic) Moments(player core.Player, strategy cloud.Cloud) []float64 {
	slope := make([]float64, q.Dim(player.Opponent()))
	own := make([]float64, strategy.Len())
	q.cross[player.Opponent()].Apply(slope, strategy.Mean())
	q.MomentField(player, append(make([]float64, strategy.Dim), 0, 1), strategy.Points, own, nil)
	return append(slope, strategy.Expect(own), kernel.Sum(strategy.Masses()))
}

// MomentField implements core.Separable.
func (q *Quadratic) MomentField(player core.Player, moments, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	dim := q.Dim(player)
	n, weight := len(points)/dim, player.Sign()*moments[dim+1]
	slope := memory.Floats(dim)
	curved := kernel.Dense(memory.Zeros(len(points)), n, dim)
	kernel.Axpby(slope, 1, moments, weight, q.linear[player])
	if hessian := q.hessian[player]; dim >= 8 {
		kernel.MulAdd(curved, kernel.Dense(points, n, dim), hessian)
	} else { // a product's tiles would be mostly padding
		for first := 0; first < len(points); first += dim {
			row := curved.Data[first:][:dim]
			for j, z := range points[first:][:dim] {
				for k, h := range hessian.Data[j*dim:][:dim] {
					row[k] += z * h
				}
			}
		}
	}
	slopes := memory.Floats(len(points))
	for i := range n {
		copy(slopes[i*dim:], slope)
	}
	kernel.Axpby(grads, weight, curved.Data, 1, slopes)
	kernel.Axpy(slopes, weight/2, curved.Data)
	kernel.RowDots(values, points, slopes)
	kernel.Add.Apply(values, values, moments[dim:dim+1])
}

// Equilibrium is each player's mean and covariance at the given λ1 and λ2.
func (q *Quadratic) Equilibrium(
	lambda1, lambda2 float64,
) (means [2][]float64, covariances [2]*mat.SymDense, err error) {
	m, n := q.Dim(core.X), q.Dim(core.Y)
	system, right := mat.NewDense(m+n, m+n, nil), mat.NewVecDense(m+n, nil)
	for p, start := range [2]int{0, m} {
		player, dim := core.Player(p), q.Dim(core.Player(p))
		precision := mat.NewSymDense(dim, append([]float64(nil), q.hessian[p].Data...))
		for i := range dim {
			precision.SetSym(i, i, precision.At(i, i)+2*lambda1)
			for j := range dim {
				system.Set(start+i, start+j, precision.At(i, j))
			}
			for j, b := range q.cross[p].Row(i) {
				system.Set(start+i, m-start+j, player.Sign()*b)
			}
			right.SetVec(start+i, -q.linear[p][i])
		}
		var factor mat.Cholesky
		covariances[p] = new(mat.SymDense)
		if !factor.Factorize(precision) || factor.InverseTo(covariances[p]) != nil {
			return means, covariances, fmt.Errorf(
				"there is no equilibrium: the Hessian of %v plus 2·λ1·I is not positive definite", player)
		}
		covariances[p].ScaleSym(lambda2, covariances[p])
	}
	var solution mat.VecDense
	if err := solution.SolveVec(system, right); err != nil {
		return means, covariances, err
	}
	return [2][]float64{solution.RawVector().Data[:m:m], solution.RawVector().Data[m:]}, covariances, nil
}

func quadraticEntry() Entry {
	// These make the prior N(0, I).
	const lambda1, lambda2 = 0.25, 0.5
	A := mat.NewSymDense(3, []float64{1, 0.3, 0, 0.3, 0.5, -0.2, 0, -0.2, 2})
	C := mat.NewSymDense(2, []float64{0.5, 0.2, 0.2, 1.5})
	q := must(
		NewQuadratic(A, mat.NewDense(3, 2, []float64{1, -0.5, 0.4, 0.8, -0.7, 0.2}), C, []float64{1, -0.5, 0.3},
			[]float64{-0.8, 0.6}),
	)
	means, covariances, err := q.Equilibrium(lambda1, lambda2)
	known := must(&Known{Value: q.Value(means[core.X], means[core.Y])}, err)
	for p, hessian := range [2]mat.Matrix{A, C} {
		var product mat.Dense
		product.Mul(hessian, covariances[p])
		known.Value += core.Player(p).Sign() * mat.Trace(&product) / 2
		known.Mean[p], known.Variance[p] = means[p][0], covariances[p].At(0, 0)
	}
	return Entry{Name: "quadratic", Known: known, About: "a quadratic in 3 + 2 variables, with a Gaussian equilibrium",
		Game: core.Game{Payoff: q, X: cloud.Real(3), Y: cloud.Real(2), Lambda1: lambda1, Lambda2: lambda2}}
}

// Formula implements core.Written.
func (q *Quadratic) Formula() string {
	var text strings.Builder
	for _, p := range [...]core.Player{core.X, core.Y} {
		fmt.Fprintf(&text, "+(%v)*%s", p.Sign(), linearForm(q.linear[p], p))
		for i := range q.Dim(p) {
			fmt.Fprintf(&text, "+(%v)*%v%d*%s", p.Sign()/2, p, i+1, linearForm(q.hessian[p].Row(i), p))
		}
	}
	for i := range q.Dim(core.X) {
		fmt.Fprintf(&text, "+x%d*%s", i+1, linearForm(q.cross[core.X].Row(i), core.Y))
	}
	return ifShort(text.String())
}

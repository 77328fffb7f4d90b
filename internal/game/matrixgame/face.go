package matrixgame

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/internal/base/kernel"
)

// purified is the solution with no weight on losing strategies, if that guarantees as much. An interior-point method leaves a
// little on each. The rest of the weights are moved as little as makes the opponent's played strategies tie.
// size is that of the differences between entries that matter.
func (s Solution) purified(payoff kernel.Matrix, size float64) Solution {
	value := (s.Lower + s.Upper) / 2
	if size == 0 {
		return s
	}
	rows := support(payoff, s.Rows, s.Columns, value, size)
	columns := support(payoff.T(), s.Columns, s.Rows, value, size)
	if len(rows) == 0 || len(columns) == 0 {
		return s
	}
	rounding := 0x1p-49 * (math.Abs(value) + size) // of a sum of products
	pure := Solution{Lower: s.Lower - rounding, Upper: s.Upper + rounding}
	pure.offer(payoff,
		equalising(payoff, s.Rows, rows, columns, value, size),
		equalising(payoff.T(), s.Columns, columns, rows, value, size))
	if pure.Rows == nil {
		pure.Rows, pure.Upper = s.Rows, s.Upper
	}
	if pure.Columns == nil {
		pure.Columns, pure.Lower = s.Columns, s.Lower
	}
	return pure
}

// support lists the rows whose weight exceeds their loss. Near a solution one of the two is tiny.
func support(payoff kernel.Matrix, weights, against []float64, value, size float64) (rows []int) {
	payoffs := make([]float64, payoff.Rows)
	payoff.Apply(payoffs, against)
	for i, weight := range weights {
		if weight > math.Abs(payoffs[i]-value)/size {
			rows = append(rows, i)
		}
	}
	return rows
}

// equalising is the weights on some rows, near to the given ones, against which some columns all pay the same.
func equalising(payoff kernel.Matrix, weights []float64, rows, columns []int, value, size float64) []float64 {
	// The ridge lets repeated rows and columns through, and each round takes away most of the error that it makes.
	const ridge, rounds = 1e-12, 6
	// The unknowns are the weights, and then how far the common payoff is from the value. The last equation sums the weights.
	n, m := len(rows), len(columns)
	equations := mat.NewDense(m+1, n+1, nil)
	unknowns := mat.NewVecDense(n+1, nil)
	for i, row := range rows {
		for j, column := range columns {
			equations.Set(j, i, (payoff.At(row, column)-value)/size)
			equations.Set(j, n, -1)
		}
		equations.Set(m, i, 1)
		unknowns.SetVec(i, weights[row])
	}
	var normal mat.SymDense
	normal.SymOuterK(1, equations)
	for j := range m + 1 {
		normal.SetSym(j, j, normal.At(j, j)*(1+ridge))
	}
	var factor mat.Cholesky
	if !factor.Factorize(&normal) {
		return weights
	}
	for range rounds {
		var excess, multipliers, change mat.VecDense
		excess.MulVec(equations, unknowns)
		excess.SetVec(m, excess.AtVec(m)-1)
		_ = factor.SolveVecTo(&multipliers, &excess) // a poor condition only spoils the result, which is checked
		change.MulVec(equations.T(), &multipliers)
		unknowns.SubVec(unknowns, &change)
	}
	pure := make([]float64, len(weights))
	for i, row := range rows {
		pure[row] = max(unknowns.AtVec(i), 0)
	}
	if kernel.FirstNonFinite(pure) >= 0 || slices.Max(pure) == 0 {
		return weights
	}
	return normalised(pure)
}

package sharpen

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
)

// damping is the price of a change, in units of the scale. It is that of moving an atom across its domain, and that of moving all
// the weight.
type damping struct{ moves, weights float64 }

// step is a change of both strategies.
type step struct {
	from    *model
	weights [2][]float64 // the new ones
	moves   [2][]float64 // along each direction of each mover
}

// step solves the model's game, in which each player also pays for its change. It is nil if rounding prevents that.
//
// The moves are linear in the change of the weights, and are eliminated first. That leaves a small game of weights alone.
func (m *model) step(price damping, accuracy float64) *step {
	x, y := &m.sides[core.X], &m.sides[core.Y]
	nx, ny, mx, my := len(x.losses), len(y.losses), len(x.slopes), len(y.slopes)
	units := [2][]float64{x.units(price), y.units(price)}
	payoffs := kernel.Dense(append([]float64(nil), m.payoffs.Data...), m.payoffs.Rows, m.payoffs.Cols)
	for i := range payoffs.Rows {
		kernel.Mul.Apply(payoffs.Row(i)[ny:], payoffs.Row(i)[ny:], units[core.Y])
		if i >= nx {
			kernel.Scale(payoffs.Row(i), units[core.X][i-nx])
		}
	}
	values, ofX, ofY, cross := block(payoffs, 0, 0, nx, ny), block(payoffs, nx, 0, mx, ny), block(payoffs, 0, ny, nx, my), block(payoffs, nx, ny, mx, my)

	// Each of these maps (the change of x's weights, that of y's, 1) to a player's moves, or to the losses.
	inputs := nx + ny + 1
	movesX, movesY, losses := kernel.NewMatrix(mx, inputs), kernel.NewMatrix(my, inputs), kernel.NewMatrix(nx+ny, inputs)
	add(block(movesX, 0, nx, mx, ny), -1, ofX)
	add(block(movesY, 0, 0, my, nx), 1, ofY.T())
	for p, moves := range [2]kernel.Matrix{movesX, movesY} {
		for k, slope := range m.sides[p].slopes {
			moves.Row(k)[inputs-1] = -units[p][k] * slope
		}
	}
	if !couple(movesX, movesY, cross) {
		return nil
	}
	addProduct(block(losses, 0, 0, nx, inputs), 1, ofY, movesY)
	addProduct(block(losses, nx, 0, ny, inputs), -1, ofX.T(), movesX)
	add(block(losses, 0, nx, nx, ny), 1, values)
	add(block(losses, nx, 0, ny, nx), -1, values.T())
	for i, loss := range append(x.losses[:nx:nx], y.losses...) {
		losses.Row(i)[inputs-1] += loss
		losses.Row(i)[i] += price.weights
	}

	before := append(x.strategy.Weights[:nx:nx], y.strategy.Weights...)
	after := balance(losses, before, nx, accuracy)
	if after == nil {
		return nil
	}
	change := append(make([]float64, nx+ny), 1)
	kernel.Sub.Apply(change[:nx+ny], after, before)
	s := &step{from: m, weights: [2][]float64{after[:nx], after[nx:]}}
	for p, moves := range [2]kernel.Matrix{movesX, movesY} {
		for k, unit := range units[p] {
			s.moves[p] = append(s.moves[p], unit*kernel.Dot(moves.Row(k), change))
		}
	}
	return s
}

// units turn each direction into one in which a move costs half its square. A move counts in proportion to its atom's weight.
func (s *side) units(price damping) (units []float64) {
	for _, own := range s.movers {
		for _, curvature := range own.curvatures {
			units = append(units, math.Sqrt(s.strategy.Weights[own.atom]/(curvature+price.moves)))
		}
	}
	return units
}

// couple replaces each player's moves, which were those against an opponent that stands still, by the moves u and v that
// answer each other: u = movesX − cross·v, and v = movesY + crossᵀ·u.
func couple(movesX, movesY, cross kernel.Matrix) (ok bool) {
	if cross.Rows == 0 || cross.Cols == 0 {
		return true
	}
	size := cross.Cols
	normal := kernel.NewMatrix(size, size)
	kernel.MulAdd(normal, cross.T(), cross)
	for k := range size {
		normal.Row(k)[k]++
	}
	kernel.MulAdd(movesY, cross.T(), movesX)
	var cholesky mat.Cholesky
	if kernel.FirstNonFinite(normal.Data) >= 0 || !cholesky.Factorize(mat.NewSymDense(size, normal.Data)) {
		return false
	}
	solved := mat.NewDense(size, movesY.Cols, movesY.Data)
	_ = cholesky.SolveTo(solved, solved) // its error is a warning of ill-conditioning, and every step is judged anyway
	addProduct(movesX, -1, cross, movesY)
	return true
}

// block is Matrix.Block, which may be empty.
func block(m kernel.Matrix, i, j, rows, cols int) kernel.Matrix {
	if rows == 0 || cols == 0 {
		return kernel.NewMatrix(rows, cols)
	}
	return m.Block(i, j, rows, cols)
}

func add(dst kernel.Matrix, sign float64, m kernel.Matrix) {
	for i := range m.Rows {
		for j := range m.Cols {
			dst.Row(i)[j] += sign * m.At(i, j)
		}
	}
}

func addProduct(dst kernel.Matrix, sign float64, a, b kernel.Matrix) {
	if a.Rows == 0 || a.Cols == 0 {
		return
	}
	product := kernel.NewMatrix(dst.Rows, dst.Cols)
	kernel.MulAdd(product, a, b)
	add(dst, sign, product)
}

// taken is the strategies after a share of the step. Atoms that have lost their weight stay, with a weight of 0.
func (s *step) taken(share float64) (strategies [2]cloud.Cloud) {
	// The model is of no use beyond a fair part of the domain.
	const longestMove = 0.1
	for _, p := range runs.Players {
		own := &s.from.sides[p]
		next := own.strategy.Clone()
		kernel.Axpby(next.Weights, 1-share, next.Weights, share, s.weights[p])
		for _, m := range own.movers {
			// The model's unknown is the weight times the move. An atom that loses weight does not move further for that.
			move, weight := make([]float64, m.face.Dim()), max(next.Weights[m.atom], own.strategy.Weights[m.atom])
			m.directions.T().Apply(move, s.moves[p][m.first:][:len(move)])
			multiple := min(share/weight, longestMove/math.Sqrt(kernel.Dot(move, move)))
			m.face.Move(next.Point(m.atom), own.strategy.Point(m.atom), move, multiple)
		}
		strategies[p] = next
	}
	return strategies
}

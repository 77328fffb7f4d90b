package core

import (
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Func makes a Payoff of plain functions.
type Func struct {
	F func(x, y []float64) float64
	// Grad sets gradX and gradY, which start as zeros. Without it the gradient comes
	// from central differences, which call F slightly outside a box, and each of those
	// calls counts as an evaluation.
	Grad func(x, y, gradX, gradY []float64)
}

// Value implements Payoff.
func (f Func) Value(x, y []float64) float64 { return f.F(x, y) }

// Gradient implements Payoff.
func (f Func) Gradient(x, y, gradX, gradY []float64) {
	if f.Grad != nil {
		clear(gradX)
		clear(gradY)
		f.Grad(x, y, gradX, gradY)
		return
	}
	f.differentiate(X, [2][]float64{x, y}, gradX)
	f.differentiate(Y, [2][]float64{x, y}, gradY)
}

// differenceStep is near the cube root of float64's precision, where the errors of
// rounding and of truncation in a central difference balance.
const differenceStep = 1e-6

// differentiate takes central differences in one player's coordinates, or one-sided ones
// where F has no value on the other side. gonum's diff/fd does neither that nor scale its
// step, and allocates at each call: BenchmarkDifferences shows the cost.
func (f Func) differentiate(player Player, at [2][]float64, grad []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	moved := memory.Like(at[player])
	copy(moved, at[player])
	at[player] = moved
	for k, centre := range moved {
		h := differenceStep * max(1, math.Abs(centre))
		moved[k] = centre + h
		above := f.F(at[X], at[Y])
		moved[k] = centre - h
		below := f.F(at[X], at[Y])
		moved[k] = centre
		switch {
		case finite(above) == finite(below):
			grad[k] = (above - below) / (2 * h)
		case finite(above):
			grad[k] = (above - f.F(at[X], at[Y])) / h
		default:
			grad[k] = (f.F(at[X], at[Y]) - below) / h
		}
	}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// byDifferences returns the payoff as a Func, if it is one that has no Grad.
func byDifferences(payoff Payoff) (Func, bool) {
	f, ok := payoff.(Func)
	if pointer, isPointer := payoff.(*Func); isPointer {
		f, ok = *pointer, true
	}
	return f, ok && f.Grad == nil
}

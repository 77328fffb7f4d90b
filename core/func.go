package core

import "github.com/papal-go/papal/core/internal/field"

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
	field.Differentiate(f.F, nil, field.X, [2][]float64{x, y}, gradX)
	field.Differentiate(f.F, nil, field.Y, [2][]float64{x, y}, gradY)
}

func asFunc(payoff Payoff) (f Func, ok bool) {
	if pointer, isPointer := payoff.(*Func); isPointer && pointer != nil {
		return *pointer, true
	}
	f, ok = payoff.(Func)
	return f, ok
}

// missing reports a payoff that cannot be called.
func missing(payoff Payoff) bool {
	f, isFunc := asFunc(payoff)
	blockwise := AbilitiesOf(payoff).Blockwise
	return payoff == nil || isFunc && f.F == nil || blockwise != nil && blockwise.InBlocks().Matrix == nil
}

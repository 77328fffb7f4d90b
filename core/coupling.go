package core

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/kernel"
)

const (
	couplingAtoms  = 128 // enough for a singular value to about a tenth
	couplingMargin = 2   // covers that error, and the change in the strategies between reviews
)

// interaction measures how strongly a change in one strategy moves the other's
// field: the top singular value of the doubly centred payoff under x ⊗ y. It also
// returns the spread of the payoffs.
func (f *Fields) interaction(x, y cloud.Cloud) (strength, spread float64) {
	m := kernel.Dense(f.Matrix(x, y), x.Len(), y.Len())
	lo, hi := kernel.Bounds(m.Data)
	if !(hi > lo) || math.IsInf(hi-lo, 0) {
		return 0, 0
	}
	a, b := x.Masses(), y.Masses()
	rowMeans := make([]float64, m.Rows)
	columnMeans := make([]float64, m.Cols)
	m.Apply(rowMeans, b)
	m.T().Apply(columnMeans, a)
	mean := kernel.Dot(a, rowMeans)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			m.Row(i)[j] = (v - rowMeans[i] - columnMeans[j] + mean) / (hi - lo) * math.Sqrt(a[i]*b[j])
		}
	}
	left, right := rowMeans, columnMeans
	kernel.Normal(right, 0)
	for range 30 { // power iteration
		kernel.Scale(right, 1/math.Sqrt(kernel.Dot(right, right)))
		m.Apply(left, right)
		strength = math.Sqrt(kernel.Dot(left, left))
		if strength < 1e-12 {
			return 0, hi - lo
		}
		m.T().Apply(right, left)
	}
	return strength * (hi - lo), hi - lo
}

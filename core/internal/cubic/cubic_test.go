package cubic

import (
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
)

func TestACubicIsReproducedAndDepositIsTheTranspose(t *testing.T) {
	f := func(z []float64) float64 { return z[0]*z[0]*z[0]*z[1] - z[1]*z[1] }
	g := NewGrid([]cloud.Range{{Lo: -1, Hi: 2}, {Lo: 0, Hi: 5}}, 7)
	table := make([]float64, g.Nodes.Len())
	shares := make([]float64, g.Nodes.Len())
	for i := range table {
		table[i] = f(g.Nodes.Point(i))
	}
	points := []float64{0.3, 4.9, 9, 9}
	values := make([]float64, 2)
	grads := make([]float64, 4)
	if done := g.Interpolate(table, points, values, grads); done != 1 {
		t.Errorf("it did %d points, and the second is off the grid", done)
	}
	testkit.Near(t, "the value", values[0], f(points), 1e-12)
	testkit.Near(t, "the slope", grads[0], 3*0.3*0.3*4.9, 1e-12)
	g.Deposit(shares, points, 1)
	testkit.Near(t, "the deposit against the table", kernel.Dot(shares, table), f(points), 1e-12)
}

package experiments

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/cubic"
	"github.com/papal-go/papal/internal/kernel"
)

// alongLine is an energy restricted to a line through the origin.
type alongLine struct {
	energy    sampler.Energy
	direction []float64
}

func (l alongLine) Eval(points, values, grads []float64) {
	lifted := kernel.NewMatrix(len(points), len(l.direction))
	for i, at := range points {
		kernel.Axpy(lifted.Row(i), at, l.direction)
	}
	if grads == nil {
		l.energy.Eval(lifted.Data, values, nil)
		return
	}
	slopes := kernel.NewMatrix(lifted.Rows, lifted.Cols)
	l.energy.Eval(lifted.Data, values, slopes.Data)
	slopes.Apply(grads, l.direction)
}

// lineGrid covers the grid reference's range, at a sixth of the bump's width.
var lineGrid = cubic.NewGrid([]cloud.Range{{Lo: -16, Hi: 16}}, 385)

// tabulatedLine stands in for a line's energy, each value of which costs all d factors.
type tabulatedLine struct {
	exact sampler.Energy
	table []float64
}

func tabulate(exact sampler.Energy) tabulatedLine {
	table := make([]float64, lineGrid.Nodes.Len())
	exact.Eval(lineGrid.Nodes.Points, table, nil)
	return tabulatedLine{exact, table}
}

func (l tabulatedLine) Eval(points, values, grads []float64) {
	if lineGrid.Interpolate(l.table, points, values, grads) < len(points) {
		l.exact.Eval(points, values, grads)
	}
}

package formula

import (
	"slices"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// encloser is Formula.Encloser for the mean over the rows.
func (d *data) encloser() func(pair [2][]float64) enclosure.Interval {
	ofRow := d.views[core.X].Encloser()
	return func(pair [2][]float64) (total enclosure.Interval) {
		for i := range d.rows.Len() {
			total = total.Add(ofRow([2][]float64{pair[core.X], slices.Concat(pair[core.Y], d.rows.Point(i))}))
		}
		return total.Div(enclosure.Point(float64(d.rows.Len())))
	}
}

// parts is Formula.Parts. Each joins the rows to the atoms that it is set against.
func (d *data) parts(player core.Player) []*Part {
	parts := d.views[player].Parts(player)
	for _, part := range parts {
		part.data = d
	}
	return parts
}

// compose is Formula.Compose for one row. A quadratic form would have to be factorised in each, so a body that has one gets none.
func (d *data) compose(player core.Player, domain cloud.Domain) *Composition {
	view := d.views[player]
	c := view.Compose(player, domain)
	if c == nil || c.forms != nil {
		return nil
	}
	c.Rows = d.rows
	c.ofRows = sync.OnceValue(func() *rowProgram { return newRowProgram(view, c, d.dims[player.Opponent()]) })
	return c
}

// rowProgram computes the constants of a Composition that change from row to row.
type rowProgram struct {
	places []int
	*program
}

// newRowProgram makes the rows the points, and the opponent's atom the only atom. The columns begin at first.
func newRowProgram(view *Formula, c *Composition, first int) *rowProgram {
	view.Lock()
	defer view.Unlock()
	constants := view.substituted(func(v *node) *node {
		if v.index >= first {
			return view.variable(core.X, v.index-first)
		}
		return view.variable(core.Y, v.index)
	}, c.constants...)

	p := new(rowProgram)
	var outputs []*node
	view.literal = true
	for place, n := range constants {
		if n.sides&sideOf(core.X) != 0 {
			p.places, outputs = append(p.places, place), append(outputs, view.sum(opSum, n, core.X))
		}
	}
	view.literal = false
	p.program = compile(core.X, c.Rows.Dim, outputs...)
	return p
}

// InRows has the constants against an atom in some of the Rows. Each has a value for each row, or one for them all.
func (c *Composition) InRows(atom []float64, lo, hi int) [][]float64 {
	p, constants := c.ofRows(), make([][]float64, len(c.constants))
	for place, shared := range c.Constants(slices.Concat(atom, c.Rows.Point(lo))) {
		constants[place] = []float64{shared.Value}
	}
	for _, place := range p.places {
		constants[place] = make([]float64, hi-lo)
	}
	p.run(c.Rows.Points[lo*c.Rows.Dim:hi*c.Rows.Dim], cloud.Cloud{Dim: len(atom), Points: atom}, func(first, count, output int, values []float64) {
		copy(constants[p.places[output]][first:first+count], values)
	})
	return constants
}

// Varies reports a constant that changes from row to row.
func (c *Composition) Varies(place int) bool { return slices.Contains(c.ofRows().places, place) }

// Varying is how many constants change from row to row.
func (c *Composition) Varying() int { return len(c.ofRows().places) }

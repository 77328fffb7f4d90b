package formula

import (
	"slices"

	"github.com/papal-go/papal/internal/enclosure"
)

// modeller encloses a PartField on one cell after another.
type modeller struct {
	*PartField
	models        []enclosure.Model
	work          *enclosure.Workspace
	sum           *enclosure.Sum
	factor, term  *enclosure.Model
	total, before *enclosure.Model
	interior      bool // the cell is taken without its two ends
}

// Modeller returns a function for one goroutine, which sets m to the part's model on a cell.
// With closely, it spends more on a cell that holds a jump.
func (f *PartField) Modeller() func(m *enclosure.Model, cell []enclosure.Interval, closely bool) {
	dim := len(f.Variables)
	spare := enclosure.NewModels(4, dim)
	e := &modeller{PartField: f, models: enclosure.NewModels(len(f.gates), dim)}
	e.work, e.sum = enclosure.NewWorkspace(dim), enclosure.NewSum(dim)
	e.factor = &spare[0]
	e.term = &spare[1]
	e.total = &spare[2]
	e.before = &spare[3]
	runAll(f.fixed, e.models, e.work)
	return e.model
}

// model takes the ends of a tiny cell on the line apart from its inside. Otherwise, where two
// atoms' jumps meet at an end, one could seem to be a tie while the other is not.
func (e *modeller) model(m *enclosure.Model, cell []enclosure.Interval, closely bool) {
	e.interior = closely && len(cell) == 1 && cell[0].Lo < cell[0].Hi && len(e.signs) > 0
	e.modelWhole(m, cell, closely)
	if !e.interior {
		return
	}
	e.interior = false
	hull := m.Range
	for _, end := range [...]float64{cell[0].Lo, cell[0].Hi} {
		e.modelWhole(m, []enclosure.Interval{enclosure.Point(end)}, true)
		hull = hull.Hull(m.Range)
	}
	m.SetRange(hull)
}

func (e *modeller) run(gates []gate) {
	for i := range gates {
		e.runOne(&gates[i])
	}
}

func (e *modeller) runOne(g *gate) {
	g.run(e.models, e.work)
	if e.interior && e.straight[g.dst] {
		// A line that reaches 0 and does not cross it is 0 at an end.
		if r := e.models[g.dst].Range; r.Hi-r.Lo == 1 {
			e.models[g.dst].SetRange(enclosure.Point(r.Lo + r.Hi))
		}
	}
}

func (e *modeller) modelWhole(m *enclosure.Model, cell []enclosure.Interval, closely bool) {
	for k, place := range e.inputs {
		e.models[place].SetVariable(k, cell[k])
	}
	e.run(e.own)
	e.assemble(m, closely)
	if !closely {
		return
	}
	// The jumps in the player's own variables are split once for all atoms.
	open := e.undecided(sideOf(e.player))
	if open == nil {
		return
	}
	m.SetRange(e.overCases(open, e.own, func() enclosure.Interval {
		e.assemble(m, true)
		return m.Range
	}))
}

// assemble sums the pairs and the products, once the player's own nodes are known.
func (e *modeller) assemble(m *enclosure.Model, closely bool) {
	e.total.SetRange(enclosure.Point(0))
	if e.pairRoot >= 0 {
		e.sumPairs(closely)
	}
	for k, place := range e.ownFactors {
		e.factor.SetRange(e.moments[k])
		e.term.Mul(&e.models[place], e.factor)
		e.total, e.before = e.before, e.total
		e.total.Add(e.before, e.term)
	}
	m.Set(e.total)
}

func (e *modeller) sumPairs(closely bool) {
	root := &e.models[e.pairRoot]
	e.sum.Reset()
	for j, weight := range e.weights {
		for k, place := range e.passed {
			e.models[place].SetRange(e.atoms[j*len(e.passed)+k])
		}
		e.run(e.pairs)
		if closely {
			if open := e.undecided(both); open != nil {
				root.SetRange(e.overCases(open, e.pairs, func() enclosure.Interval { return root.Range }))
			}
		}
		e.sum.Add(weight, root)
	}
	e.sum.Into(e.total, e.roundings)
}

// mostCases bounds the signs that are split together, since each triples the work.
const mostCases = 3

// undecided lists some signs, of exactly these sides, that change within the cell.
func (e *modeller) undecided(of sides) (open []int) {
	for _, place := range e.signs {
		if r := e.models[place].Range; e.gates[place].sides == of && r.Lo < r.Hi && len(open) < mostCases {
			open = append(open, place)
		}
	}
	return open
}

// overCases is the hull of a result over every value of some signs. Without it, (x < y) +
// (x > y) would seem to reach 2 on any cell that holds y, however small.
func (e *modeller) overCases(open []int, gates []gate, result func() enclosure.Interval) enclosure.Interval {
	possible := make([]enclosure.Interval, len(open))
	chosen := make([]float64, len(open))
	for k, place := range open {
		possible[k] = e.models[place].Range
		chosen[k] = e.models[place].Range.Lo
	}
	hull := enclosure.Interval{Lo: 1, Hi: 0}
	for {
		for i := range gates {
			if k := slices.Index(open, gates[i].dst); k >= 0 {
				e.models[gates[i].dst].SetRange(enclosure.Point(chosen[k]))
			} else {
				e.runOne(&gates[i])
			}
		}
		hull = hull.Hull(result())
		k := 0
		for ; k < len(open) && chosen[k] == possible[k].Hi; k++ {
			chosen[k] = possible[k].Lo
		}
		if k == len(open) {
			return hull
		}
		chosen[k]++
	}
}

package formula

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/game/enclosure"
)

// modeller encloses a PartField on one cell after another.
type modeller struct {
	*PartField
	models        []enclosure.Model
	work          *enclosure.Workspace
	sum           *enclosure.Sum
	factor, term  *enclosure.Model
	total, before *enclosure.Model
	oneCase       *enclosure.Model
	// interior takes a cell on the line without its two ends. monotone then marks the gates that
	// strictly rise or fall there, and so never reach the ends of their ranges.
	interior bool
	monotone []bool
}

// Modeller returns a function for one goroutine, which sets m to the part's model on a cell.
// With closely, it spends more on a cell that holds a jump.
func (f *PartField) Modeller() func(m *enclosure.Model, cell []enclosure.Interval, closely bool) {
	dim := len(f.Variables)
	spare := enclosure.NewModels(5, dim)
	e := &modeller{PartField: f, models: enclosure.NewModels(len(f.gates), dim)}
	e.work, e.sum = enclosure.NewWorkspace(dim), enclosure.NewSum(dim)
	e.factor = &spare[0]
	e.term = &spare[1]
	e.total = &spare[2]
	e.before = &spare[3]
	e.oneCase = &spare[4]
	e.monotone = make([]bool, len(f.gates))
	runAll(f.fixed, e.models, e.work)
	return e.model
}

// model takes the ends of a tiny cell on the line apart from its inside. Otherwise, where two
// atoms' jumps meet at an end, one could seem to be a tie while the other is not.
func (e *modeller) model(m *enclosure.Model, cell []enclosure.Interval, closely bool) {
	e.interior = closely && len(cell) == 1 && cell[0].Lo < cell[0].Hi && len(e.steps) > 0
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
	if !e.interior {
		return
	}
	m := &e.models[g.dst]
	e.monotone[g.dst] = e.staysMonotone(g)
	if e.monotone[g.dst] {
		m.Range = m.Range.WithoutZeroEnds()
	} else if g.isStep() && e.monotone[g.a] {
		m.SetRange(g.fn.enclosed.RangeInside(e.models[g.a].Range))
	}
}

// staysMonotone reports a gate that shifts, scales or squares one monotone operand.
func (e *modeller) staysMonotone(g *gate) bool {
	oneSigned := func(place int) bool { return e.models[place].Range.Lo >= 0 || e.models[place].Range.Hi <= 0 }
	fixed := func(place int) bool {
		return e.gates[place].sides&sideOf(e.player) == 0 && e.models[place].Range.Size() < math.MaxFloat64
	}
	scales := func(place int) bool { return fixed(place) && !e.models[place].Range.Has(0) }
	switch {
	case g.op == opAdd || g.op == opSub:
		return e.monotone[g.a] && fixed(g.b) || fixed(g.a) && e.monotone[g.b]
	case g.op == opMul && g.a == g.b, g.calls("abs"):
		return e.monotone[g.a] && oneSigned(g.a)
	case g.op == opMul:
		return e.monotone[g.a] && scales(g.b) || scales(g.a) && e.monotone[g.b]
	}
	return g.op == opDiv && e.monotone[g.a] && scales(g.b)
}

func (e *modeller) modelWhole(m *enclosure.Model, cell []enclosure.Interval, closely bool) {
	for k, place := range e.inputs {
		e.models[place].SetVariable(k, cell[k])
		e.monotone[place] = e.interior
		if e.interior {
			e.models[place].Range = cell[k].WithoutZeroEnds()
		}
	}
	e.run(e.own)
	e.assemble(m, closely)
	// The jumps in the player's own variables are split once for all atoms. On a wide cell that pays
	// only if it settles all of them.
	open, all := e.undecided(sideOf(e.player))
	if open != nil && (all || closely) {
		m.Range = m.Range.Intersect(e.overCases(open, e.own, func() enclosure.Interval {
			e.assemble(e.oneCase, closely)
			return e.oneCase.Range
		}))
	}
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
			if open, _ := e.undecided(both); open != nil {
				root.SetRange(e.overCases(open, e.pairs, func() enclosure.Interval { return root.Range }))
			}
		}
		e.sum.Add(weight, root)
	}
	e.sum.Into(e.total, e.roundings)
}

// mostCases bounds the steps that are split together, since each triples the work.
const mostCases = 3

// undecided lists some steps, of exactly these sides, that take two or three values within the cell.
// all reports that every other step of these sides takes one.
func (e *modeller) undecided(of sides) (open []int, all bool) {
	const largest = 0x1p50 // below which float64 can count
	all = true
	for _, place := range e.steps {
		r := e.models[place].Range
		switch {
		case e.gates[place].sides != of || r.Lo == r.Hi:
		case r.Width() <= 2 && r.Size() < largest && len(open) < mostCases:
			open = append(open, place)
		default:
			all = false
		}
	}
	return open, all
}

// overCases is the hull of a result over every value of some steps. Without it, (x < y) +
// (x > y) would seem to reach 2 on any cell that holds y, however small.
func (e *modeller) overCases(open []int, gates []gate, result func() enclosure.Interval) enclosure.Interval {
	possible := make([]enclosure.Interval, len(open))
	chosen := make([]float64, len(open))
	for k, place := range open {
		possible[k] = e.models[place].Range
		chosen[k] = possible[k].Lo
	}
	hull, cases := enclosure.Whole, 0
	for {
		if e.runCase(open, chosen, gates) {
			if cases++; cases == 1 {
				hull = result()
			} else {
				hull = hull.Hull(result())
			}
		}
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

// runCase runs the gates with the open steps at their chosen values. It reports false if an
// earlier choice rules out a later one.
func (e *modeller) runCase(open []int, chosen []float64, gates []gate) bool {
	for i := range gates {
		e.runOne(&gates[i])
		k := slices.Index(open, gates[i].dst)
		if k < 0 {
			continue
		}
		m := &e.models[gates[i].dst]
		if !m.Range.Has(chosen[k]) {
			return false
		}
		value := enclosure.Point(chosen[k])
		if chosen[k] == 0 { // it may have either sign
			value = value.Hull(value.Negate()).Intersect(m.Range)
		}
		m.SetRange(value)
	}
	return true
}

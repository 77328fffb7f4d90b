package formula

import "github.com/papal-go/papal/internal/game/enclosure"

// Growth encloses the part on a region that reaches to infinity, given how each of its variables grows there.
func (f *PartField) Growth(variables []enclosure.Growth) enclosure.Growth {
	growths := make([]enclosure.Growth, len(f.gates))
	for k, place := range f.inputs {
		growths[place] = variables[k]
	}
	for k, place := range f.passed { // the mean over the atoms lies within what holds for any of them
		hull := f.atoms[k]
		for j := range f.weights {
			hull = hull.Hull(f.atoms[j*len(f.passed)+k])
		}
		growths[place] = enclosure.Growing(hull, 0)
	}
	models, work := enclosure.NewModels(len(f.gates), 0), enclosure.NewWorkspace(0)
	for _, stage := range [][]gate{f.fixed, f.own, f.pairs} {
		for _, g := range stage {
			growths[g.dst] = g.grow(growths, models, work)
		}
	}
	var total enclosure.Growth
	if f.pairRoot >= 0 {
		total = growths[f.pairRoot]
	}
	for k, place := range f.ownFactors {
		total = total.Add(growths[place].Mul(enclosure.Growing(f.moments[k], 0)))
	}
	return total
}

func (g *gate) grow(growths []enclosure.Growth, models []enclosure.Model, work *enclosure.Workspace) enclosure.Growth {
	var a, b enclosure.Growth
	if g.a >= 0 {
		a = growths[g.a]
	}
	if g.b >= 0 {
		b = growths[g.b]
	}
	switch {
	case g.op == opAdd:
		return a.Add(b)
	case g.op == opSub:
		return a.Add(b.Negate())
	case g.op == opMul && g.a == g.b:
		return a.Abs().Mul(a.Abs())
	case g.op == opMul:
		return a.Mul(b)
	case g.op == opDiv:
		return a.Mul(b.Pow(-1))
	case g.op == opPow && g.node.b.is(g.node.b.value):
		return a.Pow(g.node.b.value)
	case g.op == opCall:
		return a.Call(g.fn.enclosed)
	}
	// The other operations are enclosed on their operands' ranges.
	for _, operand := range [...]int{g.a, g.b, g.c} {
		if operand >= 0 {
			models[operand].SetRange(growths[operand].Range())
		}
	}
	g.run(models, work)
	byRange := enclosure.Growing(models[g.dst].Range, 0)
	if g.op == opMin || g.op == opMax || g.op == opChoose {
		return byRange.OrWhereUnbounded(a.Hull(b))
	}
	return byRange
}

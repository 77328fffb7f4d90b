package formula

import "math"

// sign makes one node for a − b and b − a, so that a proof can see that x < y and x > y
// never both hold.
func (g *graph) sign(a *node) *node {
	if a.op == opSub && a.a.id > a.b.id {
		return g.scale(-1, g.sign(g.sub(a.b, a.a)))
	}
	return g.apply(functions["sign"], a)
}

// compare is 1 or 0, or NaN if an operand is. Every comparison is arithmetic on one sign.
func (g *graph) compare(operator string, a, b *node) *node {
	if a.op == opConst && a == b { // so that ∞ = ∞
		a, b = g.constant(0), g.constant(0)
	}
	s, zero, one := g.sign(g.sub(a, b)), g.constant(0), g.constant(1)
	var result *node
	switch operator {
	case ">":
		result = g.max(s, zero)
	case "<":
		result = g.max(g.scale(-1, s), zero)
	case ">=":
		result = g.min(g.add(one, s), one)
	case "<=":
		result = g.min(g.sub(one, s), one)
	case "==":
		result = g.sub(one, g.mul(s, s))
	default:
		result = g.mul(s, s)
	}
	g.truths[result] = true
	return result
}

// truth is 1 where a is not 0.
func (g *graph) truth(a *node) *node {
	if g.truths[a] {
		return a
	}
	return g.compare("!=", a, g.constant(0))
}

// choose is a where the condition is not 0, and otherwise b. What it passes over may be NaN.
func (g *graph) choose(condition, a, b *node) *node {
	switch {
	case condition.op == opConst && math.IsNaN(condition.value):
		return condition
	case condition.is(0):
		return b
	case condition.isTrue():
		return a
	case condition.op == opConst && a.op == opConst && b.op == opConst:
		rounded := b.value
		if condition.value != 0 {
			rounded = a.value
		}
		return g.fold(operation{op: opChoose, a: a, b: b, c: condition}, rounded)
	}
	return g.operation(opChoose, a, b, condition)
}

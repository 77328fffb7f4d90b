package formula

import "slices"

// expansion is an expression as offset + Σ factor·body. The offset and the factors do not depend on the player.
type expansion struct {
	terms  []piece
	offset *node
	places map[*node]int // of each body among the terms
}

// expand multiplies factor·n out. Each body is then a variable, a function that has a Kind, or a product of two factors.
func (c *composer) expand(n, factor *node) *expansion {
	e := &expansion{offset: c.constant(0), places: map[*node]int{}}
	c.collect(e, n, factor)
	return e
}

func (c *composer) keep(e *expansion, body, factor *node) {
	if place, ok := e.places[body]; ok {
		e.terms[place].factor = c.add(e.terms[place].factor, factor)
		return
	}
	e.places[body], e.terms = len(e.terms), append(e.terms, piece{factor, body})
}

// collect adds factor·n to an expansion.
func (c *composer) collect(e *expansion, n, factor *node) {
	zero, one := c.constant(0), c.constant(1)
	negated := func(a *node) *node { return c.scale(-1, a) }
	summands := n.summands(func(a *node) bool { return !c.isOwn(a) })
	switch {
	case !c.spend():
	case !c.isOwn(n):
		e.offset = c.add(e.offset, c.mul(factor, n))
	case c.isLogAddExp(n):
		c.keep(e, n, factor)
	case summands != nil:
		for _, s := range summands {
			c.collect(e, s.body, c.factor(s, factor, c.binary))
		}
	case n.op == opMul || n.op == opDiv:
		c.collectProduct(e, n, factor)
	case n.isXLogY():
		c.collect(e, n.a, factor)
	case n.op == opChoose && !c.isOwn(n.c):
		c.collect(e, n.a, c.choose(n.c, factor, zero))
		c.collect(e, n.b, c.choose(n.c, zero, factor))
	case n.op == opMin:
		c.keep(e, c.max(negated(n.a), negated(n.b)), negated(factor))
	case n.op == opPow && c.isOwn(n.b):
		c.keep(e, c.call("exp", c.mul(c.call("log", n.a), n.b)), factor)
	case n.calls("sqrt") && c.sidesOfNorm(n.a) == nil:
		c.keep(e, c.operation(opPow, n.a, c.constant(0.5), nil), factor)
	case n.calls("softplus"):
		c.keep(e, c.logAddExp(n.a, zero), factor)
	case n.calls("expm1"):
		c.collect(e, c.sub(c.call("exp", n.a), one), factor)
	case n.calls("cosh"):
		c.collect(e, c.add(c.call("exp", n.a), c.call("exp", negated(n.a))), c.scale(0.5, factor))
	case n.calls("log1p"):
		c.collectLog(e, c.add(one, n.a), factor)
	case n.calls("log"):
		c.collectLog(e, n.a, factor)
	default:
		c.keep(e, n, factor)
	}
}

// monomial is coefficient·Π base^exponent, where only the bases depend on the player.
type monomial struct {
	coefficient *node
	bases       []*node
	exponents   []float64
}

func (c *composer) monomialOf(n *node) monomial {
	m := monomial{coefficient: c.constant(1)}
	var visit func(n *node, exponent float64)
	visit = func(n *node, exponent float64) {
		switch {
		case !c.spend():
		case !c.isOwn(n):
			m.coefficient = c.mul(m.coefficient, c.power(n, c.constant(exponent)))
		case n.op == opMul && n.a == n.b:
			visit(n.a, 2*exponent)
		case n.op == opMul:
			visit(n.a, exponent)
			visit(n.b, exponent)
		case n.op == opDiv:
			visit(n.a, exponent)
			visit(n.b, -exponent)
		case slices.Contains(m.bases, n):
			m.exponents[slices.Index(m.bases, n)] += exponent
		default:
			m.bases, m.exponents = append(m.bases, n), append(m.exponents, exponent)
		}
	}
	visit(n, 1)
	return m
}

func (c *composer) collectProduct(e *expansion, n, factor *node) {
	m := c.monomialOf(n)
	factor = c.mul(factor, m.coefficient)
	switch {
	case len(m.bases) == 1:
		c.keep(e, c.operation(opPow, m.bases[0], c.constant(m.exponents[0]), nil), factor)
	case slices.Equal(m.exponents, []float64{1, 1}):
		a, b := m.bases[0], m.bases[1]
		if !c.collectTimesLog(e, a, b, factor) && !c.collectTimesLog(e, b, a, factor) {
			c.keep(e, c.operation(opMul, a, b, nil), factor)
		}
	default:
		c.failed = true
	}
}

// collectTimesLog takes factor·a·b, if b is a multiple of log a plus a constant.
func (c *composer) collectTimesLog(e *expansion, a, b, factor *node) (ok bool) {
	logs := &expansion{offset: c.constant(0), places: map[*node]int{}}
	if b.calls("log") {
		c.collectLogs(logs, c.monomialOf(b.a), factor)
	} else {
		c.collect(logs, b, factor)
	}
	if len(logs.terms) != 1 || logs.terms[0].body != c.call("log", a) {
		return false
	}
	c.keep(e, c.apply(timesLog, a), logs.terms[0].factor)
	c.collect(e, a, logs.offset)
	return true
}

// collectLog takes factor·log n. The logarithm of a product is a sum, and that of a sum of exponentials is a soft maximum.
func (c *composer) collectLog(e *expansion, n, factor *node) {
	m := c.monomialOf(n)
	if len(m.bases) != 1 || m.exponents[0] != 1 {
		c.collectLogs(e, m, factor)
		return
	}
	inside := c.expand(n, c.constant(1))
	var exponents []*node
	for _, term := range inside.terms {
		if term.body.calls("exp") && !term.factor.isNegative() {
			exponents = append(exponents, c.add(term.body.a, c.ofWeight("log", term.factor)))
		}
	}
	if len(exponents) < len(inside.terms) || inside.offset.isNegative() {
		c.keep(e, c.call("log", n), factor)
		return
	}
	if !inside.offset.is(0) {
		exponents = append(exponents, c.ofWeight("log", inside.offset))
	}
	c.collect(e, reductions["logsumexp"].reduce(c.graph, exponents), factor)
}

func (c *composer) collectLogs(e *expansion, m monomial, factor *node) {
	if !m.coefficient.is(1) {
		c.collect(e, c.call("log", m.coefficient), factor)
	}
	for i, base := range m.bases {
		c.collectLog(e, base, c.scale(m.exponents[i], factor))
	}
}

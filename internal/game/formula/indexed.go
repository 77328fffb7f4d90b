package formula

import "math"

// reduction is what sum(i, 1, n, term) and its like do with their terms.
type reduction struct {
	combine func(g *graph, a, b *node) *node
	ofNone  float64
}

var reductions = map[string]reduction{
	"sum":       {(*graph).add, 0},
	"mean":      {(*graph).add, 0},
	"prod":      {(*graph).mul, 1},
	"min":       {(*graph).min, math.Inf(1)},
	"max":       {(*graph).max, math.Inf(-1)},
	"logsumexp": {(*graph).logAddExp, math.Inf(-1)},
}

// reduce pairs terms off, which keeps the graph shallow and the rounding small.
func (r reduction) reduce(g *graph, terms []*node) *node {
	switch len(terms) {
	case 0:
		return g.constant(r.ofNone)
	case 1:
		return terms[0]
	}
	return r.combine(g, r.reduce(g, terms[:len(terms)/2]), r.reduce(g, terms[len(terms)/2:]))
}

// isIndexed tells max(i, 1, n, term) from the largest of four numbers: i has no value yet.
func (b *builder) isIndexed(s *syntax) bool {
	if _, reduces := reductions[s.text]; !reduces || s.form != callSyntax || len(s.operands) != 4 {
		return false
	}
	index := s.operands[0]
	_, isNumber := numbers[index.text]
	return index.form == nameSyntax && index.operands == nil &&
		!isNumber && !b.known(index.text) && !variableName.MatchString(index.text)
}

func (b *builder) bounds(s *syntax) (first, last int) {
	return b.whole(s.operands[1], "a bound of "+s.text), b.whole(s.operands[2], "a bound of "+s.text)
}

// each visits the term at each value of the index.
func (b *builder) each(s *syntax, visit func(term *syntax)) {
	first, last := b.bounds(s)
	index := s.operands[0].token
	b.define(index, nil)
	b.sums[index.text] = new(indexed)
	for i := first; i <= last; i++ {
		b.names[index.text] = b.constant(float64(i))
		visit(s.operands[3])
	}
	b.sums[index.text].close()
	delete(b.sums, index.text)
	delete(b.names, index.text)
}

func (b *builder) buildIndexed(s *syntax) *node {
	if b.isLoop(s) {
		return b.buildLoop(s)
	}
	var terms []*node
	b.each(s, func(term *syntax) { terms = append(terms, b.build(term)) })
	total := reductions[s.text].reduce(b.graph, terms)
	switch {
	case s.text != "mean":
		return total
	case terms == nil:
		b.fail(s.at, "this mean has no terms")
	}
	return b.div(total, b.constant(float64(len(terms))))
}

// sized builds an expression, after a quick count has shown that it is within the limits.
func (b *builder) sized(s *syntax) *node {
	b.count(s)
	return b.build(s)
}

func (b *builder) count(s *syntax) {
	if !b.isIndexed(s) {
		b.symbols++
		for _, operand := range s.operands {
			b.count(operand)
		}
		return
	}
	if b.isLoop(s) {
		b.countLoop(s)
		return
	}
	first, last := b.bounds(s)
	terms := max(0, last-first+1)
	if symbols, nested := measure(s.operands[3]); !nested {
		b.spend(s, terms, min(terms, MaxSymbols)*symbols)
		return
	}
	// An inner sum's bounds may depend on this index, so each is counted. This one's terms are those.
	b.spend(s, 0, min(terms, MaxSymbols)*(MaxSymbols/MaxTerms))
	b.each(s, b.count)
}

func (b *builder) spend(s *syntax, terms, symbols int) {
	b.terms += terms
	b.symbols += symbols
	if b.terms > MaxTerms || b.symbols > MaxSymbols {
		b.fail(s.at, "%w; the limit is %d terms and %d symbols. "+
			"Only a sum whose index reads tables, and in which the payoff is linear, is not written out",
			errTooLarge, MaxTerms, MaxSymbols)
	}
}

// measure counts an expression's symbols, and reports whether it may hold a sum.
func measure(s *syntax) (symbols int, nested bool) {
	_, nested = reductions[s.text]
	nested = nested && len(s.operands) == 4
	for _, operand := range s.operands {
		more, inside := measure(operand)
		symbols, nested = symbols+more, nested || inside
	}
	return symbols + 1, nested
}

package formula

import (
	"cmp"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

var relations = map[string]cloud.Relation{"<=": cloud.AtMost, ">=": cloud.AtLeast, "==": cloud.Equal}

// ParseLinear reads linear constraints on one player's variables: a comparison, a chain such as 0 <= x1-x2 <= 1, or
// several that are joined by "and". Each has weights up to the last variable that the text has.
func ParseLinear(text string, player core.Player, context Context) (constraints []cloud.Linear, err error) {
	err = withBuilder(text, context, func(b *builder) {
		constraints = b.constraints(parseComparisons(b.source), player, 0, len(b.source))
	})
	return constraints, err
}

// parseComparisons reads one expression. It has no named parts, so = can only mean ==.
func parseComparisons(text source) *syntax {
	p := &parser{source: text, tokens: tokenise(text)}
	for i, t := range p.tokens {
		if t.kind == symbolToken && t.text == "=" {
			p.tokens[i].text = "=="
		}
	}
	return p.last()
}

// constraints takes an expression, and where it starts and ends in the text.
func (b *builder) constraints(s *syntax, player core.Player, start, end int) (all []cloud.Linear) {
	if s.form == chainSyntax && s.text == "and" {
		for i, operator := range s.operators {
			all = append(all, b.constraints(s.operands[i], player, start, operator.at)...)
			start = operator.at + len(cmp.Or(operator.typed, operator.text))
		}
		return append(all, b.constraints(s.operands[len(s.operators)], player, start, end)...)
	}
	if s.form != chainSyntax || !slices.Contains(levels[comparisonLevel], s.text) {
		b.fail(s.at, "a constraint must compare two sides with <=, >= or ==")
	}
	for i, operator := range s.operators {
		relation, ok := relations[operator.text]
		if !ok {
			b.fail(operator.at, "a constraint takes <=, >= or ==, since with %s a best reply may not exist", operator.text)
		}
		c := b.linear(b.sub(b.sized(s.operands[i]), b.sized(s.operands[i+1])), player, operator.at)
		c.Relation, c.Text = relation, strings.TrimSpace(string(b.source[start:end]))
		all = append(all, c)
	}
	return all
}

// linear writes root as Weights·z − Level. Each node passes its factor on to its operands, as a derivative would.
func (b *builder) linear(root *node, player core.Player, at int) cloud.Linear {
	if root.sides&sideOf(player.Opponent()) != 0 {
		b.fail(at, "a constraint on %v cannot have the variables of %v", player, player.Opponent())
	}
	c, factors := cloud.Linear{Weights: make([]float64, b.dims[player])}, map[*node]float64{root: 1}
	for _, n := range slices.Backward(ordered(root)) {
		switch factor := factors[n]; {
		case n.op == opConst:
			if factor != 0 { // a constant that only multiplies has none
				c.Level -= factor * n.value
			}
		case n.op == opVar:
			c.Weights[n.index] += factor
		case isLinear(n):
			for _, s := range n.summands(isConstant) {
				factors[s.body] += s.scaled(factor)
			}
		default:
			b.fail(at, "the constraint is not linear: each side must be a sum of constants and of constants times variables")
		}
	}
	return c
}

package formula

import "slices"

// Some spellings mean one thing here and another in the language that they come from. Each is read
// as it is there, or refused where languages differ among themselves.

// arrayModules round a half to the even number, and take the axis of an array as a second argument.
var arrayModules = []string{"np", "numpy", "jnp", "torch", "tf"}

// buildForeign builds a call whose module gives it another meaning than ours. It is nil for any other.
func (b *builder) buildForeign(s *syntax) *node {
	ofArrays := slices.Contains(arrayModules, s.module)
	switch {
	case s.text == "round" && ofArrays:
		b.needArguments(s, 1)
		return b.call("rint", b.build(s.operands[0]))
	case s.text == "round" && s.module == "Math": // JavaScript rounds a half upward
		b.needArguments(s, 1)
		return b.call("floor", b.offset(0.5, b.build(s.operands[0])))
	case ofArrays && slices.Contains([]string{"min", "max", "logsumexp"}, s.text) && len(s.operands) == 2:
		if axis := b.build(s.operands[1]); axis.is(0) || axis.is(1) || axis.is(-1) {
			b.fail(s.at, "in %s.%s, the second argument is an axis; for that of two numbers, write %[2]s(a, b)",
				s.module, s.text)
		}
	}
	return nil
}

// outsideBrackets lists the tokens that no bracket among them encloses.
func outsideBrackets(tokens []token) (outside []token) {
	open := 0
	for _, t := range tokens {
		switch {
		case t.text == "(" || t.text == "[":
			open++
		case t.text == ")" || t.text == "]":
			open--
		case open == 0:
			outside = append(outside, t)
		}
	}
	return outside
}

// checkTower refuses a.^b.^c, given the first power's sign and the tokens of its exponent.
func (p *parser) checkTower(power token, exponent []token) {
	for _, t := range outsideBrackets(exponent) {
		if t.text == "^" && (t.typed == ".^" || power.typed == ".^") {
			p.fail(t.at, "MATLAB reads a.^b.^c as (a^b)^c, and Julia as a^(b^c); write the brackets")
		}
	}
}

// checkReachOfNot refuses !(a)*b, at its first token.
func (p *parser) checkReachOfNot() {
	if p.peek().typed != "!" || p.tokens[p.next+1].text != "(" {
		return
	}
	after, open := p.next+2, 1
	for ; open > 0; after++ { // the brackets are known to match
		switch p.tokens[after].text {
		case "(":
			open++
		case ")":
			open--
		}
	}
	if _, isArithmetic := arithmetic[p.tokens[after].text]; isArithmetic && !p.tokens[after].startsLine {
		p.fail(p.peek().at, "C reads !(a)*b as (not a)*b, and R as not (a*b); write the brackets")
	}
}

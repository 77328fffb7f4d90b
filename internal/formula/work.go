package formula

import "github.com/papal-go/papal/core"

// Work is the rough cost in nanoseconds of one counted evaluation of a payoff. It is
// read off the compiled program and not a clock, so budgets set by it are reproducible.
func Work(payoff core.Payoff) float64 {
	switch f := payoff.(type) {
	case *separable:
		p := f.ofMoments[core.X].both
		return 10 + 3*(p.work(ofPoint)+p.work(afterSums))
	case *pairwise:
		return 0.2 + max(f.fields[core.X].both.work(ofPair), f.fields[core.Y].both.work(ofPair))
	}
	return 4
}

func (p *program) work(s stage) (total float64) {
	for _, in := range p.code[s] {
		switch {
		case in.op == opAtan2, in.op == opCall && in.fn.vector == nil:
			total += 12
		case in.op == opPow:
			total += 2
		case in.op == opCall:
			total += 0.5
		default:
			total += 0.09
		}
	}
	return total
}

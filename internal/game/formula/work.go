package formula

import "github.com/papal-go/papal/core"

// The costs, in nanoseconds, are those of an AVX2 core. They are read off the compiled
// program and not a clock, so the budgets that they set are reproducible.
const (
	arithmeticCost     = 0.09
	vectorFunctionCost = 0.5
	powerCost          = 2  // a logarithm and an exponential
	scalarFunctionCost = 12 // one that package math computes
	pairOverhead       = 0.2
	pointOverhead      = 10 // a sampler's own work on a point
	samplerPasses      = 3  // over a separable field: to weigh, to jump and to move
)

// Nanoseconds implements core.Priced.
func (s *separable) Nanoseconds() float64 {
	p := s.ofMoments[core.X].both()
	return pointOverhead + samplerPasses*(p.work(ofPoint)+p.work(afterSums))
}

// Nanoseconds implements core.Priced.
func (f *pairwise) Nanoseconds() float64 {
	// Compiling the gradients of a long formula takes seconds, which a time limit may not have. Its registers overflow the cache,
	// so that each node costs about as much as a function.
	const longFormula = 200_000 // nodes
	if nodes := f.formula.root.id; nodes > longFormula {
		return vectorFunctionCost * float64(nodes)
	}
	return pairOverhead + max(f.fields[core.X].both().work(ofPair), f.fields[core.Y].both().work(ofPair))
}

func (p *program) work(s stage) (total float64) {
	for _, in := range p.code[s] {
		switch {
		case in.op == opAtan2, in.op == opExact, in.op == opCall && in.fn.vector == nil:
			total += scalarFunctionCost
		case in.op == opPow:
			total += powerCost
		case in.op == opCall, in.op == opChoose:
			total += vectorFunctionCost
		default:
			total += arithmeticCost
		}
	}
	return total
}

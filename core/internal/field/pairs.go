package field

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Pairs is core.Fields.Pairs.
func (f *Fields) Pairs(x, y cloud.Cloud) (payoffs []float64) {
	payoffs = make([]float64, x.Len())
	b, isKnown := f.game.Payoff.Blocks, false
	if b != nil && b.Pairs != nil && !f.halted() && !f.Interrupted() && b.Ledger.Take(len(payoffs)) {
		f.evaluations.Add(int64(len(payoffs)))
		f.check(b.Pairs(f.context(), x, y, payoffs), payoffs)
		isKnown = true
	}
	for i := range payoffs {
		if !isKnown || kernel.FirstNonFinite(payoffs[i:i+1]) >= 0 { // the usual way mends an infinite face, or names the point
			payoffs[i] = f.Matrix(onlyPoint(x, i), onlyPoint(y, i))[0]
		}
	}
	return payoffs
}

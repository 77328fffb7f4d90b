package core

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Batch names a random part of a [Stochastic] payoff's data. The zero value is all of it, and so is any batch of a payoff with no data.
type Batch struct {
	Size int
	Seed uint64
}

func (f *Fields) payoffOn(batch Batch) *field.Payoff {
	payoff := f.inner.Payoff()
	if batch.Size == 0 || payoff.Batch == nil {
		return payoff
	}
	return payoff.Batch(batch.Size, kernel.Key(batch.Seed).Rand())
}

// AgainstOn is Against on a batch.
func (f *Fields) AgainstOn(batch Batch, player Player, opponent cloud.Cloud) *Field {
	return (*Field)(f.inner.AgainstOn(f.payoffOn(batch), player.inner(), opponent))
}

// Pairs is the payoff of x's first point against y's first, of the second against the second, and so on.
func (f *Fields) Pairs(x, y cloud.Cloud) []float64 { return f.inner.Pairs(x, y) }

// Facing sets each player's field at its own atoms, against the other's strategy. Everything is indexed by Player, and a
// player's grads may be nil. A [Blockwise] payoff can do this in one call.
func (f *Fields) Facing(batch Batch, strategies [2]cloud.Cloud, values, grads [2][]float64) {
	f.inner.Facing(f.payoffOn(batch), strategies, values, grads)
}

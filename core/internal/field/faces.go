package field

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/inset"
)

// offFaces computes a tile, and again if some payoff is infinite, with the player who loses by that a hair's breadth inside
// its domain. If that does not mend it, the first results stand and are reported.
func (b *Blocks) offFaces(ctx context.Context, pair [2]cloud.Cloud, values []float64, compute func(pair [2]cloud.Cloud) error) error {
	err := compute(pair)
	if err != nil || kernel.FirstNonFinite(values) < 0 {
		return err
	}
	first, isMoved := slices.Clone(values), false
	for _, p := range []Player{X, Y} {
		if slices.Contains(first, math.Inf(int(p.Sign()))) {
			b.avoids[p].Store(true)
		}
		if b.avoids[p].Load() { // on such a face, 0·∞ may also give a NaN
			pair[p], isMoved = inset.Of(b.Domains[p]).Pull(pair[p]), true
		}
	}
	if !isMoved {
		return nil
	}
	if ctx.Err() != nil || !b.Ledger.Take(pair[X].Len()*pair[Y].Len()) {
		return context.Canceled
	}
	err = compute(pair)
	if kernel.FirstNonFinite(values) >= 0 {
		copy(values, first)
	}
	return err
}

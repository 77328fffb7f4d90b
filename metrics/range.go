package metrics

import (
	"context"
	"fmt"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/scales"
	"github.com/papal-go/papal/internal/space/search"
)

// Range is max f − min f on bounded domains, by alternating best responses from many
// starts. It is a search, so it can fall short. When ctx ends, it returns ctx's error with the range that it has seen.
func (m Meter) Range(ctx context.Context, game core.Game) (total float64, err error) {
	// The extremes among so many atoms of each player are the starts of a search.
	const usualAtoms = 256
	err = m.measure(ctx, game, func(fields *core.Fields) error {
		if !game.Bounded() {
			return fmt.Errorf("%w: a payoff has a range only on bounded domains", core.ErrNotApplicable)
		}
		atoms := scales.Side(game, usualAtoms)
		if game.X.Count() <= float64(atoms) && game.Y.Count() <= float64(atoms) { // so few pairs can all be listed
			lo, hi := kernel.Bounds(fields.Matrix(game.X.Corners(atoms), game.Y.Corners(atoms)))
			total = hi - lo
			return nil
		}
		x := game.X.Scatter(atoms, 1)
		payoffs := kernel.Dense(fields.Matrix(x, game.Y.Scatter(atoms, 2)), atoms, atoms)
		if ctx.Err() == nil {
			total = -leastPayoff(ctx, fields, 1, x, payoffs) - leastPayoff(ctx, fields, -1, x, payoffs)
		}
		return nil
	})
	return total, err
}

// leastPayoff searches for the least of sign·f, from the points of x whose rows of payoffs are best.
func leastPayoff(ctx context.Context, fields *core.Fields, sign float64, x cloud.Cloud, payoffs kernel.Matrix) float64 {
	// The players search in turn. A range only sets a tolerance, so a few rounds are enough.
	const starts, rounds = 3, 4
	rows := search.Ranked(func(_, values, _ []float64) {
		for i := range values {
			values[i] = min(sign*slices.Min(payoffs.Row(i)), sign*slices.Max(payoffs.Row(i)))
		}
	}, x)
	least := rows.Values[0]
	for start := range min(scales.Repeats(fields.Game(), starts), x.Len()) {
		reply := cloud.Cloud{Dim: x.Dim, Points: rows.Points.Point(start)}
		for round := 0; round < rounds && ctx.Err() == nil; round++ {
			const share = 1.0 / (2 * starts * rounds) // one for each search, of either sign
			p := core.Player(1 - round%2)
			found, _ := scales.Minimise(fields.Game(), p, fields.Against(p, reply), sign, cloud.Cloud{}, search.Quick, share)
			if ctx.Err() != nil {
				break
			}
			reply = cloud.Cloud{Dim: found.Points.Dim, Points: found.Points.Point(0)}
			least = min(least, found.Values[0])
		}
	}
	return least
}

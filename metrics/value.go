package metrics

import (
	"context"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

// Value is E f under a pair of strategies.
func (m Meter) Value(ctx context.Context, game core.Game, x, y cloud.Cloud) (value float64, err error) {
	err = m.measure(ctx, faithful(game, x, y), func(fields *core.Fields) error {
		strategies, err := checked(game, x, y)
		if err == nil {
			value = meanPayoff(fields, strategies[core.X], strategies[core.Y])
		}
		return err
	})
	return value, err
}

func meanPayoff(fields *core.Fields, x, y cloud.Cloud) float64 {
	return x.Expect(fields.Against(core.X, y).Values(x))
}

// DensityValue is E f under the densities that a solver sampled from, by quadrature. It lacks the noise of the
// particles' mean. It applies where [Meter.Gap] is by quadrature, and otherwise returns core.ErrNotApplicable.
func (m Meter) DensityValue(ctx context.Context, game core.Game, densities *core.Gibbs) (value Estimate, err error) {
	err = m.measure(ctx, game, func(fields *core.Fields) error {
		if err := checkDensities(game, densities); err != nil {
			return err
		}
		var pieces [2][]piece
		for _, p := range players {
			if !hasQuadrature(game.Domain(p)) && !allByQuadrature(densities.Energy[p], game.Prior(p)) {
				return fmt.Errorf("%w: the density of %v has no quadrature", core.ErrNotApplicable, p)
			}
			pieces[p], err = piecesOf(ctx, fields, p, densities, true)
			if err != nil {
				return err
			}
		}
		if byTerms(fields) {
			value = valueByTerms(fields, pieces)
			return nil
		}
		x, y := pieces[core.X][0], pieces[core.Y][0]
		dim := max(game.X.Dim(), game.Y.Dim())
		value, err = refined(dim, settledAt{absolute: settledNats * game.Lambda2}, func(side int) float64 {
			ofX := densityOn(x.Energy, x.support, matchingSide(game.X.Dim(), dim, side), fields.Workers())
			ofY := densityOn(y.Energy, y.support, matchingSide(game.Y.Dim(), dim, side), fields.Workers())
			return meanPayoff(fields, ofX, ofY)
		})
		return err
	})
	return value, err
}

// valueByTerms stands evenly spaced quantiles of each group in for its density. Their error is of
// order 1/productAtoms, and is not estimated.
func valueByTerms(fields *core.Fields, pieces [2][]piece) Estimate {
	const tableShare = 1e-3 // of λ2, which is well below that error
	x, y := productOf(pieces[core.X], fields.Workers()), productOf(pieces[core.Y], fields.Workers())
	config := core.HistoryConfig{Budget: 2 * productAtoms, TableError: tableShare * fields.Game().Lambda2, Queries: x.Len()}
	values := fields.NewHistory(core.X, config).Add(y, 1).Values(x)
	return Estimate{Value: x.Expect(values), Method: Quadrature}
}

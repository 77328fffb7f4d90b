package metrics

import (
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/montecarlo"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// Value is E f under a pair of strategies.
func (m Meter) Value(ctx context.Context, game core.Game, x, y cloud.Cloud) (value float64, err error) {
	err = m.measure(ctx, faithful(game, x, y), func(fields *core.Fields) error {
		strategies, err := runs.Checked(game, x, y)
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
		if quadrature.CoversWholes(game.X, game.Y) {
			value, err = valueBesideWholes(fields, densities)
			return err
		}
		var pieces [2][]piece
		for _, p := range players {
			if !quadrature.Applies(game.Domain(p)) && !allByQuadrature(densities.Energy[p], game.Prior(p)) {
				return fmt.Errorf("%w: the density of %v has no quadrature", core.ErrNotApplicable, p)
			}
			pieces[p], err = piecesOf(ctx, fields, p, densities, true)
			if err != nil {
				return err
			}
		}
		if byTerms(fields) {
			value = valueByTerms(fields, pieces)
		} else if value, err = valueOnGrids(fields, pieces[core.X][0], pieces[core.Y][0]); err != nil {
			return err
		}
		value.Error = max(value.Error, unseenByGrids(fields, densities.Particles, value.Value))
		return nil
	})
	return value, err
}

func valueBesideWholes(fields *core.Fields, densities *core.Gibbs) (_ Estimate, err error) {
	var whole [2]piece
	for _, p := range players {
		whole[p].Energy, whole[p].Prior = densities.Energy[p], fields.Game().Prior(p)
		whole[p].support, err = quadrature.SupportNear(whole[p].Energy, whole[p].Prior, densities.Particles[p], fields.Workers())
		if err != nil {
			return Estimate{}, err
		}
	}
	return valueOnGrids(fields, whole[core.X], whole[core.Y])
}

func valueOnGrids(fields *core.Fields, x, y piece) (Estimate, error) {
	dim, sideOf := sidesIn(fields.Game())
	return refined(dim, settledAt{absolute: settledNats * fields.Game().Lambda2}, func(side int) float64 {
		ofX := quadrature.Within(x.Prior.Domain, x.support, sideOf(core.X, side)).Density(x.Energy, fields.Workers())
		ofY := quadrature.Within(y.Prior.Domain, y.support, sideOf(core.Y, side)).Density(y.Energy, fields.Workers())
		// Nodes this light move the value by less than its grid does, and are most of the pairs in the plane.
		return meanPayoff(fields, ofX.Above(1e-7/float64(ofX.Len())), ofY.Above(1e-7/float64(ofY.Len())))
	})
}

// unseenByGrids is how far the particles' mean is from a value, if their noise cannot explain that. They
// then hold a well that falls between the nodes. Otherwise it is 0.
func unseenByGrids(fields *core.Fields, particles [2]cloud.Cloud, value float64) float64 {
	// Five standard errors are almost never chance. The limit on coordinates keeps the check quick.
	const mostCoordinates, standardErrors = 1 << 15, 5
	if particles[core.X].Len() == 0 || particles[core.Y].Len() == 0 {
		return 0
	}
	var mean, noise float64
	for p, c := range particles {
		particles[p] = c.Thin(min(1024, mostCoordinates/c.Dim), 1)
	}
	for _, p := range players {
		var standardError float64
		mean, standardError = montecarlo.Mean(fields.Against(p, particles[p.Opponent()]).Values(particles[p]), particles[p].Masses())
		noise = math.Hypot(noise, standardError)
	}
	if math.Abs(mean-value) <= standardErrors*noise {
		return 0
	}
	return math.Abs(mean - value)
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

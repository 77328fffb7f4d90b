package metrics

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/montecarlo"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// Gap is the duality gap λ2·[KL(p‖BR(q)) + KL(q‖BR(p))] of the densities that a solver
// sampled from; a cloud has no entropy, and so no gap of its own.
//
// With up to two variables a player, on R^d, a box or a torus, it is by quadrature,
// also beside a few whole numbers. So it is for each such group of variables of a [core.Summed] payoff. Beyond that it is estimated
// from the particles, and is wrong unless they follow their densities: [Assess]
// checks that too.
func (m Meter) Gap(ctx context.Context, game core.Game, densities *core.Gibbs) (Estimate, error) {
	return m.gap(ctx, game, densities, true)
}

// ParticleGap is Gap's estimate from the particles, in any dimension. It is quicker
// than quadrature with two variables, and has a floor of order 1/M.
func (m Meter) ParticleGap(ctx context.Context, game core.Game, densities *core.Gibbs) (Estimate, error) {
	return m.gap(ctx, game, densities, false)
}

func byQuadrature(game core.Game) bool {
	return quadrature.Applies(game.X) && quadrature.Applies(game.Y)
}

func (m Meter) gap(ctx context.Context, game core.Game, densities *core.Gibbs, onGrids bool) (Estimate, error) {
	var gap Estimate
	err := m.measure(ctx, game, func(fields *core.Fields) (err error) {
		if err := checkDensities(game, densities); err != nil {
			return err
		}
		if onGrids && (byQuadrature(game) && !byTerms(fields) || quadrature.CoversWholes(game.X, game.Y)) {
			gap, err = gapByQuadrature(ctx, fields, densities)
		} else {
			gap, err = gapByGroups(ctx, fields, densities, onGrids && byTerms(fields))
		}
		return err
	})
	if err != nil {
		return Estimate{}, err
	}
	return Estimate{Value: game.Lambda2 * gap.Value, Error: game.Lambda2 * gap.Error, Method: gap.Method}, nil
}

func checkDensities(game core.Game, densities *core.Gibbs) error {
	if !game.Regularised() {
		return errNoGap
	}
	if densities == nil || densities.Energy[core.X] == nil || densities.Energy[core.Y] == nil {
		return errors.New("the answer has no densities; see Smooth")
	}
	return nil
}

var errNoGap = fmt.Errorf("%w: only a regularised game has a gap", core.ErrNotApplicable)

// Smooth gives densities to strategies that have none: each player's is the
// regularised best response to the other's cloud. At an equilibrium those are the
// strategies themselves, so their Gap judges any solver. It draws particles from them
// only where Gap needs some.
func Smooth(ctx context.Context, game core.Game, x, y cloud.Cloud, workers int) (*core.Gibbs, error) {
	smooth := &core.Gibbs{Lambda2: game.Lambda2}
	err := Meter{Workers: workers}.measure(ctx, game, func(fields *core.Fields) error {
		if !game.Regularised() {
			return errNoGap
		}
		strategies, err := runs.Checked(game, x, y)
		for _, p := range players {
			if err != nil {
				break
			}
			field := fields.Against(p, strategies[p.Opponent()].Clone())
			if byTerms(fields) {
				config := core.HistoryConfig{Budget: atomsForTerms(fields, p)}
				field = fields.NewHistory(p, config).Add(strategies[p.Opponent()], 1)
			}
			smooth.Energy[p] = field.Energy(game.Lambda2)
			err = field.CheckGrowth()
			if err == nil && !byQuadrature(game) && !allByQuadrature(smooth.Energy[p], game.Prior(p)) {
				smooth.Particles[p], err = drawFrom(ctx, smooth.Energy[p], game.Prior(p), strategies[p], workers)
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return smooth, nil
}

// gapByQuadrature takes a payoff whole. It refines both players' grids together, so a fast wave cannot hide in either.
func gapByQuadrature(ctx context.Context, fields *core.Fields, densities *core.Gibbs) (Estimate, error) {
	energies := [2]sampler.Energy{interruptible{densities.Energy[core.X], ctx}, interruptible{densities.Energy[core.Y], ctx}}
	game, workers := fields.Game(), fields.Workers()
	var own, joint [2][]cloud.Range
	var err error
	for _, p := range players {
		own[p], err = quadrature.SupportNear(energies[p], game.Prior(p), densities.Particles[p], workers)
		if err != nil {
			return Estimate{}, err
		}
	}
	dim, sideOf := sidesIn(game)
	response := func(p core.Player, side int) sampler.Energy {
		other := p.Opponent()
		density := quadrature.Within(game.Domain(other), own[other], sideOf(other, side)).Density(energies[other], workers)
		return interruptible{fields.Against(p, density).Energy(game.Lambda2), ctx}
	}
	for _, p := range players {
		reach, err := quadrature.SupportNear(response(p, quadratureSides[dim][0]), game.Prior(p), densities.Particles[p], workers)
		if err != nil {
			return Estimate{}, err
		}
		joint[p] = quadrature.Union(own[p], reach)
	}
	return refined(dim, settledKL, func(side int) (total float64) {
		for _, p := range players {
			total += quadrature.Within(game.Domain(p), joint[p], sideOf(p, side)).KL(energies[p], response(p, side), workers)
		}
		return total
	})
}

var errNoParticles = fmt.Errorf(
	"%w: with more than two variables a player, the gap needs particles from the densities",
	core.ErrNotApplicable,
)

// particleKL is KL(exp(−p)‖exp(−q)), from draws of the first.
func particleKL(p, q sampler.Energy, draws cloud.Cloud, workers int) (Estimate, error) {
	// So many draws leave an error far below the gap's tolerance.
	const mostPoints = 4096
	draws = draws.Thin(mostPoints, 1)
	differences := quadrature.Evaluate(q, draws, workers)
	kernel.Axpy(differences, -1, quadrature.Evaluate(p, draws, workers))
	kl, standardError := montecarlo.KL(differences, draws.Masses())
	if math.IsNaN(kl) {
		return Estimate{}, errors.New("an energy is not finite at the particles")
	}
	return Estimate{Value: kl, Error: standardError, Method: MonteCarlo}, nil
}

package metrics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// quadratureSides are the nodes on each axis of ever finer grids, by dimension. The second is the standard one, and
// the first checks it. Their numbers of intervals share no factor, so no periodic payoff looks constant on two of them.
var quadratureSides = [...][]int{1: {510, 1025, 4094, 16382}, 2: {62, 129, 252}}

var quadratureSide = [...]int{1: quadratureSides[1][1], 2: quadratureSides[2][1]}

// matchingSide is the grid for dim variables that goes with one of the given side for larger variables.
func matchingSide(dim, larger, side int) int {
	return quadratureSides[dim][slices.Index(quadratureSides[larger], side)]
}

// sidesIn gives the continuous variables of a game's larger player, and each player's side where that one's is a standard one. A player
// with one variable keeps a finer grid than an opponent with two. Each point of some whole numbers has a grid, so those are coarser.
func sidesIn(game core.Game) (dim int, sideOf func(p core.Player, side int) int) {
	const besideWholes = 3
	smooth := [2]int{max(1, quadrature.SmoothDim(game.X)), max(1, quadrature.SmoothDim(game.Y))}
	dim, coarser := max(smooth[core.X], smooth[core.Y]), 1
	if game.X.Wholes()+game.Y.Wholes() > 0 {
		coarser = besideWholes
	}
	return dim, func(p core.Player, side int) int { return matchingSide(smooth[p], dim, side) / coarser }
}

var errEnergy = errors.New("an energy is not finite on the grid")

func checkQuadrature(prior cloud.Prior, energies ...sampler.Energy) error {
	if err := prior.Domain.Validate(); err != nil {
		return err
	}
	if !quadrature.Applies(prior.Domain) {
		return fmt.Errorf("%w: quadrature takes one or two variables on R^d, a box or a torus", core.ErrNotApplicable)
	}
	if slices.Contains(energies, nil) {
		return errors.New("an energy is nil")
	}
	return nil
}

// Density is exp(−energy), normalised, as a weighted grid. The prior gives the domain
// and the scale to look on. It takes one or two variables.
func (m Meter) Density(ctx context.Context, energy sampler.Energy, prior cloud.Prior) (cloud.Cloud, error) {
	return m.densityNear(ctx, energy, prior, cloud.Cloud{})
}

func (m Meter) densityNear(
	ctx context.Context,
	energy sampler.Energy,
	prior cloud.Prior,
	particles cloud.Cloud,
) (cloud.Cloud, error) {
	if err := checkQuadrature(prior, energy); err != nil {
		return cloud.Cloud{}, err
	}
	energy = interruptible{energy, ctx}
	ranges, err := quadrature.SupportNear(energy, prior, particles, m.Workers)
	if err != nil {
		return cloud.Cloud{}, cmp.Or(ctx.Err(), err)
	}
	return quadrature.Within(prior.Domain, ranges, quadratureSide[len(ranges)]).Density(energy, m.Workers), ctx.Err()
}

// DensityKL is KL(exp(−p)‖exp(−q)), both normalised, with one or two variables.
func (m Meter) DensityKL(ctx context.Context, p, q sampler.Energy, prior cloud.Prior) (Estimate, error) {
	if err := checkQuadrature(prior, p, q); err != nil {
		return Estimate{}, err
	}
	p, q = interruptible{p, ctx}, interruptible{q, ctx}
	ofP, errP := quadrature.Support(p, prior, m.Workers)
	ofQ, errQ := quadrature.Support(q, prior, m.Workers)
	if err := cmp.Or(ctx.Err(), errP, errQ); err != nil {
		return Estimate{}, err
	}
	kl, err := refined(len(ofP), settledKL, func(side int) float64 {
		return quadrature.Within(prior.Domain, quadrature.Union(ofP, ofQ), side).KL(p, q, m.Workers)
	})
	return kl, cmp.Or(ctx.Err(), err)
}

// settledAt is the change between two grids at which an integral is not refined further.
type settledAt struct{ absolute, relative float64 }

// settledNats is a tenth of the least tolerance that a gap has by default.
const settledNats = 0.01

// cheaplySettled is the share of that which the standard grid on the line must reach.
const cheaplySettled = 1e-5

var settledKL = settledAt{absolute: settledNats, relative: 0.02}

// refined takes an integral on the standard grid, or on finer ones until it settles. Its error is the
// change from the grid before.
func refined(dim int, settled settledAt, integral func(side int) float64) (Estimate, error) {
	sides := quadratureSides[dim]
	estimate := Estimate{Value: integral(sides[0]), Method: Quadrature}
	for _, side := range sides[1:] {
		finer := integral(side)
		estimate.Value, estimate.Error = finer, math.Abs(finer-estimate.Value)
		if math.IsNaN(estimate.Error) {
			return Estimate{}, errEnergy
		}
		absolute := settled.absolute
		if dim == 1 && side == quadratureSide[dim] { // the next grid is cheap, and shows the digits of an exact answer
			absolute *= cheaplySettled
		}
		if estimate.Error <= absolute+settled.relative*math.Abs(finer) {
			break
		}
	}
	return estimate, nil
}

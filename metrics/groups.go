package metrics

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/quadrature"
	"github.com/papal-go/papal/internal/space/split"
)

// byTerms reports a game in which either player's field is kept term by term.
func byTerms(fields *core.Fields) bool {
	return fields.Groups(core.X) != nil || fields.Groups(core.Y) != nil
}

func allByQuadrature(energy sampler.Energy, prior cloud.Prior) bool {
	factors := split.Factors(energy, prior)
	return len(factors) > 1 &&
		!slices.ContainsFunc(factors, func(f split.Factor) bool { return !quadrature.Applies(f.Prior.Domain) })
}

// productAtoms stand for an opponent's density, before each term thins what it sees of them.
const productAtoms = 4096

// atomsForTerms is how many atoms each term of a best response can afford. They are stratified,
// so even the fewest leave an error far below a run's.
func atomsForTerms(fields *core.Fields, p core.Player) int {
	// The first is the atoms for all of a player's variables together, which keeps the measure within seconds.
	const affordable, fewest = 1 << 14, 256
	const planeCost = 11 // of the grids in two variables, beside those in one
	cost := 1
	for _, size := range fields.Groups(p) {
		cost += size
		if size == 2 {
			cost += planeCost - size
		}
	}
	return min(max(affordable/cost, fewest), productAtoms)
}

// piece is one group's share of a player's density.
type piece struct {
	split.Factor
	particles cloud.Cloud
	support   []cloud.Range // nil without quadrature
	law       cloud.Cloud   // the density on a grid, or the particles
}

// gapByGroups adds up the divergences of the groups, since both a density and its best response
// are products over them. A payoff that is taken whole has one group.
func gapByGroups(ctx context.Context, fields *core.Fields, densities *core.Gibbs, onGrids bool) (Estimate, error) {
	var pieces [2][]piece
	for _, p := range players {
		var err error
		pieces[p], err = piecesOf(ctx, fields, p, densities, onGrids)
		if err != nil {
			return Estimate{}, err
		}
	}
	gap := Estimate{Method: Quadrature}
	variance := 0.0
	for _, p := range players {
		divergences, err := divergencesOf(ctx, fields, p, pieces[p], productOf(pieces[p.Opponent()], fields.Workers()))
		if err != nil {
			return Estimate{}, err
		}
		for _, kl := range divergences {
			gap.Value += kl.Value
			if kl.Method == Quadrature {
				gap.Error += kl.Error
			} else {
				gap.Method = MonteCarlo
				variance += kl.Error * kl.Error
			}
		}
	}
	gap.Error += math.Sqrt(variance)
	return gap, nil
}

func piecesOf(
	ctx context.Context,
	fields *core.Fields,
	p core.Player,
	densities *core.Gibbs,
	onGrids bool,
) ([]piece, error) {
	prior, particles := fields.Game().Prior(p), densities.Particles[p]
	if particles.Len() > 0 {
		var err error
		particles, err = particles.In(prior.Domain)
		if err != nil {
			return nil, fmt.Errorf("the particles of %v: %w", p, err)
		}
	}
	factors := split.Factors(densities.Energy[p], prior)
	pieces := make([]piece, len(factors))
	return pieces, parallel.Try(fields.Workers(), len(factors), func(g, workers int) (err error) {
		own := &pieces[g]
		own.Factor = factors[g]
		own.Energy = interruptible{own.Energy, ctx}
		if particles.Len() > 0 {
			own.particles = own.View.Of(particles)
		}
		own.law = own.particles
		if !onGrids || !quadrature.Applies(own.Prior.Domain) {
			if particles.Len() == 0 {
				return errNoParticles
			}
			return nil
		}
		own.support, err = quadrature.SupportNear(own.Energy, own.Prior, own.particles, workers)
		if err == nil {
			own.law = quadrature.Trapezoid(own.support, quadratureSide[len(own.support)]).Density(own.Energy, workers)
		}
		return err
	})
}

func productOf(pieces []piece, workers int) cloud.Cloud {
	if len(pieces) == 1 {
		return pieces[0].law
	}
	groups, atoms := make([]split.Group, len(pieces)), productAtoms
	for g := range pieces {
		groups[g] = pieces[g].Group
	}
	if pieces[0].support == nil {
		atoms = min(atoms, pieces[0].law.Len())
	}
	return split.Product(groups, func(g int) cloud.Cloud { return pieces[g].law }, atoms, 1, workers)
}

// divergencesOf is each piece's KL divergence from its best response. A quadrature's error is
// the change with about half the nodes and half the atoms.
func divergencesOf(
	ctx context.Context,
	fields *core.Fields,
	p core.Player,
	pieces []piece,
	opponent cloud.Cloud,
) ([]Estimate, error) {
	game := fields.Game()
	respond := func(config core.HistoryConfig) func() []split.Factor {
		return sync.OnceValue(func() []split.Factor {
			response := fields.NewHistory(p, config).Add(opponent, 1).Energy(game.Lambda2)
			if len(pieces) == 1 {
				return []split.Factor{{Energy: response}}
			}
			return split.Factors(response, game.Prior(p))
		})
	}
	atoms := atomsForTerms(fields, p)
	fine := respond(core.HistoryConfig{Budget: atoms, Seed: 1})
	coarse := respond(core.HistoryConfig{Budget: atoms / 2, Seed: 2})
	tabulated := respond(tablesFor(game, pieces[0].particles.Len()))
	divergences := make([]Estimate, len(pieces))
	return divergences, parallel.Try(fields.Workers(), len(pieces), func(g, workers int) (err error) {
		responses := tabulated
		if pieces[g].support != nil {
			responses = fine
		}
		if len(responses()) != len(pieces) {
			return errors.New("the densities are not of this game")
		}
		own, response := pieces[g], interruptible{responses()[g].Energy, ctx}
		if own.support == nil {
			divergences[g], err = particleKL(own.Energy, response, own.particles, workers)
			return err
		}
		rough := interruptible{coarse()[g].Energy, ctx}
		reach, err := quadrature.SupportNear(rough, own.Prior, own.particles, workers)
		if err != nil {
			return err
		}
		divergences[g], err = refined(len(reach), settledKL, func(side int) float64 {
			against := response
			if side < quadratureSide[len(reach)] {
				against = rough
			}
			return quadrature.Trapezoid(quadrature.Union(own.support, reach), side).KL(own.Energy, against, workers)
		})
		return err
	})
}

// tablesFor is a history for one best response, which changes a density by half a percent at most.
func tablesFor(game core.Game, queries int) core.HistoryConfig {
	return core.HistoryConfig{Budget: 2048, TableError: game.Lambda2 / 200, Queries: queries}
}

package core

import (
	"context"
	"math/bits"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/split"
)

// Scout looks for wells that a player's particles have not reached. A well is
// a local minimum of the energy, with the mass around it. Markov chains seldom
// find a far one by themselves.
type Scout interface {
	// Wells returns the energy's wells, and whether the particles have missed one that matters.
	Wells(
		ctx context.Context,
		player Player,
		energy sampler.Energy,
		own, opponent cloud.Cloud,
	) (wells []sampler.Well, missed bool)
}

// GroupScout is a Scout that can also look within one group of a player's variables. With any
// other scout, all of a player's variables move together.
type GroupScout interface {
	Scout
	// GroupWells is Wells for an energy of some variables, whose prior is given.
	GroupWells(
		ctx context.Context,
		energy sampler.Energy,
		prior cloud.Prior,
		own cloud.Cloud,
	) (wells []sampler.Well, missed bool)
}

// mostOftenScoutedDim is the dimension past which a search takes longer than the steps between searches, as one in
// each of many groups does. Such a player is scouted only each time t quadruples.
const mostOftenScoutedDim = 16

// scout asks the Scout for missed wells, and reports whether it found new
// ones. Chains that have missed a well get moves that jump between all wells
// from then on. It asks each time t doubles, and after the last step. Wells
// move as the opponent learns, so chains that already jump get fresh ones at
// every review.
func (s *papalState) scout(ctx context.Context, t int, reviewing, doubled, last bool) (began bool) {
	for _, p := range [...]Player{X, Y} {
		own := s.chains[p]
		due := doubled || last
		if len(own.groups) > 1 || own.Cloud().Dim > mostOftenScoutedDim {
			due = doubled && t > 1 && bits.TrailingZeros(uint(t))%2 == 0
		}
		if !due && !(reviewing && slices.Contains(own.jumping, true)) {
			continue
		}
		probe := field.Of(own.Energy()).Probe(s.schedule.lambda2)
		factors := own.factorsOf(probe)
		before := slices.Clone(own.jumping)
		parallel.For(s.run.Workers(), len(factors), func(_, g int) {
			if !due && !own.jumping[g] {
				return
			}
			wells, missed := s.wellsOf(ctx, p, factors[g], own.ensembles[g].Cloud())
			own.jumping[g] = own.jumping[g] || missed
			if own.jumping[g] {
				own.ensembles[g].Suggest(wells)
			}
		})
		began = began || !slices.Equal(before, own.jumping)
	}
	return began
}

func (s *papalState) wellsOf(
	ctx context.Context,
	p Player,
	factor split.Factor,
	own cloud.Cloud,
) ([]sampler.Well, bool) {
	if factor.View == nil {
		return s.Scout.Wells(ctx, p, factor.Energy, own, s.chains[p.Opponent()].Cloud())
	}
	return s.Scout.(GroupScout).GroupWells(ctx, factor.Energy, factor.Prior, own)
}

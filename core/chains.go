package core

import (
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/kernel"
)

// NewChains starts a player's Markov chains, with the prior and the workers filled in.
//
// A sampler that rejects nothing follows the gradient alone, and would settle on a wrong
// density wherever the energy jumps. So it refuses a regularised game with jumps, and a
// torus whose seam is a jump gets walls there, which leave the density as it is.
func (f *Fields) NewChains(player Player, config sampler.Config) (*sampler.Ensemble, error) {
	switch config.Sampler.(type) {
	case sampler.ULA, sampler.SGLD, *sampler.ULA, *sampler.SGLD:
		if f.game.Regularised() && HasJumps(f.game.Payoff) {
			const reason = "%w: the payoff has jumps, which Langevin steps without rejection cannot see; use papal " +
				"with mala"
			return nil, fmt.Errorf(reason, ErrNotApplicable)
		}
	}
	config.Prior, config.Workers = f.game.Prior(player), f.workers
	if domain := config.Prior.Domain; domain.Periodic() && !f.seamless(player) {
		config.Prior.Domain = cloud.Box(domain.Ranges()...)
	}
	return sampler.NewEnsemble(config)
}

// seamless reports whether the player's energy is the same on opposite faces of its torus.
func (f *Fields) seamless(player Player) bool {
	const probes, rounding = 8, 1e-6
	domain := f.game.Domain(player)
	opponent := f.game.Prior(player.Opponent())
	if !opponent.Domain.Bounded() && !f.game.Regularised() {
		opponent.Variance = 1
	}
	energy := f.lenientCopy().Against(player, opponent.Sample(probes, 1)).Energy(1)
	inside := make([]float64, probes)
	lower := make([]float64, probes)
	upper := make([]float64, probes)
	points := domain.Scatter(probes, 2)
	energy.Eval(points.Points, inside, nil)
	least, most := kernel.Bounds(inside)
	for k, r := range domain.Ranges() {
		for side, values := range [2][]float64{lower, upper} {
			onFace := points.Clone()
			for i := range probes {
				onFace.Point(i)[k] = [2]float64{r.Lo, r.Hi}[side]
			}
			energy.Eval(onFace.Points, values, nil)
		}
		for i := range probes {
			if math.Abs(lower[i]-upper[i]) > rounding*(most-least+math.Abs(lower[i])) {
				return false
			}
		}
	}
	return true
}

// lenientCopy has a count of its own, and lets values that are not finite through.
func (f *Fields) lenientCopy() *Fields { return &Fields{game: f.game, workers: 1, lenient: true} }

// Probe is Energy for looking far and wide. It is not counted, and where the payoff has no
// value it is NaN, which is no failure of the run.
func (v *Field) Probe(lambda2 float64) sampler.Energy {
	probe := *v
	probe.fields = v.fields.lenientCopy()
	return probe.Energy(lambda2)
}

// Scout looks for wells that a player's particles have not reached.
type Scout interface {
	// Wells returns the energy's wells, and whether the particles have missed one that matters.
	Wells(
		ctx context.Context,
		player Player,
		energy sampler.Energy,
		own, opponent cloud.Cloud,
	) (wells []sampler.Well, missed bool)
}

// scout has chains that have missed a well jump between all wells from then on.
func (s *papalState) scout(ctx context.Context) {
	for _, p := range [...]Player{X, Y} {
		energy := s.chains[p].Energy().(*energy).field.Probe(s.schedule.lambda2)
		wells, missed := s.Scout.Wells(ctx, p, energy, s.chains[p].Cloud(), s.chains[p.Opponent()].Cloud())
		s.jumping[p] = s.jumping[p] || missed
		if s.jumping[p] {
			s.chains[p].Suggest(wells)
		}
	}
}

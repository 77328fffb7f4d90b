package core

import (
	"context"

	"github.com/papal-go/papal/core/sampler"
)

// PAPAL is the particle-based primal-dual algorithm. The zero value works; [Paper]
// gives the algorithm as published.
//
// On an unregularised game, which must be on bounded domains, it lowers λ2 as it goes.
type PAPAL struct {
	// Particles is M, for each player. 0 is 1,000.
	Particles int
	// Steps is T. With 0 it goes on until μ^t is negligible, or for 1,500 steps on an
	// unregularised game.
	Steps int
	// InnerSteps is K, the gradients spent on a particle in one step. 0 is 200 from
	// the prior, and 8 with the other starts.
	InnerSteps int
	// Sampler is the inner sampler. nil is sampler.MALA{}.
	Sampler sampler.Sampler
	// SamplerY, if not nil, is y's in place of Sampler, for players that need different steps.
	SamplerY sampler.Sampler
	// Start is where the inner chains begin. "" is sampler.SMC.
	Start sampler.Start
	// Coupling is L, which sets μ. The paper has 1. With 0 it is estimated.
	Coupling float64
	// Output is which strategies are returned. "" is Average.
	Output Output
	// Recency, if positive, is an r that has the average weight step t by about t^r in place of γ_t.
	Recency float64
	// HistoryBudget is B, the atoms that an energy keeps. 0 is 1,024; see WholeHistory.
	HistoryBudget int
	// NoTables turns off tabulated fields, which are otherwise used for terms that see
	// one or two scalars of a player, when they are accurate and cheaper.
	NoTables bool
	// Joint moves all of a player's variables in one chain. Otherwise groups of them that share
	// no term of a [Summed] payoff are sampled each on its own, which is far more accurate.
	Joint bool
	// Quantiles sets the particles of each group of one variable at evenly spaced quantiles of its
	// density, in place of running the sampler there. That leaves next to no noise.
	Quantiles bool
	// Batch is N, which makes this stochastic PAPAL: each step freezes a fresh batch
	// of that size from a Stochastic payoff. With 0 the whole payoff is used.
	Batch int
	// Tolerance stops the run once the solver's own estimate of the gap, or of the
	// exploitability of an unregularised game, is below it. 0 is never.
	Tolerance float64
	// Scout, if not nil, looks for far wells of a regularised game from time to time. With an
	// SMC start, particles then jump to them. Package solve supplies one.
	Scout Scout
	// Precondition is the change of coordinates that the inner chains move in. "" is sampler.Auto.
	Precondition sampler.Precondition
	// StepScale multiplies the sampler's step, also when that is adapted. 0 is 1.
	StepScale float64
	// Thrifty suits a payoff whose calls are dear; see sampler.Config.
	Thrifty bool
}

// Paper is Algorithm 1 as printed: ULA from the prior, L = 1, the whole history and
// the last iterate. Set M, T, K and the step as needed.
func Paper() PAPAL {
	return PAPAL{
		Sampler:       sampler.ULA{},
		Start:         sampler.Prior,
		Coupling:      1,
		Output:        Last,
		HistoryBudget: WholeHistory,
		NoTables:      true,
		Precondition:  sampler.None,
	}
}

// Solve is Algorithm 1.
func (a PAPAL) Solve(ctx context.Context, game Game, options Options) (Result, error) {
	s, err := a.begin(game, options) // p̂_0 and q̂_0 are drawn from the prior
	if err != nil {
		return Result{}, err
	}
	defer s.run.Until(ctx)()
	p, q := s.chains[X], s.chains[Y]
	g, h := s.recursions[X], s.recursions[Y]
	return s.run.Loop(ctx, func(t int) (Stop, error) {
		mu, lambda2 := s.schedule.advance(t) // η = τ = λ2·μ/(1−μ)
		f := s.payoff(t)                     // in stochastic PAPAL, this step's batch

		// h_t = (φ_t + λ1|y|² + τ·h_{t−1}) / (λ2+τ), and q̂_t ~ exp(−h_t).
		if err := q.Advance(ctx, h.Next(mu, p.Cloud(), f).Energy(lambda2)); err != nil {
			return "", err
		}
		// g_t = (ψ_t + λ1|x|² + η·g_{t−1}) / (λ2+η), and p̂_t ~ exp(−g_t).
		if err := p.Advance(ctx, g.Next(mu, q.Cloud(), f).Energy(lambda2)); err != nil {
			return "", err
		}
		s.output.record(t, s.share(t), p.Cloud(), q.Cloud()) // with weight γ_t = μ^−t
		return s.review(ctx, t)
	}, s.answer)
}

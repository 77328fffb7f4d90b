package core

import (
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/montecarlo"
)

// estimateError is the solver's own, cheap view of the gap or the exploitability.
// It believes the particles, so it is too hopeful when the sampler has not mixed.
func (s *papalState) estimateError() (total float64) {
	// The estimate has a floor of about λ2 over the atoms, which is far below a usual tolerance.
	const atoms = 1024
	answer := s.answer()
	game := s.run.game
	if !game.Regularised() {
		return s.run.QuickExploitability(answer.X, answer.Y)
	}
	seed := uint64(s.key.Named("tolerance"))
	for _, p := range [...]Player{X, Y} {
		own := answer.Gibbs.Particles[p].Thin(atoms, seed)
		response := s.run.Against(p, answer.Gibbs.Particles[p.Opponent()].Thin(atoms, seed+1)).Energy(game.Lambda2)
		differences := make([]float64, own.Len())
		current := make([]float64, own.Len())
		response.Eval(own.Points, differences, nil)
		answer.Gibbs.Energy[p].Eval(own.Points, current, nil)
		kernel.Axpy(differences, -1, current)
		kl, _ := montecarlo.KL(differences, own.Masses())
		total += game.Lambda2 * kl
	}
	return total
}

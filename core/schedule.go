package core

import "math"

const (
	// cooling is the c of λ2 = c·L/(t+c), the temperature on an unregularised game.
	// Then 1−μ is about c/t, and step t has a weight of about t^(c−1) in the average.
	cooling = 3
	// coolingSteps brings the temperature to 0.2% of L, where the particles' noise is the larger error.
	coolingSteps = 1500
	// leastSteps gives the chains time to mix, even where the players barely interact.
	leastSteps = 20
	// The particles' noise leaves a gap in proportion to 1−μ. So a run whose length is left open ends with
	// slower steps, which we call settling. L is multiplied by settlingFactor, which cuts that gap about
	// fourfold, until the steps before have only settledWeight of the weight.
	settlingFactor, settledWeight = 4, 0.05
	// mostSteps ends a run on a game that is too cold to finish.
	mostSteps = 100_000
)

// schedule gives each step's μ and λ2.
type schedule struct {
	fixedLambda2 float64 // 0 on an unregularised game
	coupling     float64 // L
	mu, lambda2  float64 // of the latest step
	maySettle    bool    // L is ours to choose, and a slower history loses nothing to thinning
	settleFrom   float64 // what remaining was when settling began, or 0
	remaining    float64 // μ^t, the weight that the prior still has
	isStarted    bool    // the particles were given, so the first energies are the best responses to them
}

// Mu is the paper's μ, the root below 1 of μ² − (2+r²)μ + 1 with r = λ2/L.
func Mu(lambda2, coupling float64) float64 {
	// 1−μ = 2r/(r + √(4+r²)), which does not cancel, divided through by r.
	return 1 - 2/(1+math.Hypot(1, 2*coupling/lambda2))
}

func (s *schedule) advance(t int) (mu, lambda2 float64) {
	s.lambda2 = s.fixedLambda2
	if s.lambda2 == 0 {
		s.lambda2 = cooling * s.coupling / float64(t+cooling)
	}
	coupling := s.coupling
	if s.settleFrom > 0 {
		coupling *= settlingFactor
	}
	s.mu = min(Mu(s.lambda2, coupling), 1-1e-15)
	s.remaining *= s.mu
	if t == 1 && s.isStarted {
		return 0, s.lambda2
	}
	return s.mu, s.lambda2
}

// share is γ_t/(γ_1+…+γ_t), which stays finite where γ_t = μ^−t overflows.
func (s *schedule) share() float64 { return min(1, (1-s.mu)/(1-s.remaining)) }

// finished reports that the start is forgotten: the paper's bound on the gap,
// λ2·μ^t/(1−μ) for each nat of KL, is a thousandth of λ2.
func (s *schedule) finished(t int) bool {
	if s.fixedLambda2 == 0 {
		return t >= coolingSteps
	}
	forgotten := t >= leastSteps && s.remaining <= 1e-3*(1-s.mu)
	if s.settleFrom > 0 {
		forgotten = s.remaining <= settledWeight*s.settleFrom
	} else if forgotten && s.maySettle {
		s.remaining = max(s.remaining, 1e-100) // μ may be 0
		s.settleFrom, forgotten = s.remaining, false
	}
	return forgotten || t >= mostSteps
}

// restart makes the steps so far a start that has yet to be forgotten.
func (s *schedule) restart() { s.remaining, s.settleFrom = 1, 0 }

// tableError is the error allowed to a tabulated field. It changes a density by
// half a percent, or stays well below the final temperature when cooling.
func (s *schedule) tableError() float64 {
	if s.fixedLambda2 == 0 {
		return s.coupling / coolingSteps
	}
	return s.fixedLambda2 / 200
}

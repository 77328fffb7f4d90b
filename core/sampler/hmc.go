package sampler

import (
	"cmp"
	"errors"
	"math"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// HMC is Hamiltonian Monte Carlo: leapfrog steps from a fresh momentum, then
// accept or reject. It is exact.
type HMC struct {
	// Step is ι, on MALA's scale: a leapfrog step is √(2ι), times a random factor in
	// [0.6, 1.2] that breaks resonances. With 0 it is adapted to an acceptance of 75%.
	Step float64
	// Leapfrogs is the number of steps in a trajectory. With 0 it is 4.
	Leapfrogs int
}

func (s HMC) leapfrogs() int { return cmp.Or(s.Leapfrogs, 4) }

// Move implements Sampler.
func (s HMC) Move(c *Chains, step float64, gradients int) (acceptance float64) {
	h, trajectories := newHamiltonian(c), 0
	for done := 0; done < gradients; done += s.leapfrogs() {
		acceptance += h.trajectory(leapOf(step)*jitter(c.uniform()), min(s.leapfrogs(), gradients-done))
		trajectories++
	}
	return acceptance / float64(trajectories)
}

// jitter turns a uniform number into the factor on a leapfrog step.
func jitter(uniform float64) float64 { return 0.6 + 0.6*uniform }

// Tune implements Sampler.
func (s HMC) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	// One trajectory might end on a resonance, where even an unstable step is nearly accepted.
	h := newHamiltonian(pilot)
	short := h.trial(leapOf(step)*jitter(pilot.uniform()/2), s.leapfrogs())
	long := h.trial(leapOf(step)*jitter((1+pilot.uniform())/2), s.leapfrogs())
	return Adapt(step, (short+long)/2, 0.75)
}

// Validate checks the settings.
func (s HMC) Validate() error {
	return errors.Join(check.NonNegative("HMC.Step", s.Step), check.NonNegative("HMC.Leapfrogs", s.Leapfrogs))
}

// leapOf is the leapfrog step ε that moves a chain as a Langevin step ι does.
func leapOf(step float64) float64 { return math.Sqrt(2 * step) }

// hamiltonian is a Metropolis proposal that follows the dynamics of H = U(z) + |p|²/2.
type hamiltonian struct {
	metropolis
	momenta, kinetic []float64
}

func newHamiltonian(c *Chains) hamiltonian {
	return hamiltonian{newMetropolis(c), c.Scratch(len(c.Points)), c.Scratch(c.Len())}
}

// trajectory is one whole move. It returns the mean probability of acceptance.
func (h *hamiltonian) trajectory(epsilon float64, leapfrogs int) float64 {
	h.propose(epsilon, leapfrogs)
	return h.accept()
}

// trial is a trajectory for tuning, which moves no chain.
func (h *hamiltonian) trial(epsilon float64, leapfrogs int) float64 {
	h.propose(epsilon, leapfrogs)
	return h.steadyAcceptance()
}

func (h *hamiltonian) propose(epsilon float64, leapfrogs int) {
	h.launch()
	for range leapfrogs {
		h.leapfrog(epsilon)
	}
	h.addEnergy(h.logRatio, -1)
}

// launch starts the proposal at the chains with fresh momenta, and sets logRatio to H.
func (h *hamiltonian) launch() {
	h.chains.Normal(h.momenta)
	h.proposal.copyFrom(h.current)
	clear(h.logRatio)
	h.addEnergy(h.logRatio, 1)
}

func (h *hamiltonian) leapfrog(epsilon float64) {
	to := h.proposal
	kernel.Axpy(h.momenta, -epsilon/2, to.grads)
	kernel.Axpy(to.points, epsilon, h.momenta)
	h.chains.Bounce(to.points, h.momenta)
	h.chains.Eval(to.points, to.values, to.grads)
	kernel.Axpy(h.momenta, -epsilon/2, to.grads)
}

// addEnergy adds sign·H, at the proposal, to each chain's sum.
func (h *hamiltonian) addEnergy(sums []float64, sign float64) {
	kernel.RowDots(h.kinetic, h.momenta, h.momenta)
	kernel.Axpy(sums, sign/2, h.kinetic)
	kernel.Axpy(sums, sign, h.proposal.values)
}

package sampler

import (
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// MALA is the Metropolis-adjusted Langevin algorithm: ULA's move, accepted with
// probability min(1, π(z′)Q(z′→z) / π(z)Q(z→z′)). It is exact at any fixed step size.
type MALA struct {
	// Step is ι. With 0 it is adapted to an acceptance of 57%.
	Step float64
}

// malaAcceptance is the optimal rate in high dimension (Roberts and Rosenthal 1998).
const malaAcceptance = 0.574

// Move implements Sampler.
func (MALA) Move(c *Chains, step float64, gradients int) (acceptance float64) {
	m := newMetropolis(c)
	for range gradients {
		m.proposeLangevin(step)
		m.weighLangevin(step)
		acceptance += m.accept()
	}
	return acceptance / float64(gradients)
}

func (m *metropolis) proposeLangevin(step float64) {
	copy(m.proposal.points, m.current.points)
	m.chains.Langevin(m.proposal.points, m.current.grads, step)
	m.chains.Eval(m.proposal.points, m.proposal.values, m.proposal.grads)
}

// weighLangevin sets logRatio for a Langevin proposal.
func (m *metropolis) weighLangevin(step float64) {
	from, to, sum, stride := m.current, m.proposal, m.work[0], m.work[1]
	// log Q(z′→z) − log Q(z→z′) = (∇U′ + ∇U)·(2(z′ − z) + ι(∇U − ∇U′))/4
	kernel.Sub.Apply(sum, to.points, from.points)
	kernel.Sub.Apply(stride, from.grads, to.grads)
	kernel.Axpby(stride, 0.5, sum, step/4, stride)
	kernel.Add.Apply(sum, to.grads, from.grads)
	kernel.RowDots(m.logRatio, sum, stride)
	kernel.Add.Apply(m.logRatio, m.logRatio, from.values)
	kernel.Sub.Apply(m.logRatio, m.logRatio, to.values)
}

// Tune implements Sampler.
func (s MALA) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	m := newMetropolis(pilot)
	m.proposeLangevin(step)
	m.weighLangevin(step)
	return Adapt(step, m.steadyAcceptance(), malaAcceptance)
}

// Validate checks the settings.
func (s MALA) Validate() error { return check.NonNegative("MALA.Step", s.Step) }

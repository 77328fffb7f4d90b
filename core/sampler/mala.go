package sampler

import "github.com/papal-go/papal/internal/check"

// MALA is the Metropolis-adjusted Langevin algorithm: ULA's move, accepted with
// probability min(1, π(z′)Q(z′→z) / π(z)Q(z→z′)). It is exact at any step size.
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
		acceptance += m.acceptLangevin(step)
	}
	return acceptance / float64(gradients)
}

func (m *metropolis) proposeLangevin(step float64) {
	copy(m.proposal.points, m.current.points)
	m.chains.Langevin(m.proposal.points, m.current.grads, step)
	m.chains.Eval(m.proposal.points, m.proposal.values, m.proposal.grads)
}

func (m *metropolis) acceptLangevin(step float64) float64 {
	dim, from, to := m.chains.Dim(), m.current, m.proposal
	for i := range m.logRatio {
		// log Q(z′→z) − log Q(z→z′), with the two squares expanded.
		var logQ float64
		for k := i * dim; k < (i+1)*dim; k++ {
			logQ += (to.grads[k] + from.grads[k]) * (2*(to.points[k]-from.points[k]) + step*(from.grads[k]-to.grads[k]))
		}
		m.logRatio[i] = from.values[i] - to.values[i] + logQ/4
	}
	return m.accept()
}

// Tune implements Sampler.
func (s MALA) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	return Adapt(step, s.Move(pilot, step, 1), malaAcceptance)
}

// Validate checks the settings.
func (s MALA) Validate() error { return check.NonNegative("MALA.Step", s.Step) }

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
	m := newMetropolis(c)
	momenta := c.Scratch(len(c.Points))
	jitter := c.Scratch(1)
	dim, to, trajectories := c.Dim(), m.proposal, 0
	hamiltonian := func(at state, i int) float64 {
		p := momenta[i*dim:][:dim]
		return at.values[i] + kernel.Dot(p, p)/2
	}
	for done := 0; done < gradients; done += s.leapfrogs() {
		c.Normal(momenta)
		c.Uniform(jitter)
		epsilon := math.Sqrt(2*step) * (0.6 + 0.6*jitter[0])
		for i := range m.logRatio {
			m.logRatio[i] = hamiltonian(m.current, i)
		}
		copy(to.points, m.current.points)
		copy(to.grads, m.current.grads)
		for range min(s.leapfrogs(), gradients-done) {
			kernel.Axpy(momenta, -epsilon/2, to.grads)
			kernel.Axpy(to.points, epsilon, momenta)
			c.Eval(to.points, to.values, to.grads)
			kernel.Axpy(momenta, -epsilon/2, to.grads)
		}
		for i := range m.logRatio {
			m.logRatio[i] -= hamiltonian(to, i)
		}
		acceptance += m.accept()
		trajectories++
	}
	return acceptance / float64(trajectories)
}

// Tune implements Sampler.
func (s HMC) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	return Adapt(step, s.Move(pilot, step, s.leapfrogs()), 0.75)
}

// Validate checks the settings.
func (s HMC) Validate() error {
	return errors.Join(check.NonNegative("HMC.Step", s.Step), check.NonNegative("HMC.Leapfrogs", s.Leapfrogs))
}

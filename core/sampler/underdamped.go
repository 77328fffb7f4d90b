package sampler

import (
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Underdamped is Langevin dynamics with momentum, in the BAOAB splitting of Leimkuhler and Matthews (2013). It takes
// one gradient a step and rejects nothing. It has no bias on a Gaussian, and one of order ι on other densities.
// Each chain keeps its momentum from one move to the next.
type Underdamped struct {
	// Step is ι, on MALA's scale: a time step is √(2ι). With 0 it is adapted, to about twice ULA's.
	Step float64
	// Length is 2.25 over the friction. With 0 it is adapted, as that of ChEES is. On a Gaussian the friction is
	// then one over the greatest standard deviation.
	Length float64
}

// underdampedLeeway is how many times ULA's error of energy it may have, since most of that does not bias its positions.
const underdampedLeeway = 3

// StateSize implements Stateful.
func (Underdamped) StateSize(dim int) int { return dim }

// Move implements Sampler. The half kick that ends one step is merged with the one that begins the next.
func (Underdamped) Move(c *Chains, step float64, gradients int) float64 {
	epsilon, momenta := leapOf(step), c.State
	kept := math.Exp(-epsilon * lengthOfGaussian / c.Length)
	grads, noise := c.Scratch(len(c.Points)), c.Scratch(len(c.Points))
	if c.atRest() {
		c.Normal(momenta)
	}
	drift := func() {
		kernel.Axpy(c.Points, epsilon/2, momenta)
		c.Bounce(c.Points, momenta)
	}
	for range gradients {
		c.Eval(c.Points, nil, grads)
		kernel.Axpy(momenta, -epsilon, grads)
		limitSpeed(momenta)
		drift()
		c.Normal(noise)
		kernel.Axpby(momenta, kept, momenta, math.Sqrt(1-kept*kept), noise)
		drift()
	}
	return 1
}

// limitSpeed undoes most of a kick that no step could follow. A chain that lands where the slope is very
// steep, as in the neck of a funnel, would otherwise stay far too hot or run away.
func limitSpeed(momenta []float64) {
	const fastest = 4 // standard deviations, which one momentum in 16,000 passes
	for i, p := range momenta {
		momenta[i] = min(max(p, -fastest), fastest)
	}
}

// Tune implements Sampler.
func (s Underdamped) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	return tuneLangevin(pilot, step, underdampedLeeway)
}

// TuneLength implements Timed.
func (s Underdamped) TuneLength(pilot *Chains, step float64) float64 {
	return lengthFor(pilot, step, s.Length)
}

// Validate checks the settings.
func (s Underdamped) Validate() error { return validateTimed("Underdamped", s.Step, s.Length) }

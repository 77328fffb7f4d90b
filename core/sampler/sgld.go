package sampler

import (
	"cmp"
	"errors"
	"math"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// SGLD is stochastic-gradient Langevin dynamics: ULA with a fresh minibatch
// gradient at every step. On an energy that is not Minibatched it is ULA.
type SGLD struct {
	// Step is ι. With 0 it is ULA's step, or less where the gradient's noise would
	// heat the chains by more than 5%.
	Step float64
	// Batch is the size of a minibatch, from 1 up. With 0 it is 32.
	Batch int
}

// sgldHeating is the share by which the gradient's noise may raise the temperature. It is about ULA's own
// bias.
const sgldHeating = 0.05

func (s SGLD) batch() int { return cmp.Or(s.Batch, 32) }

// Move implements Sampler.
func (s SGLD) Move(c *Chains, step float64, gradients int) float64 {
	grads := c.Scratch(len(c.Points))
	for range gradients {
		c.SampleGradient(c.Points, grads, s.batch())
		c.Langevin(c.Points, grads, step)
		c.Reflect(c.Points)
	}
	return 1
}

// Tune implements Sampler.
func (s SGLD) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	// A step's noise has variance ι²·Var ∇U beside the 2ι that it should have.
	const pairs = 2
	a := pilot.Scratch(len(pilot.Points))
	b := pilot.Scratch(len(pilot.Points))
	variance := 0.0
	for range pairs {
		pilot.SampleGradient(pilot.Points, a, s.batch())
		pilot.SampleGradient(pilot.Points, b, s.batch())
		kernel.Sub.Apply(a, a, b)
		variance += kernel.Dot(a, a) / float64(2*pairs*len(a))
	}
	quiet := 2 * sgldHeating / variance
	return min(ULA{}.Tune(pilot, step), math.Sqrt(step*quiet))
}

// Validate checks the settings.
func (s SGLD) Validate() error {
	return errors.Join(check.NonNegative("SGLD.Step", s.Step), check.Between("SGLD.Batch", s.Batch, 0, 1<<24))
}

package sampler

import (
	"math"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// ULA is the unadjusted Langevin algorithm, the paper's inner loop:
// z ← z − ι∇U + √(2ι)·ξ. It is biased by an amount of order ι, and more at a wall.
type ULA struct {
	// Step is ι. With 0 it is adapted, so that a Gaussian's variance is within about 6%.
	Step float64
}

// Isotropic is an Energy that may be a round bowl on R^d, with ∇U = slope + curvature·z.
type Isotropic interface {
	Energy
	// Isotropic reports whether it is. If so, it sets each point's part of slopes to the
	// slope, for a run of so many steps.
	Isotropic(slopes []float64, steps int) (curvature float64, ok bool)
}

// Move implements Sampler.
func (ULA) Move(c *Chains, step float64, gradients int) float64 {
	grads := c.Scratch(len(c.Points))
	if energy, ok := c.energy.(Isotropic); ok && c.shape == nil {
		curvature, quadratic := energy.Isotropic(grads, gradients)
		if quadratic {
			c.cost.gradients += int64(gradients * c.Len())
			kernel.LangevinSteps(c.Points, grads, 1-step*curvature, -step, math.Sqrt(2*step), gradients, c.nextKey())
			return 1
		}
	}
	for range gradients {
		c.Eval(c.Points, nil, grads)
		c.Langevin(c.Points, grads, step)
		c.Reflect(c.Points)
	}
	return 1
}

// Tune implements Sampler.
func (s ULA) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	return tuneLangevin(pilot, step, 1)
}

// Validate checks the settings.
func (s ULA) Validate() error { return check.NonNegative("ULA.Step", s.Step) }

package sampler

import (
	"cmp"
	"errors"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Clipped is ULA or SGLD whose moves stop at the walls of a box, where those are reflected. That
// puts mass on the walls, which no density has. It suits a nearly unregularised game whose
// answer lies there, as most pixels of a digit do.
type Clipped struct {
	// Step is ι, which must be positive.
	Step float64
	// Batch, if positive, is the size of a fresh minibatch for each gradient.
	Batch int
	// Heat, if positive, multiplies the temperature: the noise has that many times its variance.
	Heat float64
}

// Move implements Sampler.
func (s Clipped) Move(c *Chains, step float64, gradients int) float64 {
	grads, heat := c.Scratch(len(c.Points)), cmp.Or(s.Heat, 1)
	for range gradients {
		if s.Batch > 0 {
			c.SampleGradient(c.Points, grads, s.Batch)
		} else {
			c.Eval(c.Points, nil, grads)
		}
		kernel.Scale(grads, 1/heat)
		c.Langevin(c.Points, grads, step*heat)
		c.inChart(c.Points, c.chart.Space().Project)
	}
	return 1
}

// Tune implements Sampler.
func (s Clipped) Tune(*Chains, float64) float64 { return s.Step }

// Validate checks the settings.
func (s Clipped) Validate() error {
	if s.Step == 0 {
		return errors.New("Clipped.Step is 0; it must be positive")
	}
	return errors.Join(
		check.NonNegative("Clipped.Step", s.Step),
		check.NonNegative("Clipped.Heat", s.Heat),
		check.Between("Clipped.Batch", s.Batch, 0, 1<<24),
	)
}

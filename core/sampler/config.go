package sampler

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Config sets up an Ensemble. Only Prior is required.
type Config struct {
	Prior     cloud.Prior
	Sampler   Sampler // nil is MALA{}
	Start     Start   // "" is SMC
	Particles int     // M; 0 is 1,000
	Steps     int     // K, gradients for each chain and energy; 0 is 200 from the prior, else 8
	Workers   int     // 0 is one for each core
	Seed      uint64

	Precondition Precondition // "" is Auto
	// StepScale multiplies the step that the sampler chooses, or was given. 0 is 1.
	StepScale float64
	// Thrifty suits an energy whose calls are dear. The chains move in as few blocks as they can, and tuning keeps to about
	// an eighth of the moves' cost, however short they are.
	Thrifty bool
}

// Resolved is c with each default filled in.
func (c Config) Resolved() Config {
	if c.Sampler == nil {
		c.Sampler = MALA{}
	}
	c.Start, c.Particles = cmp.Or(c.Start, SMC), cmp.Or(c.Particles, 1000)
	if c.Start == Prior {
		c.Steps = cmp.Or(c.Steps, 200)
	}
	c.Steps, c.Workers = cmp.Or(c.Steps, 8), parallel.Workers(c.Workers)
	c.Precondition, c.StepScale = cmp.Or(c.Precondition, Auto), cmp.Or(c.StepScale, 1)
	return c
}

func (c Config) validate() error {
	if err := c.Prior.Domain.Validate(); err != nil {
		return fmt.Errorf("Prior.Domain: %w", err)
	}
	if !(c.Prior.Variance > 0) || math.IsInf(c.Prior.Variance, 1) && !c.Prior.Domain.Bounded() {
		return fmt.Errorf("Prior.Variance is %v; it must be positive, and finite on an unbounded domain",
			c.Prior.Variance)
	}
	if c.Start != "" && !slices.Contains(Starts(), string(c.Start)) {
		return fmt.Errorf("unknown Start %q; the starts are %s", c.Start, strings.Join(Starts(), ", "))
	}
	if c.Precondition != "" && !slices.Contains(Preconditions(), string(c.Precondition)) {
		return fmt.Errorf("unknown Precondition %q; the choices are %s", c.Precondition, strings.Join(Preconditions(), ", "))
	}
	if s, ok := c.Sampler.(interface{ Validate() error }); ok {
		if err := s.Validate(); err != nil {
			return err
		}
	}
	return errors.Join(
		check.Particles("Particles", c.Particles, c.Prior.Domain.Dim()),
		check.NonNegative("Steps", c.Steps),
		check.NonNegative("StepScale", c.StepScale),
		check.Between("Workers", c.Workers, 0, 1<<16),
	)
}

// blockSize is how many chains move together. Preconditioning needs two halves. It also needs blocks that are large
// enough for a product with a matrix to run at full speed, so those are sized for the second-level cache.
func (c Config) blockSize() int {
	const cacheRatio = 4 // of those blocks to the usual ones
	dim := c.Prior.Domain.Dim()
	plain, shaped := parallel.BlockSize(dim), parallel.BlockSize(max(1, dim/cacheRatio))
	_, wantsWhole := c.Sampler.(interface{ WholeArrays() })
	if c.Thrifty || wantsWhole {
		const mostCoordinates = 1 << 20 // a sampler holds several arrays of a block's size
		plain = max(1, min(c.Particles, mostCoordinates/dim))
		shaped = plain
	}
	if !c.mayPrecondition() {
		return plain
	}
	return min(shaped, (c.Particles+1)/2)
}

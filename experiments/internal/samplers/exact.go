package samplers

import (
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
)

const exactName = "exact-draws"

// exactDraws replaces chains in one variable by independent draws from their energy, through its
// distribution function on a grid. What error is left is the particles' and the outer loop's.
type exactDraws struct{}

// Move implements sampler.Sampler.
func (exactDraws) Move(c *sampler.Chains, _ float64, _ int) float64 {
	const reach, cells = 12, 600 // as far as the catalogue's tables go, at a tenth of a bump's width
	const width = 2.0 * reach / cells
	middles, masses := c.Scratch(cells), c.Scratch(cells)
	floats.Span(middles, -reach+width/2, reach-width/2)
	c.Eval(middles, masses, nil)
	kernel.Scale(masses, -1)
	kernel.Softmax(masses)
	floats.CumSum(masses, masses)
	within := c.Scratch(c.Len())
	c.Uniform(within)
	c.Uniform(c.Points)
	for i, share := range c.Points {
		c.Points[i] = middles[min(sort.SearchFloat64s(masses, share), cells-1)] + (within[i]-0.5)*width
	}
	return 1
}

// Tune implements sampler.Sampler.
func (exactDraws) Tune(*sampler.Chains, float64) float64 { return 1 }

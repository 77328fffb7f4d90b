package sampler_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
)

// randomWalk is random-walk Metropolis.
type randomWalk struct{}

func (randomWalk) Move(c *sampler.Chains, step float64, moves int) (acceptance float64) {
	n, dim := c.Len(), c.Dim()
	proposals := c.Scratch(n * dim)
	before := c.Scratch(n)
	after := c.Scratch(n)
	uniform := c.Scratch(n)
	c.Eval(c.Points, before, nil)
	for range moves {
		c.Normal(proposals)
		for i, z := range c.Points {
			proposals[i] = z + math.Sqrt(2*step)*proposals[i]
		}
		c.Eval(proposals, after, nil)
		c.Uniform(uniform)
		for i := range n {
			if uniform[i] < math.Exp(before[i]-after[i]) {
				copy(c.Points[i*dim:], proposals[i*dim:][:dim])
				before[i], acceptance = after[i], acceptance+1/float64(n*moves)
			}
		}
	}
	return acceptance
}

func (w randomWalk) Tune(pilot *sampler.Chains, step float64) float64 {
	return sampler.Adapt(step, w.Move(pilot, step, 1), 0.4)
}

// A sampler of one's own also goes in core.PAPAL's Sampler field.
func ExampleSampler() {
	line := cloud.Real(1)
	chains, err := sampler.NewEnsemble(sampler.Config{
		Prior:     cloud.Prior{Domain: line, Variance: 1},
		Sampler:   randomWalk{},
		Start:     sampler.Warm,
		Particles: 20_000,
		Steps:     30,
	})
	if err != nil {
		log.Fatal(err)
	}
	if err := chains.Advance(context.Background(), cloud.Prior{Domain: line, Variance: 0.3}); err != nil {
		log.Fatal(err)
	}
	variance := 0.0
	for _, z := range chains.Cloud().Points {
		variance += z * z / 20_000
	}
	fmt.Printf("%.1f\n", variance)
	// Output: 0.3
}

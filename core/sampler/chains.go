package sampler

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Chains is a block of independent Markov chains, with the energy, the noise and
// the working memory that a Sampler needs to move them.
//
// A sampler may treat the space as all of R^d. Outside a box the energy is +Inf,
// and round a torus it repeats. The states are in the domain's [cloud.Chart], so they
// may have another scale than its points.
type Chains struct {
	// Points holds the states, one after another. A sampler moves them in place.
	Points []float64

	chart               cloud.Chart
	dim, pointDim       int // of a state, and of a point of the domain
	energy              Energy
	key                 kernel.Key
	draws               int
	cost                cost
	buffers             [][]float64
	lent                int
	inside, insideGrads []float64        // the points that the states being evaluated stand for
	_                   parallel.Padding // the next worker's Chains lie beside these
}

// cost counts evaluations of the energy at one point.
type cost struct{ gradients, values int64 }

// Dim is the number of coordinates of a state.
func (c *Chains) Dim() int { return c.dim }

// Len is the number of chains.
func (c *Chains) Len() int { return len(c.Points) / c.Dim() }

// Scratch lends a buffer of length n, with unspecified contents, until Move or
// Tune returns. After the first block it does not allocate.
func (c *Chains) Scratch(n int) []float64 {
	if c.lent == len(c.buffers) {
		c.buffers = append(c.buffers, nil)
	}
	c.buffers[c.lent] = kernel.Resize(c.buffers[c.lent], n)
	c.lent++
	return c.buffers[c.lent-1]
}

// Eval is Energy.Eval, counted, and extended beyond the domain.
func (c *Chains) Eval(points, values, grads []float64) {
	dim := c.Dim()
	if grads != nil {
		c.cost.gradients += int64(len(points) / dim)
	} else {
		c.cost.values += int64(len(points) / dim)
	}
	inside, insideGrads := c.leave(points, grads)
	c.energy.Eval(inside, values, insideGrads)
	c.chart.PullBack(points, values, grads, insideGrads)
}

// SampleGradient estimates ∇U from a fresh minibatch, which the block's chains
// share. It is exact when the energy is not Minibatched.
func (c *Chains) SampleGradient(points, grads []float64, batch int) {
	data, ok := c.energy.(Minibatched)
	if !ok {
		c.Eval(points, nil, grads)
		return
	}
	c.cost.gradients += int64(len(points) / c.Dim())
	inside, insideGrads := c.leave(points, grads)
	data.SampleGradient(inside, insideGrads, batch, uint64(c.nextKey()))
	c.chart.PullBack(points, nil, grads, insideGrads)
}

// leave gives the points that states stand for, and room for the gradients there. So an
// energy never sees a point outside its domain.
func (c *Chains) leave(states, grads []float64) (points, pointGrads []float64) {
	size := len(states) / c.dim * c.pointDim
	c.inside = kernel.Resize(c.inside, size)
	if grads != nil && c.dim != c.pointDim {
		c.insideGrads = kernel.Resize(c.insideGrads, size)
		grads = c.insideGrads
	}
	return c.chart.Leave(c.inside, states), grads
}

// enter makes the chains' states stand for some points of the domain.
func (c *Chains) enter(points []float64) {
	const chartStream = -3 // apart from the draws, which count up from 1
	var buffer []float64
	if c.dim != c.pointDim {
		buffer = c.Scratch(len(points) / c.pointDim * c.dim)
	}
	c.Points = c.chart.Enter(buffer, points, uint64(c.key.With(chartStream)))
}

// Reflect mirrors points in the walls of a box, for samplers that reject nothing.
func (c *Chains) Reflect(points []float64) { c.chart.Space().Reflect(points) }

// Langevin takes one step: z ← z − step·grad + √(2·step)·ξ.
func (c *Chains) Langevin(z, grad []float64, step float64) {
	kernel.Langevin(z, grad, -step, math.Sqrt(2*step), c.nextKey())
}

// Normal fills dst with fresh standard normals.
func (c *Chains) Normal(dst []float64) { kernel.Normal(dst, c.nextKey()) }

// Uniform fills dst with fresh numbers in (0, 1).
func (c *Chains) Uniform(dst []float64) {
	key := c.nextKey()
	for i := range dst {
		dst[i] = key.Uniform(i)
	}
}

func (c *Chains) nextKey() kernel.Key {
	c.draws++
	return c.key.With(c.draws)
}

// reset points c at a new block, and keeps its buffers.
func (c *Chains) reset(energy Energy, key kernel.Key) {
	c.energy, c.key = energy, key
	c.draws, c.lent = 0, 0
}

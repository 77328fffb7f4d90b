package sampler

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/kernel"
)

// Chains is a block of independent Markov chains, with the energy, the noise and
// the working memory that a Sampler needs to move them.
//
// A sampler may treat the space as all of R^d. Outside a box the energy is +Inf,
// and round a torus it repeats.
type Chains struct {
	// Points holds the states, one after another. A sampler moves them in place.
	Points []float64

	frame   *frame
	energy  Energy
	key     kernel.Key
	draws   int
	cost    cost
	buffers [][]float64
	lent    int
	inside  []float64 // the points being evaluated, brought into the domain
}

// cost counts evaluations of the energy at one point.
type cost struct{ gradients, values int64 }

// Dim is the number of coordinates of a state.
func (c *Chains) Dim() int { return c.frame.domain.Dim() }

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
	c.energy.Eval(c.bringInside(points), values, grads)
	c.frame.stretchOut(grads)
	if box := c.frame.stretched; box.Bounded() && !box.Periodic() {
		for i := range values {
			if !box.Contains(points[i*dim:]) {
				values[i] = math.Inf(1)
			}
		}
	}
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
	data.SampleGradient(c.bringInside(points), grads, batch, uint64(c.nextKey()))
	c.frame.stretchOut(grads)
}

// bringInside keeps the energy from ever seeing a point outside its domain.
func (c *Chains) bringInside(points []float64) []float64 {
	if !c.frame.domain.Bounded() {
		return points
	}
	c.inside = append(c.inside[:0], points...)
	c.frame.stretchOut(c.inside)
	c.frame.domain.Project(c.inside)
	return c.inside
}

// Reflect mirrors points in the walls of a box, for samplers that reject nothing.
func (c *Chains) Reflect(points []float64) { c.frame.stretched.Reflect(points) }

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
func (c *Chains) reset(points []float64, energy Energy, key kernel.Key) {
	c.Points, c.energy, c.key, c.draws, c.lent = points, energy, key, 0, 0
}

// frame is the coordinates that chains move in. A box with unequal sides is
// stretched until they are equal, so that one step size suits them all.
type frame struct {
	domain, stretched cloud.Domain
	factors           []float64 // domain coordinate ÷ stretched coordinate; nil when all are 1
	scale             float64   // the prior's extent along every stretched coordinate
}

func newFrame(prior cloud.Prior) *frame {
	f := &frame{domain: prior.Domain, stretched: prior.Domain, scale: prior.Scale(0)}
	ranges, equal := prior.Domain.Ranges(), true
	for k := range ranges {
		equal = equal && prior.Scale(k) == prior.Scale(0)
		f.scale = max(f.scale, prior.Scale(k))
	}
	if equal {
		return f
	}
	for k, r := range ranges {
		factor := prior.Scale(k) / f.scale
		f.factors = append(f.factors, factor)
		ranges[k] = cloud.Range{Lo: r.Lo / factor, Hi: r.Hi / factor}
	}
	if f.stretched = cloud.Box(ranges...); prior.Domain.Periodic() {
		f.stretched = cloud.Torus(ranges...)
	}
	return f
}

// stretchOut takes points to the domain's coordinates. By the chain rule, it also
// takes gradients the other way.
func (f *frame) stretchOut(v []float64) { f.apply(kernel.Mul, v) }

// stretchIn takes points of the domain to the chains' coordinates.
func (f *frame) stretchIn(points []float64) { f.apply(kernel.Div, points) }

func (f *frame) apply(op kernel.Operator, v []float64) {
	for dim := len(f.factors); dim > 0 && len(v) > 0; v = v[dim:] {
		op.Apply(v[:dim], v[:dim], f.factors)
	}
}

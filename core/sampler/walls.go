package sampler

import (
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Reflect mirrors points in the walls of a box, for samplers that reject nothing.
func (c *Chains) Reflect(points []float64) { c.Bounce(points, nil) }

// Bounce is Reflect for points that have velocities, which are mirrored too. The velocities may be nil.
func (c *Chains) Bounce(points, velocities []float64) {
	space := c.chart.Space()
	switch {
	case !space.Bounded() || space.Periodic(): // the energy repeats round a torus
	case c.shape == nil || c.shape.IsDiagonal():
		c.inChart(points, func(flat []float64) {
			reverseAtWalls(space, flat, velocities)
			space.Reflect(flat)
		})
	default:
		c.bounceSlanted(space, points, velocities)
	}
}

// inChart changes states in the coordinates of the chart, where the domain's walls are.
func (c *Chains) inChart(states []float64, change func(flat []float64)) {
	if c.shape == nil {
		change(states)
		return
	}
	c.shape.Apply(states, states)
	change(states)
	c.shape.Inverse(states, states)
}

// reverseAtWalls turns round each velocity whose coordinate is an odd number of reflections from the box.
func reverseAtWalls(box cloud.Domain, points, velocities []float64) {
	for i := range velocities {
		r := box.Range(i % box.Dim())
		if z := points[i]; (z < r.Lo || z > r.Hi) && math.Mod(math.Floor((z-r.Lo)/r.Width()), 2) != 0 {
			velocities[i] = -velocities[i]
		}
	}
}

// bounceSlanted mirrors states in walls that a dense shape has slanted. A mirror in the chart's own coordinates
// would not be one in the sampler's, and would push the chains along the wall.
func (c *Chains) bounceSlanted(box cloud.Domain, states, velocities []float64) {
	mostBounces := 16 + 4*c.dim // more mean a chain in a very sharp corner, or one that has diverged
	memory := kernel.Borrow()
	defer memory.Return()
	all, normal := memory.Like(states), memory.Floats(c.dim)
	var heading []float64 // a velocity, in the chart
	if velocities != nil {
		heading = memory.Floats(c.dim)
	}
	c.shape.Apply(all, states)
	for i := range len(states) / c.dim {
		state, flat := states[i*c.dim:][:c.dim], all[i*c.dim:][:c.dim]
		for bounces := 0; !box.Contains(flat); bounces++ {
			if velocities != nil {
				c.shape.Apply(heading, velocities[i*c.dim:][:c.dim])
			}
			k, excess := firstWall(box, flat, heading)
			if bounces == mostBounces || excess == 0 {
				c.inChart(state, box.Reflect)
				break
			}
			clear(normal)
			normal[k] = 1
			c.shape.Transposed(normal, normal)
			squared := kernel.Dot(normal, normal)
			kernel.Axpy(state, -2*excess/squared, normal)
			if velocities != nil {
				velocity := velocities[i*c.dim:][:c.dim]
				kernel.Axpy(velocity, -2*kernel.Dot(velocity, normal)/squared, normal)
			}
			c.shape.Apply(flat, state)
		}
	}
}

// firstWall is a coordinate that is out of range, and how far past its wall it is. The distance is 0 if there is none.
// Given a velocity, it is the wall that was crossed first, so that the path is a billiard ball's and can be reversed.
func firstWall(box cloud.Domain, point, velocity []float64) (coordinate int, excess float64) {
	longest := 0.0
	for k, z := range point {
		r := box.Range(k)
		past := z - min(max(z, r.Lo), r.Hi)
		since := math.Abs(past)
		if velocity != nil {
			since /= math.Abs(velocity[k])
		}
		if since > longest {
			coordinate, excess, longest = k, past, since
		}
	}
	return coordinate, excess
}

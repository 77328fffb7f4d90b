package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler/internal/shape"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// secantsBetween evaluates the gradients at two sets of states, which have no shape. It overwrites to.
func secantsBetween(c *Chains, from, to []float64, isThrifty bool) shape.Secants {
	count := len(from) / c.dim
	before, after := make([]float64, len(from)), make([]float64, len(from))
	size := c.dim * parallel.BlockSize(c.dim)
	if isThrifty {
		size = len(from)
	}
	for lo := 0; lo < len(from); lo += size {
		hi := min(lo+size, len(from))
		c.Eval(from[lo:hi], nil, before[lo:hi])
		c.Eval(to[lo:hi], nil, after[lo:hi])
	}
	kernel.Sub.Apply(to, to, from)
	kernel.Sub.Apply(after, after, before)
	s := shape.Secants{Moves: kernel.Dense(to, count, c.dim), Changes: kernel.Dense(after, count, c.dim)}
	unseen := unseenCurvature(c.chart.Space(), kernel.Dense(from, count, c.dim), kernel.Dense(before, count, c.dim), s.Moves)
	for i := range count {
		for k, curvature := range unseen {
			s.Changes.Row(i)[k] += curvature * s.Moves.At(i, k)
		}
	}
	tameOutliers(s)
	return s
}

// unseenCurvature is, for each coordinate, what confines a density without changing its gradient nearby: a far
// kink, the width of the domain, or a wall that the gradient presses it against.
func unseenCurvature(space cloud.Domain, states, grads, moves kernel.Matrix) []float64 {
	const (
		// No direction's variance is above d times the coordinates'. This allows as much again for chains to spread.
		room = 4
		// A mean gradient counts as pressure only beyond so many standard errors.
		standardErrors = 3
	)
	curvatures, column := make([]float64, states.Cols), make([]float64, states.Rows)
	moments := func(m kernel.Matrix, k int) (mean, variance float64) {
		for i := range column {
			column[i] = m.At(i, k)
		}
		return stat.PopMeanVariance(column, nil)
	}
	for k := range curvatures {
		_, spread := moments(states, k)
		_, stride := moments(moves, k)
		curvatures[k] = 1 / (room * float64(states.Cols) * (spread + stride))
		width := space.Range(k).Width()
		if math.IsInf(width, 1) {
			continue
		}
		pressure, noise := moments(grads, k)
		curvatures[k] += 12 / (width * width) // one over the variance of the uniform law
		curvatures[k] += max(0, pressure*pressure-standardErrors*standardErrors*noise/float64(len(column)))
	}
	return curvatures
}

// tameOutliers shrinks the pairs that are far stiffer than most, as in the neck of a funnel, so that a few of them
// do not decide the shape. It drops those that are not finite. Shrinking a whole pair changes nothing for a Gaussian.
func tameOutliers(s shape.Secants) {
	const usualShare = 0.9 // of the pairs, which are left as they are
	stiffness := make([]float64, s.Moves.Rows)
	for i := range stiffness {
		stiffness[i] = math.Abs(kernel.Dot(s.Moves.Row(i), s.Changes.Row(i)))
		if !(stiffness[i] <= math.MaxFloat64) {
			stiffness[i] = 0
			clear(s.Moves.Row(i))
			clear(s.Changes.Row(i))
		}
	}
	usual := stat.Quantile(usualShare, stat.Empirical, slices.Sorted(slices.Values(stiffness)), nil)
	for i, own := range stiffness {
		if own > usual {
			kernel.Scale(s.Moves.Row(i), usual/own)
			kernel.Scale(s.Changes.Row(i), usual/own)
		}
	}
}

package sampler

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// state is a block's points with their energies and gradients.
type state struct{ points, values, grads []float64 }

func (s state) copyFrom(other state) {
	copy(s.points, other.points)
	copy(s.values, other.values)
	copy(s.grads, other.grads)
}

func (c *Chains) scratchState() state {
	return state{c.Scratch(len(c.Points)), c.Scratch(c.Len()), c.Scratch(len(c.Points))}
}

// metropolis is the accept rule and its working memory.
type metropolis struct {
	chains            *Chains
	current, proposal state
	logRatio, uniform []float64
	work              [2][]float64 // as long as the points
}

func newMetropolis(c *Chains) metropolis {
	m := metropolis{
		chains:   c,
		current:  state{c.Points, c.Scratch(c.Len()), c.Scratch(len(c.Points))},
		proposal: c.scratchState(),
		logRatio: c.Scratch(c.Len()),
		uniform:  c.Scratch(c.Len()),
		work:     [2][]float64{c.Scratch(len(c.Points)), c.Scratch(len(c.Points))},
	}
	c.Eval(m.current.points, m.current.values, m.current.grads)
	return m
}

// accept takes each proposal with probability min(1, exp(logRatio)), and returns
// the mean probability. A NaN ratio rejects.
func (m *metropolis) accept() (mean float64) {
	dim := m.chains.Dim()
	kernel.Exp.Apply(m.logRatio, m.logRatio)
	m.chains.Uniform(m.uniform)
	from, to := m.current, m.proposal
	for i, ratio := range m.logRatio {
		if m.uniform[i] < ratio {
			from.values[i] = to.values[i]
			copyPoint(from.points[i*dim:][:dim], to.points[i*dim:])
			copyPoint(from.grads[i*dim:][:dim], to.grads[i*dim:])
		}
		if ratio > 0 {
			mean += min(ratio, 1)
		}
	}
	return mean / float64(len(m.logRatio))
}

// steadyAcceptance estimates the rate at which this step would be accepted once the chains have reached their
// density. Tuning goes by it.
//
// Chains that fall from far out accept every step up to an unstable one, so their own rate says nothing. In
// equilibrium, a log ratio of either sign with the size s is accepted at the mean rate 2/(1 + exp s). While the chains
// are falling, s is taken as a share of their fall.
func (m *metropolis) steadyAcceptance() (mean float64) {
	// With this share, a falling chain that is tuned for MALA covers about two thirds of the way in a step.
	const shareOfFall = 0.4
	falls := m.uniform
	kernel.Sub.Apply(falls, m.current.values, m.proposal.values)
	slices.Sort(falls)
	unit := 1.0
	if median := falls[len(falls)/2]; median < math.Inf(1) {
		unit = max(unit, shareOfFall*median)
	}
	for _, logRatio := range m.logRatio {
		if size := math.Abs(logRatio) / unit; !math.IsNaN(size) {
			mean += 2 / (1 + math.Exp(size))
		}
	}
	return mean / float64(len(m.logRatio))
}

// copyPoint is copy, without the call where a point is one number.
func copyPoint(dst, src []float64) {
	if len(dst) == 1 {
		dst[0] = src[0]
		return
	}
	copy(dst, src)
}

// Package sampler draws particles from a density exp(−U) on a domain. It knows
// nothing of games.
//
// A [Sampler] moves one small block of chains. An [Ensemble] does the rest: it
// starts the chains, preconditions them, adapts the step, and spreads blocks over the cores with noise
// that does not depend on their number. Every sampler's zero value works.
package sampler

import (
	"math"
)

// Energy is the U of a density exp(−U).
type Energy interface {
	// Eval sets values[i] to U at the i-th point, and grads, laid out as points is,
	// to ∇U. Either may be nil. It is called from several goroutines at once.
	Eval(points, values, grads []float64)
}

// Minibatched is an Energy that is a mean over data.
type Minibatched interface {
	Energy
	// SampleGradient sets grads to an unbiased estimate of ∇U from batch draws of the data.
	SampleGradient(points, grads []float64, batch int, seed uint64)
}

// Sampler is a Markov kernel. Its methods are called from several goroutines at
// once, so it keeps its working memory in the chains.
//
// If it also has a method Validate() error, that is called before it is used. If it has one called WholeArrays(),
// it gets as few blocks as can be, which suits a sampler whose calls are dear.
type Sampler interface {
	// Move advances the chains at the given step size, spending about the given
	// number of gradients on each. It returns the mean probability of acceptance.
	Move(c *Chains, step float64, gradients int) (acceptance float64)
	// Tune returns the step size to use, given the last one. It may try that step on
	// the pilot, a throwaway copy of some chains. It is called again until the step settles.
	Tune(pilot *Chains, step float64) float64
}

// Stateful is a Sampler that keeps some numbers for each chain from one move to the next, such as a momentum.
// It finds them in Chains.State.
type Stateful interface {
	Sampler
	// StateSize is how many numbers it keeps for a chain with dim coordinates.
	StateSize(dim int) int
}

// Timed is a Sampler with a second parameter to adapt, such as the length of a trajectory. It finds the value
// in Chains.Length.
type Timed interface {
	Sampler
	// TuneLength returns a positive length. It may move the pilot. It is called after the step has settled, and
	// again whenever the density may have changed much. Before that, Chains.Length is 0.
	TuneLength(pilot *Chains, step float64) float64
}

func stateSizeOf(s Sampler, dim int) int {
	if stateful, ok := s.(Stateful); ok {
		return stateful.StateSize(dim)
	}
	return 0
}

// Adapt nudges a step size toward the one that is accepted at the target rate.
func Adapt(step, acceptance, target float64) float64 {
	// The odds of rejection grow as step^(3/2); the smaller power damps the noise.
	odds := func(p float64) float64 { return (1 - p + 1e-12) / (p + 1e-12) }
	return step * min(max(math.Sqrt(odds(target)/odds(min(acceptance, 1))), 0.25), 4)
}

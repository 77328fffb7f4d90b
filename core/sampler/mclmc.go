package sampler

import "math"

// MCLMC is microcanonical Langevin Monte Carlo (Robnik, De Luca, Silverstein and Seljak 2023). A chain moves at a
// constant speed, while the gradient and a little noise turn its direction. It rejects nothing, so its step biases
// it. A step takes two gradients, and each chain keeps its direction from one move to the next.
//
// In one dimension a direction cannot turn, so there it is [Underdamped].
type MCLMC struct {
	// Step is ι, on MALA's scale: a step covers the distance √(2ι·d). With 0 it is adapted, to about the paper's
	// error of energy for each dimension.
	Step float64
	// Length is 2.25·L/√d, where L is the distance over which a chain forgets its direction. With 0 it is adapted,
	// as that of ChEES is. On a standard Gaussian L is then √d, as in the paper.
	Length float64
}

// StateSize implements Stateful.
func (MCLMC) StateSize(dim int) int { return dim }

// Move implements Sampler.
func (s MCLMC) Move(c *Chains, step float64, gradients int) float64 {
	if c.dim == 1 {
		return Underdamped(s).Move(c, step, gradients)
	}
	fresh := c.atRest()
	k := newIsokinetic(c, c.State)
	if fresh {
		k.shake(0, 1)
	}
	// The paper's noise is √((exp(2ε/L) − 1)/d) beside a direction of length 1.
	kept := math.Exp(-leapOf(step) * lengthOfGaussian / c.Length)
	for done := 0; done < gradients; done += isokineticCost {
		k.step(leapOf(step) * speed(c))
		k.shake(kept, math.Sqrt(1-kept*kept)/speed(c))
	}
	copy(c.Points, k.proposal.points)
	return 1
}

// Tune implements Sampler.
func (s MCLMC) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 || pilot.dim == 1 {
		return Underdamped(s).Tune(pilot, step)
	}
	k := newIsokinetic(pilot, pilot.State)
	k.trajectory(leapOf(step)*speed(pilot), 1)
	tuned := tuneUnadjusted(&k.metropolis, step, 1)
	if pilot.Length == 0 {
		return tuned
	}
	// A step that crosses the whole density can keep its energy by resonance, and yet be far too long.
	const longestShare = 0.6 // of the length; on a Gaussian, about the step that the energy's error allows
	return min(tuned, math.Pow(longestShare*pilot.Length, 2)/2)
}

// TuneLength implements Timed.
func (s MCLMC) TuneLength(pilot *Chains, step float64) float64 {
	return lengthFor(pilot, step/isokineticReach, s.Length)
}

// isokineticReach is about how many times a leapfrog's ι an isokinetic step can take.
const isokineticReach = 8

// Validate checks the settings.
func (s MCLMC) Validate() error { return validateTimed("MCLMC", s.Step, s.Length) }

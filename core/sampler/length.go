package sampler

import (
	"errors"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// mostLeapfrogs bounds a trajectory. A density that needs more should be preconditioned.
const mostLeapfrogs = 256

// stepsFor is the number of steps of a size that cover a length.
func stepsFor(length, size float64) int {
	return int(min(max(math.Ceil(length/size), 1), mostLeapfrogs))
}

// meanSteps is the mean of stepsFor over a uniformly random share of the length.
func meanSteps(length, size float64) float64 {
	most := float64(stepsFor(length, size))
	if most == 1 {
		return 1
	}
	return most - most*(most-1)/2*size/length
}

// lengthOfGaussian is what lengthFor finds on a standard Gaussian, where the criterion after a time t is in
// proportion to sin²t. Its mean over t from 0 to T is greatest at this T.
const lengthOfGaussian = 2.25

// lengthFor is the given length, if that is positive. Otherwise it is the one that maximises the ChEES criterion:
// the mean squared change, over a trajectory of random length, of a chain's squared distance from the centre.
//
// The paper climbs that criterion's gradient over hundreds of moves. We read the whole curve off one trajectory of
// the pilots, since PAPAL's density changes at every step.
func lengthFor(pilot *Chains, step, given float64) float64 {
	if given > 0 {
		return given
	}
	h, epsilon := newHamiltonian(pilot), leapOf(step)
	centre := cloud.Cloud{Dim: pilot.dim, Points: pilot.Points}.Mean()
	before, after, energyLost := pilot.Scratch(pilot.Len()), pilot.Scratch(pilot.Len()), pilot.Scratch(pilot.Len())
	squaredDistances(before, pilot.Points, centre)
	// No direction is wider than the whole cloud. Without this limit a chain would circle a flat torus for ever.
	most := stepsFor(lengthOfGaussian*math.Sqrt(kernel.Sum(before)/float64(len(before))), epsilon)
	h.launch()
	total := 0.0
	for steps := range most {
		h.leapfrog(epsilon)
		squaredDistances(after, h.proposal.points, centre)
		copy(energyLost, h.logRatio)
		h.addEnergy(energyLost, -1)
		criterion := 0.0
		for i, lost := range energyLost {
			if chance := math.Exp(min(lost, 0)); chance > 0 { // a chain that would be rejected does not move
				criterion += chance * (after[i] - before[i]) * (after[i] - before[i])
			}
		}
		if criterion*float64(steps) < total { // it has fallen below its mean so far, which has thus peaked
			return float64(steps) * epsilon
		}
		total += criterion
	}
	return float64(most) * epsilon
}

func squaredDistances(dst, points, centre []float64) {
	for i := range dst {
		dst[i] = 0
		for k, z := range points[i*len(centre):][:len(centre)] {
			dst[i] += (z - centre[k]) * (z - centre[k])
		}
	}
}

// jittered runs trajectories of random lengths, up to the chains' Length, until about so many gradients are spent.
// Each step takes stepCost of them. It returns the mean probability of acceptance.
//
// One trajectory in four has a far shorter step. That frees a chain in a narrow place, such as the neck of a funnel,
// where the usual step is always rejected.
func jittered(c *Chains, epsilon float64, gradients, stepCost int, trajectory func(epsilon float64, steps int) float64) (acceptance float64) {
	const cautiousShare, cautiousStep = 0.25, 0.3
	// The number of trajectories is fixed beforehand, so that it does not favour short ones.
	meanCost := float64(stepCost) * meanSteps(c.Length, epsilon)
	trajectories := max(1, math.Round(float64(gradients)/meanCost))
	for range int(trajectories) {
		steps, size := stepsFor(c.uniform()*c.Length, epsilon), epsilon
		if c.uniform() < cautiousShare {
			size *= cautiousStep
		}
		acceptance += trajectory(size, steps) / trajectories
	}
	return acceptance
}

func validateTimed(sampler string, step, length float64) error {
	return errors.Join(check.NonNegative(sampler+".Step", step), check.NonNegative(sampler+".Length", length))
}

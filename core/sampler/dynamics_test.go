package sampler

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit/seed"
)

func unitGaussian(dim int) cloud.Prior { return cloud.Prior{Domain: cloud.Real(dim), Variance: 1} }

// settled is a block of exact draws from a standard Gaussian.
func settled(count, dim int) *Chains {
	prior := unitGaussian(dim)
	c := &Chains{chart: prior.Chart(), dim: dim, pointDim: dim, Points: prior.Sample(count, seed.Of(1)).Points}
	c.reset(prior, kernel.Key(seed.Of(2)), nil)
	return c
}

// The papers' equation is du/ds = −(I − uuᵀ)·∇U/(d−1), and the kinetic energy grows at the rate −u·∇U.
func TestATurnSolvesTheMicrocanonicalEquation(t *testing.T) {
	const dim, distance, steps = 5, 1.5, 200_000
	c := settled(1, dim)
	k := newIsokinetic(c, make([]float64, dim))
	k.shake(0, 1)
	u, grad, gained := append([]float64(nil), k.directions...), k.proposal.grads, 0.0
	for range steps {
		along := kernel.Dot(u, grad)
		kernel.Axpby(u, 1+along*distance/steps/(dim-1), u, -distance/steps/(dim-1), grad)
		gained -= along * distance / steps
	}
	k.turn(distance)
	if off := floats.Distance(u, k.directions, 2) + math.Abs(gained-k.gained[0]); !(off < 1e-4) {
		t.Errorf("the turn gives %v and %v, and Euler's method %v and %v", k.directions, k.gained[0], u, gained)
	}
}

// Over a fixed distance, a method of second order has a quarter of the error at half the step.
func TestAnIsokineticTrajectoryKeepsItsEnergyToSecondOrder(t *testing.T) {
	lost := func(steps int) float64 {
		c := settled(64, 10)
		k := newIsokinetic(c, make([]float64, len(c.Points)))
		k.trajectory(3/float64(steps), steps)
		return floats.Norm(k.logRatio, 2)
	}
	if ratio := lost(16) / lost(32); !(math.Abs(ratio-4) < 0.2) {
		t.Errorf("half the step has 1/%v of the error", ratio)
	}
}

// The mean of sin²t from 0 to T is greatest where tan 2T = 2T, at T = 2.247.
func TestTheChEESLengthOfAGaussian(t *testing.T) {
	const leap = 0.05
	if length := lengthFor(settled(4000, 20), leap*leap/2, 0); !(math.Abs(length-2.247) <= 2*leap) {
		t.Errorf("the length is %v", length)
	}
}

// marker keeps each chain's position as its state, and counts the chains that find another's.
type marker struct{ strays *int }

func (marker) StateSize(dim int) int         { return dim }
func (marker) Tune(*Chains, float64) float64 { return 1 }
func (m marker) Move(c *Chains, _ float64, _ int) float64 {
	for i, z := range c.Points {
		if c.State[i] != 0 && c.State[i] != z {
			*m.strays++
		}
	}
	copy(c.State, c.Points)
	return 1
}

func TestAStateFollowsItsChainThroughResampling(t *testing.T) {
	var strays int
	e, err := NewEnsemble(Config{Prior: unitGaussian(2), Sampler: marker{&strays}, Particles: 500, Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	if err := e.move(t.Context(), unitGaussian(2)); err != nil {
		t.Fatal(err)
	}
	e.smc.values, e.smc.changes = make([]float64, 500), make([]float64, 500)
	e.smc.weights = e.Cloud().Marginal(0).Points
	kernel.Softmax(e.smc.weights)
	before := e.Cloud().Clone()
	e.resample()
	if floats.Equal(before.Points, e.points) {
		t.Fatal("resampling has changed nothing")
	}
	if err := e.move(t.Context(), unitGaussian(2)); err != nil || strays > 0 {
		t.Errorf("%d states have strayed, with the error %v", strays, err)
	}
}

// Between two Gaussians in 30 variables, reweighting alone needs dozens of sub-steps, and the affine map is exact.
func TestALeapReachesAGaussianInOneMove(t *testing.T) {
	const dim, particles = 30, 2000
	e, err := NewEnsemble(Config{Prior: unitGaussian(dim), Particles: particles, Steps: 1, Seed: seed.Of(1)})
	if err == nil {
		err = e.Advance(t.Context(), cloud.Prior{Domain: cloud.Real(dim), Variance: 0.01})
	}
	variance := kernel.Dot(e.points, e.points) / (dim * particles)
	if err != nil || e.tuning.moves != 1 || !(math.Abs(variance/0.01-1) < 4*math.Sqrt(2.0/(dim*particles))) {
		t.Errorf("after %d moves the variance is %v, with the error %v", e.tuning.moves, variance, err)
	}
}

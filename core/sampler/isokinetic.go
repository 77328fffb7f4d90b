package sampler

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// isokinetic is the dynamics of the microcanonical samplers. A chain moves at a speed of 1, and the gradient turns
// its direction. That leaves exp(−U) invariant in two or more dimensions (Ver Steeg and Galstyan 2021).
// It moves the proposal, and adds the change of kinetic energy to gained.
type isokinetic struct {
	metropolis
	directions, gained []float64
}

func newIsokinetic(c *Chains, directions []float64) isokinetic {
	k := isokinetic{metropolis: newMetropolis(c), directions: directions, gained: c.Scratch(c.Len())}
	k.proposal.copyFrom(k.current)
	clear(k.gained)
	return k
}

// isokineticCost is the gradients of one step.
const isokineticCost = 2

// step is McLachlan's splitting with the least error, over a distance.
func (k *isokinetic) step(distance float64) {
	const outer = 0.1931833275037836 // the share of the first turn, and of the last
	k.turn(outer * distance)
	k.advance(distance / 2)
	k.turn((1 - 2*outer) * distance)
	k.advance(distance / 2)
	k.turn(outer * distance)
}

func (k *isokinetic) advance(distance float64) {
	to := k.proposal
	kernel.Axpy(to.points, distance, k.directions)
	k.chains.Bounce(to.points, k.directions)
	k.chains.Eval(to.points, to.values, to.grads)
}

// turn solves the dynamics of the direction u at a fixed gradient. With e the unit vector downhill and
// δ = distance·|∇U|/(d−1), the new direction is along u + (sinh δ + e·u·(cosh δ − 1))·e. That is written here
// in ζ = exp(−δ), which cannot overflow.
func (k *isokinetic) turn(distance float64) {
	dim := k.chains.dim
	others := float64(dim - 1)
	for i := range k.gained {
		u, grad := k.directions[i*dim:][:dim], k.proposal.grads[i*dim:][:dim]
		steepness := math.Sqrt(kernel.Dot(grad, grad))
		if steepness == 0 {
			continue
		}
		delta := distance * steepness / others
		zeta, downhill := math.Exp(-delta), -kernel.Dot(u, grad)/steepness
		length := 1 + downhill + (1-downhill)*zeta*zeta
		pull := (1 - zeta) * (1 + zeta + downhill*(1-zeta))
		kernel.Axpby(u, 2*zeta/length, u, -pull/(steepness*length), grad)
		k.gained[i] += others * (delta + math.Log(length/2))
	}
}

// shake sets each direction to kept times itself plus Gaussian noise, scaled to a length of 1.
func (k *isokinetic) shake(kept, noise float64) {
	dim, normals := k.chains.dim, k.work[0]
	k.chains.Normal(normals)
	kernel.Axpby(k.directions, kept, k.directions, noise, normals)
	for u := range slices.Chunk(k.directions, dim) {
		kernel.Scale(u, 1/math.Sqrt(kernel.Dot(u, u)))
	}
}

// trajectory takes some steps from fresh directions, and sets logRatio to the energy that each chain has lost.
func (k *isokinetic) trajectory(distance float64, steps int) {
	k.proposal.copyFrom(k.current)
	clear(k.gained)
	clear(k.directions)
	k.shake(0, 1)
	for range steps {
		k.step(distance)
	}
	kernel.Sub.Apply(k.logRatio, k.current.values, k.proposal.values)
	kernel.Sub.Apply(k.logRatio, k.logRatio, k.gained)
}

// speed is about that of a Hamiltonian chain, √d. It turns the other samplers' times into distances.
func speed(c *Chains) float64 { return math.Sqrt(float64(c.dim)) }

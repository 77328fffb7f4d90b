package sampler

import (
	"cmp"
	"errors"
	"math"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Proximal is the proximal sampler with MALA inside. Each round draws
// u ~ N(z, η·I), then takes MALA steps on U(z) + ‖z−u‖²/(2η). It is exact.
type Proximal struct {
	// Step is the inner MALA's ι. With 0 it is adapted to an acceptance of 57%.
	Step float64
	// Eta is η. With 0 it is 4ι, and more past four dimensions.
	Eta float64
	// InnerSteps is the number of MALA steps in a round. With 0 it is 3.
	InnerSteps int
}

// Move implements Sampler.
func (s Proximal) Move(c *Chains, step float64, gradients int) (acceptance float64) {
	round := cmp.Or(s.InnerSteps, 3)
	m, anchors := newMetropolis(c), c.Scratch(len(c.Points))
	for done := 0; done < gradients; done += round {
		stiffness := s.anchor(&m, anchors, step)
		for range min(round, gradients-done) {
			m.proposeTethered(step, anchors, stiffness)
			acceptance += m.accept()
		}
		m.current.tether(anchors, -stiffness)
	}
	return acceptance / float64(gradients)
}

// anchor draws each chain's u, and tethers the chain to it. It returns 1/η.
func (s Proximal) anchor(m *metropolis, anchors []float64, step float64) (stiffness float64) {
	eta := cmp.Or(s.Eta, tetherLength(m.chains)*step)
	m.chains.Normal(anchors)
	kernel.Axpby(anchors, 1, m.chains.Points, math.Sqrt(eta), anchors)
	m.current.tether(anchors, 1/eta)
	return 1 / eta
}

func (m *metropolis) proposeTethered(step float64, anchors []float64, stiffness float64) {
	m.proposeLangevin(step)
	m.proposal.tether(anchors, stiffness)
	m.weighLangevin(step)
}

// tetherLength is η over ι. The tether alone rejects the inner MALA's moves, whatever ι is, unless that
// grows as the cube root of the dimension.
func tetherLength(c *Chains) float64 { return max(4, 2.5*math.Cbrt(float64(c.Dim()))) }

// tether adds stiffness·‖z−u‖²/2 to the energy, which saves evaluating U again.
func (s state) tether(anchors []float64, stiffness float64) {
	dim := len(s.points) / len(s.values)
	for i := range s.values {
		for k := i * dim; k < (i+1)*dim; k++ {
			stretch := s.points[k] - anchors[k]
			s.values[i] += stiffness * stretch * stretch / 2
			s.grads[k] += stiffness * stretch
		}
	}
}

// Tune implements Sampler.
func (s Proximal) Tune(pilot *Chains, step float64) float64 {
	if s.Step > 0 {
		return s.Step
	}
	m, anchors := newMetropolis(pilot), pilot.Scratch(len(pilot.Points))
	m.proposeTethered(step, anchors, s.anchor(&m, anchors, step))
	return Adapt(step, m.steadyAcceptance(), malaAcceptance)
}

// Validate checks the settings.
func (s Proximal) Validate() error {
	return errors.Join(
		check.NonNegative("Proximal.Step", s.Step),
		check.NonNegative("Proximal.Eta", s.Eta),
		check.NonNegative("Proximal.InnerSteps", s.InnerSteps),
	)
}

package grid

import (
	"math"
	"slices"

	"github.com/papal-go/papal/baselines/internal/runs"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// system is the regularised game on two grids. Its unknowns are each player's energy at its nodes, without the prior's.
// At the equilibrium they are the energies of the best responses.
type system struct {
	grids    [2]quadrature.Grid                         // with the prior in their weights
	response func(p core.Player, dst, masses []float64) // sets Sign·V/λ2 against masses, which may be negative
	heat     float64                                    // multiplies λ2, while the prior stays as it is
	iterate
}

type iterate struct {
	energies, masses, responses [2][]float64
	gap                         float64 // in units of the temperature
}

func (s *system) respond(p core.Player, masses []float64) []float64 {
	dst := make([]float64, len(s.grids[p].LogWeights))
	s.response(p, dst, masses)
	kernel.Scale(dst, 1/s.heat)
	return dst
}

func (s *system) at(energies [2][]float64) iterate {
	it := iterate{energies: energies}
	for p, energy := range energies {
		it.masses[p], _ = quadrature.Gibbs(energy, s.grids[p].LogWeights)
	}
	for _, p := range runs.Players {
		it.responses[p] = s.respond(p, it.masses[p.Opponent()])
		it.gap += quadrature.KL(energies[p], it.responses[p], s.grids[p].LogWeights)
	}
	return it
}

// reheat keeps the fields that the energies stand for, at another temperature.
func (s *system) reheat(heat float64) {
	for _, energy := range s.energies {
		kernel.Scale(energy, s.heat/heat)
	}
	s.heat = heat
	s.iterate = s.at(s.energies)
}

const (
	// nearGap is about the gap from which Newton's method takes whole steps.
	nearGap = 2
	// exactGap is as close as float64 lets a cold game come.
	exactGap = 1e-20
)

// warm raises the temperature until the strategies are near its equilibrium.
func (s *system) warm() {
	const factor, hottest = 4, 1e12
	for s.iterate = s.at(s.energies); !(s.gap <= nearGap) && s.heat < hottest; {
		s.reheat(factor * s.heat)
	}
}

// step cools if it can, and takes one of Newton's steps. It reports whether there is more to gain.
func (s *system) step() (goOn bool) {
	const cooling, cooledGap, leastShare = 2.5, 0.1, 1e-4
	if s.heat > 1 && s.gap <= cooledGap {
		s.reheat(max(s.heat/cooling, 1))
	}
	if s.heat == 1 && s.gap <= exactGap {
		return false
	}
	change := s.newton()
	for share := 1.0; share > leastShare; share /= 2 {
		var energies [2][]float64
		for p := range energies {
			energies[p] = slices.Clone(s.energies[p])
			kernel.Axpy(energies[p], share, change[p])
		}
		if next := s.at(energies); next.gap <= (1-share/2)*s.gap {
			s.iterate = next
			return true
		}
	}
	return false
}

// shifted is the change in a player's masses when its energy changes, to first order.
func (s *system) shifted(p core.Player, change []float64) []float64 {
	masses := make([]float64, len(change))
	kernel.Sub.Apply(masses, []float64{kernel.Dot(change, s.masses[p])}, change)
	kernel.Mul.Apply(masses, masses, s.masses[p])
	return masses
}

// answered is the change in the opponent's response when a player's energy changes, to first order.
func (s *system) answered(p core.Player, change []float64) []float64 {
	return s.respond(p.Opponent(), s.shifted(p, change))
}

// newton is the change of both energies after which each is its response, to first order.
//
// Eliminating y's leaves an operator on x's that is symmetric and positive in the covariance under x's masses. Conjugate gradients
// then need about as many rounds as the payoff has moments that matter, and never form the Jacobian.
func (s *system) newton() (change [2][]float64) {
	const mostRounds, leastAccuracy, mostAccuracy = 400, 1e-4, 1e-12 // the last two are of the squared residual
	var misfits [2][]float64
	for p := range misfits {
		misfits[p] = make([]float64, len(s.energies[p]))
		kernel.Sub.Apply(misfits[p], s.responses[p], s.energies[p])
	}
	covariance := func(a, b []float64) float64 { return -kernel.Dot(a, s.shifted(core.X, b)) }
	centred := func(v []float64) { kernel.Sub.Apply(v, v, []float64{kernel.Dot(v, s.masses[core.X])}) }
	residual, solution := s.answered(core.Y, misfits[core.Y]), make([]float64, len(misfits[core.X]))
	kernel.Axpy(residual, 1, misfits[core.X])
	centred(residual)
	direction, size := slices.Clone(residual), covariance(residual, residual)
	enough := s.gap * min(leastAccuracy, max(s.gap, mostAccuracy))
	for round := 0; round < mostRounds && size > enough; round++ {
		image := s.answered(core.Y, s.answered(core.X, direction))
		kernel.Sub.Apply(image, direction, image)
		centred(image)
		length := size / covariance(direction, image)
		if !(length > 0 && length < math.Inf(1)) {
			break
		}
		kernel.Axpy(solution, length, direction)
		kernel.Axpy(residual, -length, image)
		before := size
		size = covariance(residual, residual)
		kernel.Axpby(direction, 1, residual, size/before, direction)
	}
	change[core.Y] = s.answered(core.X, solution)
	kernel.Axpy(change[core.Y], 1, misfits[core.Y])
	// The rounds are blind to nodes that have no mass. This gives those their responses too.
	change[core.X] = solution
	kernel.Axpy(change[core.X], 1, residual)
	return change
}

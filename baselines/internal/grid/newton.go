package grid

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// system is the regularised game on two grids. Its unknowns are each player's energy at its nodes, without the prior's.
// At the equilibrium they are the energies of the best responses.
type system struct {
	grids    [2]quadrature.Grid                         // with the prior in their weights
	response func(p core.Player, dst, masses []float64) // sets Sign·V/λ2 against masses, which may be negative
	heat     float64                                    // multiplies λ2, while the prior stays as it is
	cooling  float64                                    // the factor by which the heat is lowered next
	exact    float64                                    // the gap at which it is solved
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

const (
	// nearGap is about the gap from which Newton's method takes whole steps.
	nearGap = 1
	// cooledGap is close enough to the equilibrium at one temperature to go on to the next.
	cooledGap = 1e-4
	// exactGap is as close as float64 lets a cold game come.
	exactGap = 1e-20
	// exactFiniteGap is sought where the probabilities are the answer. They are right to about the root of the gap.
	exactFiniteGap = 1e-27
)

// warm raises the temperature until the strategies are near its equilibrium.
func (s *system) warm() {
	const factor, hottest = 4, 1e12
	for s.iterate = s.at(s.energies); !(s.gap <= nearGap) && s.heat < hottest; {
		s.heat *= factor
		s.iterate = s.at(moved(s.energies, 1.0/factor-1, s.energies))
	}
}

// cool lowers the temperature, and finds the equilibrium there. It reports false if even the least change is too much.
//
// The energies first follow their tangent in 1/heat, in which a cold game's are nearly linear. The gap says little of how near that is,
// since it magnifies any error by the coupling. So Newton's method is simply tried, and the change is made smaller if it fails.
func (s *system) cool() (ok bool) {
	const mostFactor, leastFactor, mostSteps, fewSteps = 4, 1.001, 8, 4
	from, heat, rates := s.iterate, s.heat, s.newton(s.responses, cooledGap)
	for s.cooling = cmp.Or(s.cooling, mostFactor); s.cooling > leastFactor; s.cooling = math.Sqrt(s.cooling) {
		factor := min(s.cooling, heat)
		s.heat = heat / factor
		s.iterate = s.at(moved(from.energies, factor-1, rates))
		steps := 0
		for before := math.Inf(1); s.gap > cooledGap && (s.gap < before || steps < 2) && steps < mostSteps; steps++ {
			before = s.gap
			s.iterate = s.at(moved(s.energies, 1, s.correction()))
		}
		if s.gap <= cooledGap {
			if steps <= fewSteps {
				s.cooling = min(math.Pow(s.cooling, 1.5), mostFactor)
			}
			return true
		}
	}
	s.iterate, s.heat = from, heat
	return false
}

// correction is Newton's step.
func (s *system) correction() [2][]float64 {
	const leastAccuracy, mostAccuracy = 1e-4, 1e-12 // as shares of the gap
	var misfits [2][]float64
	for p := range misfits {
		misfits[p] = make([]float64, len(s.energies[p]))
		kernel.Sub.Apply(misfits[p], s.responses[p], s.energies[p])
	}
	return s.newton(misfits, min(s.gap, 1)*min(leastAccuracy, max(s.gap, mostAccuracy)))
}

// moved is some energies after a share of a change.
func moved(from [2][]float64, share float64, change [2][]float64) (to [2][]float64) {
	for p := range to {
		to[p] = slices.Clone(from[p])
		kernel.Axpy(to[p], share, change[p])
	}
	return to
}

// step cools, or takes one of Newton's steps. It reports whether there is more to gain.
func (s *system) step() (goOn bool) {
	const leastShare = 1e-4
	switch {
	case s.heat > 1 && s.gap <= cooledGap:
		return s.cool()
	case s.gap <= s.exact:
		return false
	}
	change := s.correction()
	for share := 1.0; share > leastShare; share /= 2 {
		if next := s.at(moved(s.energies, share, change)); next.gap <= (1-share/2)*s.gap {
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

// newton is the change of both energies that exceeds the change of their responses by some misfits, to first order. It leaves a
// gap of about enough.
//
// Eliminating y's leaves an operator on x's that is symmetric and positive in the covariance under x's masses. Conjugate gradients
// then need about as many rounds as the payoff has moments that matter, and never form the Jacobian.
func (s *system) newton(misfits [2][]float64, enough float64) (change [2][]float64) {
	const mostRounds = 600
	covariance := func(a, b []float64) float64 { return -kernel.Dot(a, s.shifted(core.X, b)) }
	centred := func(v []float64) { kernel.Sub.Apply(v, v, []float64{kernel.Dot(v, s.masses[core.X])}) }
	residual, solution := s.answered(core.Y, misfits[core.Y]), make([]float64, len(misfits[core.X]))
	kernel.Axpy(residual, 1, misfits[core.X])
	centred(residual)
	direction, size := slices.Clone(residual), covariance(residual, residual)
	shortest := 1.0 // about one over the operator's largest eigenvalue, by which y's response magnifies the squared residual
	for round := 0; round < mostRounds && size > enough*shortest; round++ {
		image := s.answered(core.Y, s.answered(core.X, direction))
		kernel.Sub.Apply(image, direction, image)
		centred(image)
		length := size / covariance(direction, image)
		if !(length > 0 && length < math.Inf(1)) {
			break
		}
		shortest = min(shortest, length)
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

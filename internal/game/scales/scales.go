// Package scales estimates how much a payoff varies and how sharply it curves.
// Default step sizes and tolerances are set from those.
package scales

import (
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Scales are rough sizes of a payoff, over pairs of typical points.
type Scales struct {
	Range float64 // the greatest payoff seen minus the least; 1 for a constant
	// Curvature is how fast a gradient changes when both players move, with each
	// coordinate measured in its prior's scale.
	Curvature float64
}

// Measure samples the payoff at fixed points of the priors.
func Measure(fields *core.Fields, priors [2]cloud.Prior) Scales {
	// The scales need only be right to a factor, so samples are small. A nudge of 1% measures the local curvature.
	const usualAtoms, nudge = 48, 0.01
	atoms := Side(fields.Game(), usualAtoms)
	pairs := max(1, atoms/3)
	var at, moved [2]cloud.Cloud
	for p, prior := range priors {
		at[p] = prior.Sample(atoms, uint64(p))
		moved[p] = prior.Sample(atoms, uint64(2+p))
		for i, z := range at[p].Points {
			moved[p].Points[i] = nudge*moved[p].Points[i] + (1-nudge)*z
			if prior.Domain.Whole(i % at[p].Dim) { // the payoff may have no value between whole numbers
				moved[p].Points[i] = z
			}
		}
	}
	lo, hi := kernel.Bounds(fields.Matrix(at[core.X], at[core.Y]))
	s := Scales{Range: hi - lo}
	if !(s.Range > 0) {
		s.Range = 1
	}
	for i := range pairs {
		var change, distance float64
		for _, p := range []core.Player{core.X, core.Y} {
			gradient := func(c [2]cloud.Cloud) []float64 {
				grad, other := make([]float64, c[p].Dim), c[p.Opponent()]
				fields.Against(p, cloud.Cloud{Dim: other.Dim, Points: other.Point(i)}).Eval(c[p].Point(i), nil, grad)
				return grad
			}
			before, after := gradient(at), gradient(moved)
			for k := range before {
				scale := priors[p].Scale(k)
				change = math.Hypot(change, (after[k]-before[k])*scale)
				distance = math.Hypot(distance, (moved[p].Point(i)[k]-at[p].Point(i)[k])/scale)
			}
		}
		s.Curvature += change / distance / float64(pairs)
	}
	if !(s.Curvature > 1e-9*s.Range) {
		s.Curvature = s.Range
	}
	return s
}

// The paces of the default steps, as multiples of WeightStep(1) and MoveStep(1).
// Descent-ascent spirals outward unless it is slow; the extragradient step does not.
const (
	DescentPace       = 0.1
	ExtragradientPace = 1.0
)

// WeightStep is η′ at a pace.
func (s Scales) WeightStep(pace float64) float64 { return 2 * pace / s.Range }

// MoveStep is η at a pace.
func (s Scales) MoveStep(pace float64) float64 { return 0.2 * pace / s.Curvature }

// LangevinStep is an ι that is small beside the stiffest well that an energy can have.
func (s Scales) LangevinStep(game core.Game, p core.Player) float64 {
	scale := 0.0
	for k := range game.Domain(p).Dim() {
		scale = max(scale, game.Prior(p).Scale(k))
	}
	step := 0.2 * scale * scale / (1 + s.Curvature/game.Lambda2)
	if game.Domain(p).Bounded() { // where the well at a wall is as narrow as λ2 over the slope
		return min(step, math.Pow(scale*game.Lambda2/s.Range, 2))
	}
	return step
}

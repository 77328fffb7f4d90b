package linear

import (
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// Complementary is the unknowns of an interior-point method, or a change of them. Values and Slacks stay positive, and at a solution
// each value or its slack is 0.
type Complementary struct{ Values, Slacks, Free []float64 }

// Gap is the mean product of a value and its slack.
func (c Complementary) Gap() float64 { return c.gapAfter(c, 0) }

func (c Complementary) gapAfter(change Complementary, length float64) (total float64) {
	for i, value := range c.Values {
		total += (value + length*change.Values[i]) * (c.Slacks[i] + length*change.Slacks[i])
	}
	return total / float64(len(c.Values))
}

// reach is the longest share of a change, up to 1, that leaves no value and no slack negative.
func (c Complementary) reach(change Complementary) float64 {
	length := 1.0
	for i := range c.Values {
		if change.Values[i] < 0 {
			length = min(length, -c.Values[i]/change.Values[i])
		}
		if change.Slacks[i] < 0 {
			length = min(length, -c.Slacks[i]/change.Slacks[i])
		}
	}
	return length
}

// Mehrotra is the predictor–corrector method of Mehrotra (1992).
type Mehrotra struct {
	// Direction is Newton's, toward products of value and slack that equal the targets.
	Direction func(targets []float64) Complementary
	// OfReach is the share of the way to the boundary that a step goes.
	OfReach float64
	// Damped corrects only for as much of the predictor as could be taken, which is safer far from the central path.
	Damped bool
}

// Step moves the unknowns. It reports false, and leaves them as they are, if the method has broken down.
func (m Mehrotra) Step(at Complementary) bool {
	targets := make([]float64, len(at.Values))
	predictor := m.Direction(targets)
	length, gap, damping := at.reach(predictor), at.Gap(), 1.0
	if m.Damped {
		damping = length * length
	}
	centre := gap * math.Pow(at.gapAfter(predictor, length)/gap, 3)
	for i := range targets {
		targets[i] = centre - damping*predictor.Values[i]*predictor.Slacks[i]
	}
	change := m.Direction(targets)
	if kernel.FirstNonFinite(slices.Concat(change.Values, change.Slacks)) >= 0 {
		return false
	}
	length = m.OfReach * at.reach(change)
	kernel.Axpy(at.Values, length, change.Values)
	kernel.Axpy(at.Slacks, length, change.Slacks)
	kernel.Axpy(at.Free, length, change.Free)
	return true
}

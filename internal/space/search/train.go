package search

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/adam"
)

// manyVariables is where a scan stops telling much, and the function is often the loss of a network.
const manyVariables = 16

// trainedStarts fill a vector register twice.
const trainedStarts = 16

// train runs Adam from the best points so far, and from points near the domain's centre, as a network's weights
// begin. It follows long curved valleys that a few dozen steps of descent do not. It returns the best point of each run.
func train(f Func, domain cloud.Domain, found Minima, effort Effort) Minima {
	const (
		fromBest, fresh = 4, trainedStarts - 4
		// The fresh starts lie these shares of the way from the centre to a scattered point, in turn.
		nearest, ratio, scales = 1.0 / 64, 4, 4
		firstMove, lastMove    = 0.01, 1e-5 // as shares of the width, for a start that is scattered in full
		inertia                = 0.9
	)
	at, centre := domain.Scatter(fresh, effort.Seed+1), domain.Centre()
	paces := slices.Repeat([]float64{1}, fresh+fromBest)
	for i := range fresh {
		share := nearest * math.Pow(ratio, float64(i%scales))
		kernel.Axpby(at.Point(i), share, at.Point(i), 1-share, centre)
		paces[i] = math.Sqrt(share)
	}
	domain.Project(at.Points)
	at.Points = append(at.Points, found.first(fromBest).Points.Points...)

	best, least := at.Clone(), slices.Repeat([]float64{math.Inf(1)}, at.Len())
	values, grads := make([]float64, at.Len()), make([]float64, len(at.Points))
	stepper := adam.New(domain, adam.Widths(domain))
	for step := range effort.Training {
		f(at.Points, values, grads)
		move := lastMove + firstMove*(1+math.Cos(math.Pi*float64(step)/float64(effort.Training)))/2
		for i, value := range values {
			if value < least[i] {
				least[i] = value
				copy(best.Point(i), at.Point(i))
			}
		}
		stepper.Step(at, grads, func(i int) adam.Gait { return adam.Gait{Pace: move * paces[i], Inertia: inertia} })
	}
	return Descend(f, domain, best, lastMove, effort.Iterations)
}

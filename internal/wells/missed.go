package wells

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/kernel"
	"gonum.org/v1/gonum/stat"
)

const (
	// realShare is the mass, beside that which the particles cover, that a well must not lose.
	realShare = 0.03
	// A well is missed when it has less than this part of the particles due to it. Its mass
	// is known only roughly, and the mixing check sees to wells that have some particles.
	leastPart  = 0.05
	mostPoints = 2048
	// A well that is due fewer than this many particles may be empty by chance.
	leastDue = 8
)

// missed finds the heaviest well that has real mass and next to no particles.
func (s Scene) missed(ctx context.Context, wells []sampler.Well) *sampler.Well {
	own, domain := s.Own.Thin(mostPoints, 1), s.Game.Domain(s.Player)
	values := make([]float64, own.Len())
	s.eval(ctx)(own.Points, values, nil)
	// Nearly all draws of a Gaussian are within √d + 3 standard deviations.
	reach := math.Sqrt(float64(own.Dim)) + 3
	held := make([]float64, len(wells))
	members := make([][]float64, len(wells))
	for w := range members {
		members[w] = make([]float64, own.Len())
	}
	distances := make([]float64, len(wells))
	for i := 0; i < own.Len() && len(wells) > 0; i++ {
		for w, well := range wells {
			distances[w] = distance(well, domain, own.Point(i))
			if distances[w] < reach {
				held[w] += own.Weight(i)
			}
		}
		members[slices.Index(distances, slices.Min(distances))][i] = own.Weight(i)
	}
	covered := coveredLogMass(own, values, own.Masses())
	for _, weights := range members {
		covered = min(covered, coveredLogMass(own, values, weights))
	}
	for w, well := range wells {
		due := 1 / (1 + math.Exp(covered-well.LogMass))
		if due > max(realShare, leastDue/float64(own.Len())) && held[w] < leastPart*due {
			return &wells[w]
		}
	}
	return nil
}

// coveredLogMass bounds from above the mass of exp(−U) that the particles cover, from those
// that have weights. Their own mass is exp(entropy − E U), and no law has more entropy than
// a Gaussian with its variances. So a game with countless small wells raises no alarm.
func coveredLogMass(own cloud.Cloud, values, weights []float64) float64 {
	const leastShare, leastCount = 0.1, 30
	share := kernel.Sum(weights)
	if share < leastShare || share*float64(own.Len()) < min(leastCount, float64(own.Len())/2) {
		return math.Inf(1)
	}
	logMass := -stat.Mean(values, weights) - math.Log(share)
	for k := range own.Dim {
		_, variance := stat.PopMeanVariance(own.Marginal(k).Points, weights)
		logMass += math.Log(2*math.Pi*math.E*variance) / 2
	}
	return logMass
}

package search

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/patch"
)

// finest is the shortest move worth making, as a share of the domain's width.
const finest = 1e-10

// descend runs projected gradient descent from every point at once, in place, with
// Barzilai–Borwein steps that are cut back until they improve. It returns the values.
//
// gonum's optimisers take one point at a time and no bounds; a field is several
// times cheaper in batches.
func descend(f Func, domain cloud.Domain, at cloud.Cloud, firstMove float64, iterations int) []float64 {
	n, dim := at.Len(), at.Dim
	values, grads := make([]float64, n), make([]float64, n*dim)
	f(at.Points, values, grads)
	trials := make([]float64, n*dim)
	trialValues := make([]float64, n)
	trialGrads := make([]float64, n*dim)
	lengths, active := make([]float64, n), make([]int, n)
	directions, slopes, before := kernel.NewMatrix(n, dim), make([]float64, n), make([]float64, dim)
	for i := range n {
		lengths[i], active[i] = firstMove/2, i
		slopes[i] = downhill(domain, at.Point(i), grads[i*dim:], directions.Row(i))
	}
	for range iterations {
		active = slices.DeleteFunc(active, func(i int) bool {
			return lengths[i] < finest || !(slopes[i] > 0)
		})
		if len(active) == 0 {
			break
		}
		for slot, i := range active {
			direction, slope := directions.Row(i), slopes[i]
			for k, z := range at.Point(i) {
				width := domain.Range(k).Width()
				trials[slot*dim+k] = z + lengths[i]*width*(width*direction[k]/slope)
			}
		}
		count := len(active)
		domain.Project(trials[:count*dim])
		f(trials[:count*dim], trialValues[:count], trialGrads[:count*dim])
		for slot, i := range active {
			if !(trialValues[slot] < values[i]) {
				lengths[i] /= 4
				continue
			}
			trial := trials[slot*dim:][:dim]
			trialGrad := trialGrads[slot*dim:][:dim]
			var moved, curvature float64
			direction := directions.Row(i)
			copy(before, direction)
			slopes[i] = downhill(domain, trial, trialGrad, direction)
			for k, z := range at.Point(i) {
				s := domain.Offset(k, z, trial[k])
				if s == 0 { // as it is for a range of one whole number, which has no width
					continue
				}
				share := s / domain.Range(k).Width()
				moved = moved + share*share
				curvature = curvature + s*(before[k]-direction[k])
			}
			lengths[i] = min(3*lengths[i], 0.25)
			if curvature > 0 {
				lengths[i] = min(moved/curvature*slopes[i], 10*lengths[i], 0.25)
			}
			values[i] = trialValues[slot]
			copy(at.Point(i), trial)
		}
	}
	return values
}

// downhill sets direction to the steepest way down that stays in the domain, and returns
// the slope along it, with each coordinate measured in the domain's width.
func downhill(domain cloud.Domain, point, grad, direction []float64) (slope float64) {
	patch.Downhill(domain, point, grad, direction)
	for k, v := range direction {
		slope = math.Hypot(slope, v*domain.Range(k).Width())
	}
	return slope
}

// compass polishes without gradients, which mislead at a kink or a jump. It tries
// a move each way along each axis, and shortens the move when none improves.
func compass(f Func, domain cloud.Domain, at cloud.Cloud, values []float64, firstMove float64) {
	// A round that gains nothing cuts the move to a third. About twenty such rounds reach the finest move, and the rest may gain.
	const maxRounds = 60
	n, dim := at.Len(), at.Dim
	lengths := slices.Repeat([]float64{firstMove}, n)
	trials := cloud.Cloud{Dim: dim, Points: make([]float64, 2*dim*n*dim)}
	trialValues := make([]float64, trials.Len())
	for round := 0; round < maxRounds && slices.Max(lengths) > finest; round++ {
		for j := range trials.Len() {
			i, k := j/(2*dim), j/2%dim
			copy(trials.Point(j), at.Point(i))
			trials.Point(j)[k] += float64(1-j%2*2) * lengths[i] * domain.Range(k).Width()
		}
		domain.Project(trials.Points)
		f(trials.Points, trialValues, nil)
		for i := range n {
			mine := trialValues[2*dim*i:][:2*dim]
			if best := slices.Min(mine); best < values[i] {
				values[i] = best
				copy(at.Point(i), trials.Point(2*dim*i+slices.Index(mine, best)))
			} else {
				lengths[i] /= 3
			}
		}
	}
}

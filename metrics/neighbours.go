package metrics

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/metrics/internal/transport"
)

// mostQueries is the points of p over which a mean is taken. Its standard error is then about 0.01.
const mostQueries = 5000

// logDensityRatios estimates log(p/q) at so many points of p, and gives those points' weights.
func (m Meter) logDensityRatios(ctx context.Context, p, q cloud.Cloud, count int) (logRatios, weights []float64) {
	// Fewer neighbours are noisier, and more are more biased.
	const neighbours = 5
	k := min(neighbours, p.Len()-1, q.Len()-1)
	queries := p.Thin(count, 1)
	logRatios = make([]float64, queries.Len())
	// gonum's k-d tree beats this scan only in a few dimensions: see BenchmarkNeighbours.
	for side, c := range [2]cloud.Cloud{p, q} {
		targets := transport.NewTargets(c)
		parallel.Blocks(m.Workers, queries.Len(), 64, func(_, lo, hi int) {
			distances := make([]float64, c.Len())
			for i := lo; i < hi && ctx.Err() == nil; i++ {
				targets.SquaredDistances(distances, queries.Point(i))
				logRatios[i] += float64(1-2*side) * logDensity(c, distances, k)
			}
		})
	}
	return logRatios, queries.Masses()
}

// samePoint is the squared distance within which two whitened points were one before their rounding.
const samePoint = 1e-28

// logDensity is, up to a constant, the mass of the k nearest points over the volume
// of their ball. A point at the query itself is left out.
func logDensity(c cloud.Cloud, squaredDistances []float64, k int) float64 {
	nearest, rest, reach := make([]int, 0, k+1), 0.0, math.Inf(1)
	for j, d := range squaredDistances {
		if d < samePoint {
			continue
		}
		rest += c.Weights[j]
		if d < reach {
			place := len(nearest)
			for place > 0 && squaredDistances[nearest[place-1]] > d {
				place--
			}
			nearest = slices.Insert(nearest, place, j)
			if len(nearest) >= k {
				nearest, reach = nearest[:k], squaredDistances[nearest[k-1]]
			}
		}
	}
	mass := 0.0
	for _, j := range nearest {
		mass += c.Weights[j]
	}
	return math.Log(mass/rest) - float64(c.Dim)/2*math.Log(reach)
}

func mergeRepeats(c cloud.Cloud) cloud.Cloud {
	order := make([]int, c.Len())
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return slices.Compare(c.Point(i), c.Point(j)) })
	merged := cloud.Cloud{Dim: c.Dim}
	for place, i := range order {
		if place == 0 || !slices.Equal(c.Point(i), c.Point(order[place-1])) {
			merged.Points = append(merged.Points, c.Point(i)...)
			merged.Weights = append(merged.Weights, 0)
		}
		merged.Weights[len(merged.Weights)-1] += c.Weight(i)
	}
	return merged
}

package kit

import (
	"math"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// Traces plots the runs' checkpoints, with a series for each name. The i-th point is
// the median of the i-th checkpoints, or of the last in a run that ended sooner. A run
// that diverged counts as infinite throughout.
func Traces[P, M, T any](
	rows []study.Row[P, M],
	name func(P) string,
	trace func(M) []T,
	x, y func(T) float64,
) (all []figures.Series) {
	for _, named := range overseeds.GroupBy(rows, func(r study.Row[P, M]) string { return name(r.Params) }) {
		series, longest := figures.Series{Name: name(named[0].Params)}, 0
		for _, r := range named {
			longest = max(longest, len(trace(r.Measured)))
		}
		for i := range longest {
			at := func(coordinate func(T) float64) func(M) float64 {
				return func(m M) float64 {
					if points := trace(m); len(points) > 0 {
						return coordinate(points[min(i, len(points)-1)])
					}
					return math.NaN()
				}
			}
			series.Points = append(series.Points, Over(named, at(y)).At(Over(named, at(x)).Median))
		}
		if longest > 0 {
			all = append(all, series)
		}
	}
	return all
}

// OverSeeds sums up each seed's geometric mean over its rows.
func OverSeeds[P, M any](rows []study.Row[P, M], measure func(M) float64) overseeds.Spread {
	var means []float64
	for _, seed := range overseeds.GroupBy(rows, func(r study.Row[P, M]) int { return r.Seed }) {
		var values []float64
		for i := range seed {
			values = append(values, Over(seed[i:i+1], measure).Median)
		}
		means = append(means, GeometricMean(values))
	}
	return overseeds.Of(means)
}

// GeometricMean passes over NaN, which stands for a figure that does not exist.
func GeometricMean(values []float64) float64 {
	sum, count := 0.0, 0.0
	for _, v := range values {
		if !math.IsNaN(v) {
			sum, count = sum+math.Log(v), count+1
		}
	}
	return math.Exp(sum / count)
}

package overseeds

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Slope is that of the least-squares line, with its 95% interval. It is NaN unless there are three
// points, all finite, at two or more values of x.
func Slope(x, y []float64) Spread {
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	if len(x) < 3 || math.IsNaN(slope) || math.IsInf(slope, 0) {
		return Of(nil)
	}
	squares := 0.0
	for i := range x {
		squares += math.Pow(y[i]-intercept-slope*x[i], 2)
	}
	freedom := float64(len(x) - 2)
	standardError := math.Sqrt(squares / freedom / (stat.Variance(x, nil) * float64(len(x)-1)))
	margin := standardError * distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
	return Spread{Median: slope, Lo: slope - margin, Hi: slope + margin}
}

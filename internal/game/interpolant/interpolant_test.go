package interpolant

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
)

func fit(f func(x, y float64) float64) *Series {
	payoff := core.Func{F: func(x, y []float64) float64 { return f(x[0], y[0]) }}
	game := core.Game{X: cloud.Box(cloud.Range{Lo: 1, Hi: 3}), Y: cloud.Box(cloud.Range{Lo: -1, Hi: 0.5}), Payoff: payoff}
	return Fit(testkit.Must(core.NewFields(game, 1)), 257, 0, math.Inf(1))
}

func TestASeriesHasThePayoffsValueAndGradient(t *testing.T) {
	series := fit(func(x, y float64) float64 { return math.Sin(7*x*y) + x })
	if series == nil {
		t.Fatal("no series fits")
	}
	for _, at := range [][2]float64{{1, -1}, {2.345, 0.123}, {3, 0.5}} {
		x, y := at[0], at[1]
		gradX, gradY := []float64{0}, []float64{0}
		series.Gradient([]float64{x}, []float64{y}, gradX, gradY)
		valueError := math.Abs(series.Value([]float64{x}, []float64{y}) - math.Sin(7*x*y) - x)
		slopeError := math.Hypot(gradX[0]-7*y*math.Cos(7*x*y)-1, gradY[0]-7*x*math.Cos(7*x*y))
		if valueError > 1e-12 || slopeError > 1e-9 {
			t.Errorf("at %v the value is off by %g, and the gradient by %g", at, valueError, slopeError)
		}
	}
}

func TestNoSeriesStandsInForAKinkOrASpike(t *testing.T) {
	for name, f := range map[string]func(x, y float64) float64{
		"a kink":       func(x, y float64) float64 { return math.Abs(x + y - 2) },
		"a thin ridge": func(x, y float64) float64 { return x*y + math.Exp(-1e7*(x-1.7321)*(x-1.7321)) },
		"a small bump": func(x, y float64) float64 { return x*y + max(0, 0.008-math.Hypot(x-2.1234, y+0.3456)) },
	} {
		if series := fit(f); series != nil {
			t.Errorf("%s got a series of degree %d", name, series.Degree())
		}
	}
}

package core_test

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
	"gonum.org/v1/gonum/diff/fd"
)

// failsFarOut has no value past x = 100, where no particle goes.
var failsFarOut = core.Func{F: func(x, y []float64) float64 { return math.Sin(x[0]-y[0]) + 0*math.Sqrt(100-x[0]) }}

func TestAnEnergyOutlivesAFailureOfThePayoff(t *testing.T) {
	game := core.Game{Payoff: failsFarOut, X: cloud.Real(1), Y: cloud.Real(1), Lambda1: 0.5, Lambda2: 1}
	solver := core.PAPAL{Particles: 50, Steps: 3, NoTables: true}
	result := testkit.Must(solver.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)}))
	smooth := testkit.Must(metrics.Smooth(t.Context(), game, result.X, result.Y, 1))
	direct := testkit.Must(core.NewFields(game, 1)).Against(core.X, result.Y).Energy(1)
	for _, energy := range []sampler.Energy{result.Gibbs.Energy[core.X], smooth.Energy[core.X], direct} {
		at := func(x float64) float64 {
			value := []float64{0}
			energy.Eval([]float64{x}, value, nil)
			return value[0]
		}
		before := at(1)
		if beyond := at(200); !math.IsNaN(beyond) {
			t.Errorf("where the payoff fails, the energy is %v", beyond)
		}
		testkit.Near(t, "the energy after the failure", at(1), before, 0)
	}
}

func TestASlopeMayBeInfiniteAtAWall(t *testing.T) {
	f := func(x, y []float64) float64 { return math.Sqrt(x[0]) + math.Sqrt(1-y[0]) }
	grad := func(x, y, gradX, gradY []float64) { gradX[0], gradY[0] = 0.5/math.Sqrt(x[0]), -0.5/math.Sqrt(1-y[0]) }
	for _, payoff := range []core.Func{{F: f}, {F: f, Grad: grad}} {
		game := core.Game{Payoff: payoff, X: testkit.Cube(0, 1, 1), Y: testkit.Cube(0, 1, 1)}
		result := testkit.Must(
			core.PAPAL{Particles: 30, Steps: 5}.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)}))
		b := testkit.Must(metrics.Exploit(game, result.X.Thin(1, 1), result.Y.Thin(1, 1), 0))
		if b.Responses[core.X][0] != 0 || b.Responses[core.Y][0] != 0 {
			t.Errorf("the best responses are %v", b.Responses)
		}
	}
}

func TestAGradientThatIsNowhereFiniteIsAnError(t *testing.T) {
	payoff := core.Func{F: failsFarOut.F, Grad: func(_, _, gradX, _ []float64) { gradX[0] = math.NaN() }}
	game := core.Game{Payoff: payoff, X: testkit.Cube(0, 1, 1), Y: testkit.Cube(0, 1, 1)}
	_, err := core.PAPAL{Particles: 30, Steps: 2, NoTables: true}.Solve(t.Context(), game, core.Options{})
	testkit.Refused(t, err, "has the derivative NaN")
}

func TestEveryCallOfAFuncIsCounted(t *testing.T) {
	var calls atomic.Int64
	payoff := core.Func{F: func(x, y []float64) float64 { calls.Add(1); return x[0]*y[2] + x[1] }}
	game := core.Game{Payoff: payoff, X: testkit.Cube(0, 1, 2), Y: testkit.Cube(0, 1, 3)}
	result := testkit.Must(core.PAPAL{Particles: 20, Steps: 3}.Solve(t.Context(), game, core.Options{Seed: seed.Of(1)}))
	testkit.Near(t, "the evaluations", float64(result.Evaluations), float64(calls.Load()), 0)
}

func BenchmarkDifferences(b *testing.B) {
	payoff := core.Func{F: func(x, y []float64) float64 { return x[0] * y[0] }}
	x := []float64{1}
	y := []float64{2}
	gradX := []float64{0}
	gradY := []float64{0}
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			payoff.Gradient(x, y, gradX, gradY)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		central := &fd.Settings{Formula: fd.Central}
		for b.Loop() {
			fd.Gradient(gradX, func(x []float64) float64 { return payoff.F(x, y) }, x, central)
			fd.Gradient(gradY, func(y []float64) float64 { return payoff.F(x, y) }, y, central)
		}
	})
}

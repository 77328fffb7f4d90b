package metrics_test

import (
	"errors"
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/metrics"
)

// Under f = x1·y1/4, with λ1 = ½ and λ2 = 1, both players are N(0, I). A shift s of x2 costs a KL divergence of s²/2.
func TestSteinsGapIsThatOfAShiftedGaussian(t *testing.T) {
	const dim, atoms = 10, 1500
	payoff := core.Func{F: func(x, y []float64) float64 { return x[0] * y[0] / 4 }}
	payoff.Grad = func(x, y, gradX, gradY []float64) { gradX[0], gradY[0] = y[0]/4, x[0]/4 }
	game := core.Game{Payoff: payoff, X: cloud.Real(dim), Y: cloud.Real(dim), Lambda1: 0.5, Lambda2: 1}
	for shift, want := range map[float64]metrics.Verdict{0: metrics.Converged, 0.4: metrics.Unmixed} {
		x, y := testkit.Gaussian(atoms, dim, 1), testkit.Gaussian(atoms, dim, 2)
		for i := range atoms {
			x.Point(i)[1] += shift
		}
		a := testkit.Must(metrics.Meter{}.AssessByStein(t.Context(), game, x, y, 1))
		floor := 2.0 * dim / atoms
		testkit.Within(t, "the gap", a.Gap.Value, shift*shift/2+floor, math.Max(a.Gap.Error, floor/math.Sqrt(dim)))
		if a.Verdict != want {
			t.Errorf("a shift of %v is %s: %s", shift, a.Verdict, a.Reason)
		}
	}
	_, err := metrics.Meter{}.AssessByStein(t.Context(), game, testkit.Gaussian(50, dim, 1), testkit.Gaussian(50, dim, 2), 1)
	if !errors.Is(err, core.ErrNotApplicable) {
		t.Errorf("50 atoms give the error %v", err)
	}
}

package targets_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/moments"
	"github.com/papal-go/papal/internal/space/targets"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

const draws = 40_000

func meanIs(t *testing.T, what string, samples []float64, want float64) {
	t.Helper()
	mean, deviation := stat.MeanStdDev(samples, nil)
	testkit.Within(t, what, mean, want, deviation/math.Sqrt(draws))
}

// Under exp(−U), Stein's identity gives E ∂U/∂z_k = 0 and E z_k·∂U/∂z_k = 1. That ties the draws to the energy.
func TestDrawsFollowTheirEnergies(t *testing.T) {
	for _, family := range targets.Families() {
		for _, dim := range []int{1, 5} {
			t.Run(fmt.Sprint(family.Name, dim), func(t *testing.T) {
				target := family.New(dim)
				drawn := target.Draw(draws, seed.Of(1))
				values, squares, grads := make([]float64, draws), make([]float64, draws), drawn.Clone()
				target.Energy.Eval(drawn.Points, values, grads.Points)
				kernel.RowDots(squares, drawn.Points, drawn.Points)
				meanIs(t, "E U", values, target.MeanEnergy)
				meanIs(t, "E|z|²", squares, target.MeanSquare)
				for _, k := range []int{0, dim / 2} {
					slopes := grads.Marginal(k).Points
					meanIs(t, "the mean slope", slopes, 0)
					kernel.Mul.Apply(slopes, slopes, drawn.Marginal(k).Points)
					meanIs(t, "the mean of z times the slope", slopes, 1)
				}
			})
		}
	}
}

// Robnik and others give E z² = (100, 19) for this banana.
func TestTheBananaHasItsPublishedMoments(t *testing.T) {
	drawn := targets.Families()[3].New(2).Draw(draws, seed.Of(1))
	got := moments.Of(drawn)
	testkit.Within(t, "E z1²", got.Means[2], 100, math.Sqrt(20_000.0/draws))
	testkit.Within(t, "E z2²", got.Means[3], 19, math.Sqrt(4600.9/draws))

	for i := 1; i < len(drawn.Points); i += 2 {
		drawn.Points[i] += 0.5 * math.Sqrt(got.Variances[1])
	}
	bias, function := got.WorstBias(drawn)
	testkit.Near(t, "the squared bias of half a standard deviation", bias, 0.25, 1e-9)
	if function != "the mean of coordinate 2" {
		t.Errorf("the bias is found in %s", function)
	}
}

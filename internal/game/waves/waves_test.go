package waves

import (
	"math"
	"slices"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// sampled is a quadratic and two waves in 2 + 2 variables, with their gradients, at normal points.
func sampled(count int, stream uint64) Sample {
	s := Sample{Dims: [2]int{2, 2}, Points: testkit.Gaussian(count, 4, stream).Points}
	for z := range slices.Chunk(s.Points, 4) {
		first, second := z[0]-z[3]/2, z[1]+z[2]+0.3
		s.Values = append(s.Values, z[0]*z[2]+math.Sin(first)+math.Cos(second))
		s.Grads = append(s.Grads, z[2]+math.Cos(first), -math.Sin(second), z[0]-math.Sin(second), -math.Cos(first)/2)
	}
	return s
}

func TestAFitPredictsFreshPairsAndItsFieldsAreItsMeans(t *testing.T) {
	m := Fit(t.Context(), sampled(400, 1), Fitting{Recent: 400, Waves: 16, Steps: 1500, Key: kernel.Key(seed.Of(1))})
	ofValues, _ := m.Misfit(sampled(200, 2))
	testkit.AtMost(t, "the mean squared miss, where the best quadratic has about 0.3", ofValues, 0.01)

	x, y := []float64{0.4, -0.7}, testkit.Gaussian(5, 2, 3)
	field := func(x []float64) (mean float64) {
		for j := range y.Len() {
			mean += y.Weight(j) * m.Value(x, y.Point(j))
		}
		return mean
	}
	const step = 1e-5
	value, grad := make([]float64, 1), make([]float64, 2)
	m.MomentField(core.X, m.Moments(core.Y, y), x, value, grad)
	testkit.Near(t, "the field", value[0], field(x), 1e-12)
	testkit.Near(t, "its slope", grad[1], (field([]float64{x[0], x[1] + step})-field([]float64{x[0], x[1] - step}))/(2*step), 1e-7)
}

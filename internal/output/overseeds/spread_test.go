package overseeds

import (
	"math"
	"testing"
)

func TestSpreadAsText(t *testing.T) {
	for want, values := range map[string][]float64{
		"2.5 (1 to 4)":      {4, 1, 2, 3},
		"2 (1 to diverged)": {1, math.Inf(1), 2},
		"7":                 {7, 7},
		"-":                 nil,
	} {
		if got := Of(values).String(); got != want {
			t.Errorf("%v reads %q, want %q", values, got, want)
		}
	}
}

func TestSlopeHasStudentsInterval(t *testing.T) {
	// The residuals are ±0.5 and ±1.5 about a slope of 1, and t is 4.3027 for two degrees of freedom.
	got := Slope([]float64{0, 1, 2, 3}, []float64{0.5, -0.5, 3.5, 2.5})
	if math.Abs(got.Median-1) > 1e-12 || math.Abs(got.Hi-1-4.3027*math.Sqrt(2.5/5)) > 1e-3 {
		t.Errorf("%+v", got)
	}
}

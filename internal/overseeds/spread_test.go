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

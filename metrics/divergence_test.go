package metrics_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/metrics"
)

// mapped applies a function to each point.
func mapped(c cloud.Cloud, f func(z []float64) []float64) (image cloud.Cloud) {
	for i := range c.Len() {
		point := f(c.Point(i))
		image.Dim, image.Points = len(point), append(image.Points, point...)
	}
	return image
}

func klOf(t *testing.T, p, q cloud.Cloud) metrics.Divergence {
	return testkit.Must(metrics.Meter{}.KL(t.Context(), p, q))
}

func TestKLDoesNotChangeUnderAnAffineMap(t *testing.T) {
	p := mapped(testkit.Gaussian(1000, 3, 1), func(z []float64) []float64 { return []float64{z[0] + 2, z[1], z[2]} })
	q := testkit.Gaussian(1000, 3, 2)
	plain := klOf(t, p, q)
	for what, f := range map[string]func(z []float64) []float64{
		"other units":       func(z []float64) []float64 { return []float64{1e-90 * z[0], 1e4 * z[1], 1e90 * z[2]} },
		"a far origin":      func(z []float64) []float64 { return []float64{z[0] + 1e9, z[1], z[2]} },
		"a narrow valley":   func(z []float64) []float64 { return []float64{z[1] + 1e-7*z[0], z[1], z[2] - z[1]} },
		"constant columns":  func(z []float64) []float64 { return []float64{0.1, z[0], z[1], z[2], 0} },
		"a repeated column": func(z []float64) []float64 { return []float64{z[0], z[1], z[2], 0.3*z[0] - z[2]} },
	} {
		testkit.Near(t, "KL with "+what, klOf(t, mapped(p, f), mapped(q, f)).Value, plain.Value, 1e-4)
	}
}

func TestKLOfGaussiansIsWithinItsErrorOrHasACaution(t *testing.T) {
	testkit.Slow(t)
	for _, dim := range []int{1, 2, 8, 32} {
		for _, c := range []struct{ shift, spread float64 }{{0, 1}, {0.5, 1}, {2, 1}, {6, 1}, {0, 0.5}, {0, 3}} {
			p := mapped(testkit.Gaussian(800, dim, 1), func(z []float64) []float64 {
				return append([]float64{c.spread*z[0] + c.shift}, z[1:]...)
			})
			truth := (c.shift*c.shift+c.spread*c.spread-1)/2 - math.Log(c.spread)
			kl, what := klOf(t, p, testkit.Gaussian(1200, dim, 2)), fmt.Sprintf("in %d variables, KL at %+v", dim, c)
			if kl.Caution == "" {
				testkit.Within(t, what, kl.Value, truth, kl.Error)
			}
			if easy := dim <= 2 && c.spread == 0.5; easy && (kl.Caution != "" || kl.Error > 0.1) {
				t.Errorf("%s is %+v", what, kl)
			}
			if c.shift == 6 && !strings.Contains(kl.Caution, "too low") {
				t.Errorf("%s is %+v, and the truth %v", what, kl, truth)
			}
		}
	}
}

func TestKLCautionsWhereItMayBeInfinite(t *testing.T) {
	// Both have about the same moments, but only the first has a mode in the middle.
	modes := func(stream uint64, centres ...float64) cloud.Cloud {
		c := testkit.Gaussian(1200, 1, stream)
		for i := range c.Points {
			c.Points[i] += centres[i%len(centres)]
		}
		return c
	}
	flat := mapped(testkit.Gaussian(500, 1, 1), func(z []float64) []float64 { return []float64{z[0], 0} })
	for cause, pair := range map[string][2]cloud.Cloud{
		"next to no points": {modes(1, -100, 0, 100, -100, 100), modes(2, -100, 100)},
		"may be infinite":   {flat, testkit.Gaussian(500, 2, 2)},
	} {
		if kl := klOf(t, pair[0], pair[1]); !strings.Contains(kl.Caution, cause) {
			t.Errorf("the estimate is %+v, want a caution of %q", kl, cause)
		}
	}
}

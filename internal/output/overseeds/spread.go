// Package overseeds summarises a measure over the seeds of a study: its
// median, its range, and ranks with ties.
package overseeds

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/papal-go/papal/figures"
)

// Spread is a median and a range. A run that failed counts as +Inf, so that it is
// never dropped. With no values, all three are NaN.
type Spread struct {
	Median, Lo, Hi float64
	logs           logSample // for the test of ties
}

// Of sums up values.
func Of(values []float64) Spread {
	n := len(values)
	if n == 0 {
		return Spread{Median: math.NaN(), Lo: math.NaN(), Hi: math.NaN()}
	}
	sorted := slices.Sorted(slices.Values(values))
	return Spread{(sorted[(n-1)/2] + sorted[n/2]) / 2, sorted[0], sorted[n-1], logsOf(sorted)}
}

// At is the spread as a point with a bar.
func (s Spread) At(x float64) figures.Point {
	return figures.Point{X: x, Y: s.Median, Lo: s.Lo, Hi: s.Hi}
}

func (s Spread) String() string {
	if Number(s.Lo) == Number(s.Hi) {
		return Number(s.Median)
	}
	return fmt.Sprintf("%s (%s to %s)", Number(s.Median), Number(s.Lo), Number(s.Hi))
}

// Number is a figure to three digits, for a table.
func Number(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "-"
	case math.IsInf(v, 1):
		return "diverged"
	case size >= 999.5 && size < 1e6:
		return strconv.FormatFloat(v, 'f', 0, 64)
	case size > 0 && size < 1e-3:
		return strconv.FormatFloat(v, 'e', 2, 64)
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}

// GroupBy splits items by a key, in the order that the keys first appear.
func GroupBy[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	places := map[K]int{}
	for _, item := range items {
		place, seen := places[key(item)]
		if !seen {
			place = len(groups)
			places[key(item)] = len(groups)
			groups = append(groups, nil)
		}
		groups[place] = append(groups[place], item)
	}
	return groups
}

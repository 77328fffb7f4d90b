package field

import (
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/limits"
)

// differenceStep is near the cube root of float64's precision, where the errors of
// rounding and of truncation in a central difference balance.
const differenceStep = 1e-6

// Differentiate takes central differences in one player's coordinates, or one-sided ones
// where f has no value on the other side. gonum's diff/fd does neither that nor scale its
// step, and allocates at each call: BenchmarkDifferences shows the cost.
func Differentiate(f func(x, y []float64) float64, ledger *limits.Ledger, player Player, at [2][]float64, grad []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	moved := memory.Like(at[player])
	copy(moved, at[player])
	at[player] = moved
	for k, centre := range moved {
		h := differenceStep * max(1, math.Abs(centre))
		moved[k] = centre + h
		above := f(at[X], at[Y])
		moved[k] = centre - h
		below := f(at[X], at[Y])
		moved[k] = centre
		switch {
		case finite(above) == finite(below):
			grad[k] = (above - below) / (2 * h)
		case !ledger.Take(1): // the caller has taken the other two
			grad[k] = 0
		case finite(above):
			grad[k] = (above - f(at[X], at[Y])) / h
		default:
			grad[k] = (f(at[X], at[Y]) - below) / h
		}
	}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

package matrixgame

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// SolveExactly is Solve with no weight left on losing strategies. Its error is a share of the usual entries, even where a few others
// are many powers of ten larger, as a penalty for a forbidden move is.
func SolveExactly(ctx context.Context, payoff kernel.Matrix, workers int) Solution {
	// An error of this share of the range is what Solve reaches. A second solve is worth its time if that is a thousand times more
	// of the usual entries.
	const tolerance, uneven, mostPasses = 1e-12, 1e3, 4
	best := Solve(ctx, payoff, workers)
	lo, hi := kernel.Bounds(payoff.Data)
	size := hi - lo
	for pass := 0; pass < mostPasses && ctx.Err() == nil; pass++ {
		value, width := (best.Lower+best.Upper)/2, best.Upper-best.Lower
		usual := max(usualDistance(payoff, best), 2*width)
		if uneven*usual > size || usual == 0 || width <= tolerance*usual {
			break
		}
		size = usual
		closer := solveAbout(ctx, payoff, value, size, workers)
		best.offer(payoff, closer.Rows, closer.Columns)
	}
	if ctx.Err() != nil {
		return best
	}
	return best.purified(payoff, size)
}

// usualDistance is how far the entries lie from the value. A quarter of those that differ from it are nearer.
func usualDistance(payoff kernel.Matrix, s Solution) float64 {
	const mostSampled = 1 << 16
	var distances []float64
	for i := 0; i < len(payoff.Data); i += 1 + 2*(len(payoff.Data)/mostSampled/2) {
		if entry := payoff.Data[i]; entry < s.Lower || entry > s.Upper {
			distances = append(distances, math.Abs(entry-(s.Lower+s.Upper)/2))
		}
	}
	if distances == nil {
		return 0
	}
	slices.Sort(distances)
	return distances[(len(distances)-1)/4]
}

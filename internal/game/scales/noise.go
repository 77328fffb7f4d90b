package scales

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Noise is the standard deviation of a payoff from one call to the next, over the pairs of some points. It is 0 if the
// calls differ by no more than the order of a sum explains, or if a limit of the solve cuts them short.
func Noise(fields *core.Fields, x, y cloud.Cloud) float64 {
	const (
		rounding = 1e-13 // of the payoff's size
		// All the pairs of one call may share their noise, so that takes several calls to measure.
		noisyCalls = 12
	)
	previous := fields.Matrix(x, y)
	size := math.Sqrt(kernel.Dot(previous, previous))
	change := 0.0
	for range noisyCalls - 1 {
		payoffs := fields.Matrix(x, y)
		change = math.Hypot(change, floats.Distance(payoffs, previous, 2))
		if !(change > rounding*size) || fields.Game().Ledger.Context().Err() != nil {
			return 0
		}
		previous = payoffs
	}
	return change / math.Sqrt(float64(2*(noisyCalls-1)*len(previous)))
}

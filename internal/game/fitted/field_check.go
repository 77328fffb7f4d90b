package fitted

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Divergence is what a model's error adds to the gap of two strategies, in units of λ2, with its standard error.
type Divergence struct{ Value, Error float64 }

// checkedSide is that of a block of fresh pairs. A larger block averages more of the error that cancels over the opponent's
// strategy, and leaves fewer points at which to see the rest.
const checkedSide = 6

// Check compares a model with the payoff on fresh blocks of pairs. A field that is off by δ moves a best response by a KL divergence of
// about Var δ ÷ 2λ2². The variance of the blocks' row and column means, less the part that is chance, estimates that without bias.
// Noise in the payoff is such chance. The error is infinite if the pairs allow too few blocks.
func Check(fields *core.Fields, model core.Payoff, answer core.Answer, pairs int, key kernel.Key) Divergence {
	const fewestBlocks = 3
	blocks, lambda2 := pairs/(checkedSide*checkedSide), fields.Game().Lambda2
	if blocks < fewestBlocks {
		return Divergence{Error: math.Inf(1)}
	}
	xs, ys := drawn(answer.X, blocks*checkedSide, key.Named("x")), drawn(answer.Y, blocks*checkedSide, key.Named("y"))
	estimates := make([]float64, blocks)
	for b := range estimates {
		places := upTo((b + 1) * checkedSide)[b*checkedSide:]
		x, y := PointsAt(xs, places...), PointsAt(ys, places...)
		errs := kernel.Dense(fields.Matrix(x, y), checkedSide, checkedSide)
		for j := range errs.Data {
			errs.Data[j] -= model.Value(x.Point(j/checkedSide), y.Point(j%checkedSide))
		}
		estimates[b] = varianceOfEffects(errs) / (2 * lambda2 * lambda2)
	}
	mean, deviation := stat.MeanStdDev(estimates, nil)
	return Divergence{max(mean, 0), deviation / math.Sqrt(float64(blocks))}
}

// varianceOfEffects is that of the rows plus that of the columns, in a two-way analysis of variance of a square block.
func varianceOfEffects(m kernel.Matrix) float64 {
	side := float64(m.Rows)
	even, rows, columns := make([]float64, m.Rows), make([]float64, m.Rows), make([]float64, m.Rows)
	kernel.Fill(even, 1/side)
	m.Apply(rows, even)
	m.T().Apply(columns, even)
	mean, chance := kernel.Dot(rows, even), 0.0
	for i, row := range rows {
		for j, column := range columns {
			chance += math.Pow(m.At(i, j)-row-column+mean, 2) / ((side - 1) * (side - 1))
		}
	}
	return stat.Variance(rows, nil) + stat.Variance(columns, nil) - 2*chance/side
}

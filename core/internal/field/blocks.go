package field

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/limits"
)

// Blocks is a core.BlockFunc on a game's domains. It cuts any amount of work into as few calls as MostPairs allows.
type Blocks struct {
	Matrix        func(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error
	Field         func(ctx context.Context, player Player, opponent cloud.Cloud, points, values, grads []float64) error
	Facing        func(ctx context.Context, strategies [2]cloud.Cloud, values, grads [2][]float64) error // may be nil
	Pairs         func(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error                   // likewise
	ByDifferences bool
	MostPairs     int
	MostFacing    int     // pairs, in a call of Facing
	Step          float64 // of a difference
	Domains       [2]cloud.Domain
	Ledger        *limits.Ledger
	avoids        [2]atomic.Bool // the player's loss has been seen to be infinite
}

// tiles visits rectangles that cover rows × columns, until one fails or ctx ends. They are as near to square as they can be,
// since a square has the most pairs for the points that it takes.
func (b *Blocks) tiles(ctx context.Context, rows, columns int, visit func(top, bottom, left, right int) error) error {
	if rows == 0 || columns == 0 {
		return nil
	}
	if !b.Ledger.Allows(rows * columns) { // a part of them would be of no use
		return context.Canceled
	}
	width := min(columns, max(int(math.Sqrt(float64(b.MostPairs))), b.MostPairs/rows))
	height := b.MostPairs / width
	for top := 0; top < rows; top += height {
		for left := 0; left < columns; left += width {
			bottom, right := min(top+height, rows), min(left+width, columns)
			if ctx.Err() != nil || !b.Ledger.Take((bottom-top)*(right-left)) {
				return context.Canceled
			}
			if err := visit(top, bottom, left, right); err != nil {
				return err
			}
		}
	}
	return nil
}

func pointsOf(c cloud.Cloud, first, last int) cloud.Cloud {
	return cloud.Cloud{Dim: c.Dim, Points: c.Points[first*c.Dim : last*c.Dim], Weights: span(c.Weights, first, last)}
}

// fill sets a matrix to the payoff of every pair.
func (b *Blocks) fill(ctx context.Context, matrix kernel.Matrix, x, y cloud.Cloud) error {
	memory := kernel.Borrow()
	defer memory.Return()
	tile := memory.Floats(min(b.MostPairs, len(matrix.Data)))
	return b.tiles(ctx, x.Len(), y.Len(), func(top, bottom, left, right int) error {
		payoffs := kernel.Dense(tile[:(bottom-top)*(right-left)], bottom-top, right-left)
		pair := [2]cloud.Cloud{pointsOf(x, top, bottom), pointsOf(y, left, right)}
		err := b.offFaces(ctx, pair, payoffs.Data, func(pair [2]cloud.Cloud) error { return b.Matrix(ctx, pair[X], pair[Y], payoffs.Data) })
		for i := range payoffs.Rows {
			copy(matrix.Row(top + i)[left:right], payoffs.Row(i))
		}
		return err
	})
}

// Eval is a player's field at some points, as core.Batched gives it.
func (b *Blocks) Eval(ctx context.Context, player Player, opponent cloud.Cloud, points, values, grads []float64) error {
	opponent.Weights = opponent.Masses()
	if b.ByDifferences && grads != nil {
		return b.differentiate(ctx, player, opponent, points, values, grads)
	}
	return b.sum(ctx, player, opponent, points, values, grads)
}

// sum adds up the fields against the pieces of the opponent's strategy.
func (b *Blocks) sum(ctx context.Context, player Player, opponent cloud.Cloud, points, values, grads []float64) error {
	memory := kernel.Borrow()
	defer memory.Return()
	own := cloud.Cloud{Dim: b.Domains[player].Dim(), Points: points}
	most := min(own.Len(), b.MostPairs)
	tileValues, tileGrads := memory.Floats(most), memory.Like(span(grads, 0, most*own.Dim))
	clear(values)
	clear(grads)
	return b.tiles(ctx, own.Len(), opponent.Len(), func(top, bottom, left, right int) error {
		someValues, someGrads := tileValues[:bottom-top], span(tileGrads, 0, (bottom-top)*own.Dim)
		var pair [2]cloud.Cloud
		pair[player], pair[player.Opponent()] = pointsOf(own, top, bottom), pointsOf(opponent, left, right)
		err := b.offFaces(ctx, pair, someValues, func(pair [2]cloud.Cloud) error {
			return b.fieldOfTile(ctx, player, pair[player.Opponent()], pair[player], someValues, someGrads)
		})
		kernel.Axpy(span(values, top, bottom), 1, someValues)
		kernel.Axpy(span(grads, top*own.Dim, bottom*own.Dim), 1, someGrads)
		return err
	})
}

func (b *Blocks) fieldOfTile(ctx context.Context, player Player, opponent, own cloud.Cloud, values, grads []float64) error {
	if b.Field != nil {
		return b.Field(ctx, player, opponent, own.Points, values, grads)
	}
	memory := kernel.Borrow()
	defer memory.Return()
	var pair [2]cloud.Cloud
	pair[player], pair[player.Opponent()] = own, opponent
	payoffs := kernel.Dense(memory.Floats(own.Len()*opponent.Len()), pair[X].Len(), pair[Y].Len())
	err := b.Matrix(ctx, pair[X], pair[Y], payoffs.Data)
	if player == Y {
		payoffs = payoffs.T()
	}
	payoffs.Apply(values, opponent.Weights)
	return err
}

// differentiate takes the differences of many points in one call. Each point comes with a neighbour above it and one below,
// in each coordinate.
func (b *Blocks) differentiate(ctx context.Context, player Player, opponent cloud.Cloud, points, values, grads []float64) error {
	// The neighbours of one group of points take at most 16 MiB.
	const mostCoordinates = 1 << 21
	domain := b.Domains[player]
	dim := domain.Dim()
	stencil := 2*dim + 1
	group := min(len(points)/dim, max(1, mostCoordinates/(stencil*dim)))
	memory := kernel.Borrow()
	defer memory.Return()
	probes := cloud.Cloud{Dim: dim, Points: memory.Floats(group * stencil * dim)}
	probed := memory.Floats(group * stencil)
	for first := 0; first < len(points)/dim; first += group {
		count := min(group, len(points)/dim-first)
		for j := range count * stencil {
			copy(probes.Point(j), points[(first+j/stencil)*dim:])
		}
		for i := range count * dim {
			k, above := i%dim, i/dim*stencil+1+2*(i%dim)
			probes.Point(above)[k], probes.Point(above + 1)[k] = b.neighbours(domain, k, points[first*dim+i])
		}
		if err := b.sum(ctx, player, opponent, probes.Points[:count*stencil*dim], probed[:count*stencil], nil); err != nil {
			return err
		}
		for i := range count * dim {
			k, centre := i%dim, i/dim*stencil
			at := func(j int) sample { return sample{probes.Point(j)[k], probed[j]} }
			grads[first*dim+i] = slope(at(centre+2+2*k), at(centre), at(centre+1+2*k))
		}
		for i := 0; i < count && values != nil; i++ {
			values[first+i] = probed[i*stencil]
		}
	}
	return nil
}

// neighbours are the ends of a difference in one coordinate. They stay within its range, since a simulator may refuse any other
// point. A whole number has no slope, and so no neighbours.
func (b *Blocks) neighbours(domain cloud.Domain, coordinate int, z float64) (above, below float64) {
	within := domain.Range(coordinate)
	if domain.Whole(coordinate) {
		return z, z
	}
	// A narrow range far from the origin still needs a step that is well above the rounding of z.
	const leastStep = 1e-13
	step := max(b.Step*min(max(1, math.Abs(z)), within.Width()), leastStep*math.Abs(z))
	return min(z+step, max(z, within.Hi)), max(z-step, min(z, within.Lo))
}

// sample is a field's value at one place along a coordinate.
type sample struct{ at, value float64 }

// slope is a central difference, or a one-sided one where the field has no value on the other side.
func slope(below, centre, above sample) float64 {
	switch {
	case !finite(centre.value):
		return math.NaN()
	case finite(above.value) && !finite(below.value) && above.at > centre.at:
		below = centre
	case finite(below.value) && !finite(above.value) && below.at < centre.at:
		above = centre
	case above.at == below.at:
		return 0
	}
	return (above.value - below.value) / (above.at - below.at)
}

// check records the failure of a call in blocks, and spoils its results. A call that was only cut short has not failed.
func (f *Fields) check(err error, results ...[]float64) {
	if err == nil {
		return
	}
	filler := 0.0
	if !f.Interrupted() {
		f.fail(err)
		filler = math.NaN()
	}
	for _, numbers := range results {
		kernel.Fill(numbers, filler)
	}
}

// fillInBlocks is Matrix for a payoff that takes blocks.
func (f *Fields) fillInBlocks(matrix kernel.Matrix, x, y cloud.Cloud) {
	defer f.catch(matrix.Data, nil)
	if !f.halted() {
		f.evaluations.Add(int64(len(matrix.Data)))
		f.check(f.game.Payoff.Blocks.fill(f.context(), matrix, x, y), matrix.Data)
	}
	if bad := kernel.FirstNonFinite(matrix.Data); bad >= 0 && !f.lenient && f.Err() == nil {
		f.blame(&term{payoff: f.game.Payoff, atoms: onlyPoint(y, bad%y.Len())}, X, x.Point(bad/y.Len()))
	}
	if f.halted() {
		clear(matrix.Data)
	}
}

func onlyPoint(c cloud.Cloud, i int) cloud.Cloud { return cloud.Cloud{Dim: c.Dim, Points: c.Point(i)} }

package waves

import (
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
)

// The loss of a fit is half the mean square of what it leaves of the payoffs and of their slopes. In standard units those count alike.

// subtractQuadratic turns a batch into what ½·zᵀQz leaves of it.
func (b batch) subtractQuadratic(q kernel.Matrix) {
	memory := kernel.Borrow()
	defer memory.Return()
	slopes, squares := kernel.Dense(memory.Zeros(len(b.points.Data)), b.points.Rows, b.points.Cols), memory.Like(b.values)
	kernel.MulAdd(slopes, b.points, q)
	kernel.RowDots(squares, slopes.Data, b.points.Data)
	kernel.Axpy(b.values, -0.5, squares)
	b.subtractSlopes(slopes)
}

func (b batch) subtractSlopes(slopes kernel.Matrix) {
	if !b.hasSlopes {
		return
	}
	kernel.Axpy(b.slopes.Data, -1, slopes.Data)
	for i := range b.slopes.Rows {
		b.slopes.Row(i)[b.slopes.Cols-1] = 0
	}
}

// pullOnQuadratic sets dst to minus the loss's slope in Q, for a batch of residuals.
func (b batch) pullOnQuadratic(dst kernel.Matrix) {
	memory := kernel.Borrow()
	defer memory.Return()
	pulls := kernel.Dense(memory.Like(b.points.Data), b.points.Rows, b.points.Cols)
	for i, weight := range b.weights {
		kernel.Axpby(pulls.Row(i), weight, b.slopes.Row(i), weight*b.values[i]/2, b.points.Row(i))
	}
	clear(dst.Data)
	kernel.MulAdd(dst, pulls.T(), b.points)
	for k := range dst.Rows {
		for l := range k {
			mean := (dst.At(k, l) + dst.At(l, k)) / 2
			dst.Row(k)[l], dst.Row(l)[k] = mean, mean
		}
	}
}

// settleQuadratic gives Q its least loss, by conjugate gradients. The batch is residuals, and remains so.
func (b batch) settleQuadratic(q kernel.Matrix) {
	const mostRounds, settled = 150, 1e-24 // the second is a share of the first squared pull
	pull, direction := kernel.NewMatrix(q.Rows, q.Rows), kernel.NewMatrix(q.Rows, q.Rows)
	change := b
	change.slopes.Data, change.values = slices.Clone(b.slopes.Data), slices.Clone(b.values)
	var first, last float64
	for round := range mostRounds {
		b.pullOnQuadratic(pull)
		size, kept := kernel.Dot(pull.Data, pull.Data), 0.0
		if round == 0 {
			first = size
		} else {
			kept = size / last
		}
		const roundingOnly = 1e-12 // of the loss; a smaller gain is lost among the residuals' noise
		if !(size > settled*first && size > roundingOnly*b.meanSquare()) {
			return
		}
		last = size
		kernel.Axpby(direction.Data, 1, pull.Data, kept, direction.Data)

		clear(change.slopes.Data)
		clear(change.values)
		change.subtractQuadratic(direction)
		length := size / change.meanSquare()
		kernel.Axpy(q.Data, length, direction.Data)
		kernel.Axpy(b.slopes.Data, length, change.slopes.Data)
		kernel.Axpy(b.values, length, change.values)
	}
}

// phases are the cosine and the sine of each wave at each pair of a batch, with a row for each wave.
type phases struct{ cosines, sines kernel.Matrix }

// subtractWaves turns a batch into what the waves leave of it.
func (b batch) subtractWaves(t terms, memory *kernel.Arena) phases {
	count, pairs := len(t.amplitudes), b.points.Rows
	sines := kernel.Dense(memory.Zeros(count*pairs), count, pairs)
	cosines := kernel.Dense(memory.Floats(count*pairs), count, pairs)
	kernel.MulAdd(sines, t.frequencies, b.points.T())
	kernel.Cos.Apply(cosines.Data, sines.Data)
	kernel.Sin.Apply(sines.Data, sines.Data)

	scaled := kernel.Dense(memory.Like(t.frequencies.Data), count, t.frequencies.Cols)
	for k, amplitude := range t.amplitudes {
		kernel.Axpy(b.values, -amplitude, cosines.Row(k))
		kernel.Mul.Apply(scaled.Row(k), t.frequencies.Row(k), []float64{-amplitude})
	}
	if b.hasSlopes {
		slopes := kernel.Dense(memory.Zeros(len(b.points.Data)), pairs, b.points.Cols)
		kernel.MulAdd(slopes, sines.T(), scaled)
		b.subtractSlopes(slopes)
	}
	return phases{cosines, sines}
}

// subtract turns a batch of any size into what a fit leaves of it.
func (b batch) subtract(t terms) {
	const pairsAtOnce = 256
	for lo := 0; lo < len(b.values); lo += pairsAtOnce {
		memory, part := kernel.Borrow(), b.part(lo, min(lo+pairsAtOnce, len(b.values)))
		part.subtractWaves(t, memory)
		part.subtractQuadratic(t.quadratic)
		memory.Return()
	}
}

// slopeOfLoss sets dst, for a batch of equal weights. It overwrites the batch.
func (b batch) slopeOfLoss(t, dst terms) {
	memory := kernel.Borrow()
	defer memory.Return()
	at := b.subtractWaves(t, memory)
	b.subtractQuadratic(t.quadratic)
	b.pullOnQuadratic(dst.quadratic)
	kernel.Scale(dst.quadratic.Data, -1)

	// along has each residual slope along each wave. It then becomes the slope in each angle, over the wave's amplitude.
	along := kernel.Dense(memory.Zeros(len(at.sines.Data)), at.sines.Rows, at.sines.Cols)
	clear(dst.frequencies.Data)
	if b.hasSlopes {
		kernel.MulAdd(along, t.frequencies, b.slopes.T())
		kernel.MulAdd(dst.frequencies, at.sines, b.slopes)
	}
	weight := b.weights[0]
	for k := range t.amplitudes {
		row, cosines, sines := along.Row(k), at.cosines.Row(k), at.sines.Row(k)
		dst.amplitudes[k] = weight * (kernel.Dot(sines, row) - kernel.Dot(cosines, b.values))
		kernel.Mul.Apply(row, row, cosines)
		kernel.Mul.Apply(sines, sines, b.values)
		kernel.Axpy(row, 1, sines)
	}
	kernel.MulAdd(dst.frequencies, along, b.points)
	for k, amplitude := range t.amplitudes {
		kernel.Scale(dst.frequencies.Row(k), weight*amplitude)
	}
}

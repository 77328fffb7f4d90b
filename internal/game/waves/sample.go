package waves

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Sample is pairs with their payoffs, and perhaps with the gradients there. Each point is an x and then a y.
type Sample struct {
	Dims                  [2]int
	Points, Values, Grads []float64
}

// Len is the number of pairs.
func (s Sample) Len() int { return len(s.Values) }

// Joined is both samples.
func (s Sample) Joined(later Sample) Sample {
	return Sample{later.Dims, slices.Concat(s.Points, later.Points), slices.Concat(s.Values, later.Values), slices.Concat(s.Grads, later.Grads)}
}

func (s Sample) dim() int { return s.Dims[0] + s.Dims[1] }

// frameOf makes the last pairs' means 0 and their standard deviations 1.
func (s Sample) frameOf(last int) frame {
	recent := cloud.Cloud{Dim: s.dim(), Points: s.Points[(s.Len()-last)*s.dim():]}
	f := frame{centres: recent.Mean()}
	for k, centre := range f.centres {
		along := recent.Marginal(k).Points
		kernel.Sub.Apply(along, along, []float64{centre})
		unit := math.Sqrt(kernel.Dot(along, along) / float64(last))
		if unit <= 1e-12*math.Abs(centre) { // the coordinate cannot move
			unit = 1
		}
		f.units = append(f.units, unit)
	}
	return f
}

// batch is some pairs in a frame. Each row of points ends in a 1, and each of slopes in a 0.
type batch struct {
	points, slopes  kernel.Matrix
	values, weights []float64
	hasSlopes       bool
}

func newBatch(pairs, dim int, hasSlopes bool) batch {
	points, slopes := kernel.NewMatrix(pairs, dim+1), kernel.NewMatrix(pairs, dim+1)
	return batch{points, slopes, make([]float64, pairs), make([]float64, pairs), hasSlopes}
}

// in weighs each pair by how near it is to the frame's centre. Far pairs still count a little, so that a far well is not forgotten.
func (s Sample) in(f frame) batch {
	const usualSquare = 2 // of a standard coordinate; hardly any pair in many variables has a larger mean
	dim := s.dim()
	b := newBatch(s.Len(), dim, s.Grads != nil)
	copy(b.values, s.Values)
	for i := range b.values {
		z := b.points.Row(i)[:dim]
		kernel.Sub.Apply(z, s.Points[i*dim:][:dim], f.centres)
		kernel.Div.Apply(z, z, f.units)
		b.points.Row(i)[dim] = 1
		if b.hasSlopes {
			kernel.Mul.Apply(b.slopes.Row(i)[:dim], s.Grads[i*dim:][:dim], f.units)
		}
		const tail = 9 // three deviations, for a game in few variables
		distance := max(1, kernel.Dot(z, z)/(usualSquare*float64(dim)+tail))
		b.weights[i] = math.Pow(distance, -3)
	}
	kernel.Scale(b.weights, 1/kernel.Sum(b.weights))
	return b
}

// take fills a batch with some pairs of another, at equal weights.
func (b batch) take(from batch, places []int) {
	for i, place := range places {
		copy(b.points.Row(i), from.points.Row(place))
		copy(b.slopes.Row(i), from.slopes.Row(place))
		b.values[i], b.weights[i] = from.values[place], 1/float64(len(places))
	}
}

// part shares the batch's memory.
func (b batch) part(lo, hi int) batch {
	rows := func(m kernel.Matrix) kernel.Matrix { return kernel.Dense(m.Data[lo*m.Cols:hi*m.Cols], hi-lo, m.Cols) }
	return batch{rows(b.points), rows(b.slopes), b.values[lo:hi], b.weights[lo:hi], b.hasSlopes}
}

// meanSquare is that of the values and the slopes together.
func (b batch) meanSquare() (total float64) {
	for i, weight := range b.weights {
		total += weight * (b.values[i]*b.values[i] + kernel.Dot(b.slopes.Row(i), b.slopes.Row(i)))
	}
	return total
}

package games

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/cubic"
	"github.com/papal-go/papal/internal/base/kernel"
)

// gridKernel is the Gaussian kernel between a grid's nodes, interpolated on both sides.
type gridKernel struct {
	grid *cubic.Grid
	axes []kernel.Matrix // the kernel along each axis, which it is the product of
}

func newGridKernel(ranges []cloud.Range, width float64) (finiteKernel, error) {
	// Three nodes to a width resolve a Gaussian. The limit keeps a grid in the plane affordable.
	const nodesPerWidth, mostNodes = 3, 512
	nodes := 0.0
	for _, r := range ranges {
		nodes = max(nodes, nodesPerWidth*r.Width()/width+4)
	}
	if nodes > mostNodes {
		return nil, fmt.Errorf("the width %g is too small: the data may span at most %d widths", width,
			(mostNodes-4)/nodesPerWidth)
	}
	side := int(nodes)
	k := gridKernel{grid: cubic.NewGrid(ranges, side)}
	for _, r := range ranges {
		axis := kernel.NewMatrix(side, side)
		for i := range axis.Data {
			distance := float64(i/side-i%side) * r.Width() / float64(side-1) / width
			axis.Data[i] = math.Exp(-min(distance*distance/2, 100)) // clear of subnormal products
		}
		k.axes = append(k.axes, axis)
	}
	return k, nil
}

func (k gridKernel) embed(atoms cloud.Cloud) []float64 {
	memory := kernel.Borrow()
	defer memory.Return()
	n, side := k.grid.Nodes.Len(), k.axes[0].Rows
	masses, sum := memory.Zeros(n), make([]float64, n, n+1)
	for j := range atoms.Len() {
		k.grid.Deposit(masses, atoms.Point(j), atoms.Weight(j))
	}
	if len(k.axes) == 1 {
		k.axes[0].Apply(sum, masses)
		return sum
	}
	half := kernel.Dense(memory.Zeros(n), side, side)
	kernel.MulAdd(half, k.axes[0], kernel.Dense(masses, side, side))
	kernel.MulAdd(kernel.Dense(sum, side, side), half, k.axes[1])
	return sum
}

func (k gridKernel) eval(sum, points, values, grads []float64) {
	if done := k.grid.Interpolate(sum, points, values, grads); done < len(values) {
		kernel.Fill(values[done:], math.NaN()) // outside the game's domain
	}
}

// waveKernel is the mean of cos(ω·(z − z′)) over random frequencies ω.
type waveKernel struct{ frequencies kernel.Matrix }

// waves is the number of random Fourier features. The kernel's error is about one over its root.
const waves = 256

func newWaveKernel(dim int, width float64) finiteKernel {
	k := waveKernel{kernel.NewMatrix(dim, waves)}
	rng := kernel.Key(0).Named("waves").Rand()
	for i := range k.frequencies.Data {
		k.frequencies.Data[i] = rng.NormFloat64() / width
	}
	return k
}

// each passes the cosines and sines of each run of points, a row for each point.
func (k waveKernel) each(points []float64, visit func(first int, cos, sin kernel.Matrix)) {
	// Points are taken a few at a time, so that their waves stay in cache.
	const run = 8
	memory := kernel.Borrow()
	defer memory.Return()
	cosines := memory.Floats(run * waves)
	sines := memory.Floats(run * waves)
	dim := k.frequencies.Rows
	for first := 0; first < len(points)/dim; first += run {
		n := min(run, len(points)/dim-first)
		cos := kernel.Dense(cosines, n, waves)
		sin := kernel.Dense(sines, n, waves)
		clear(sin.Data)
		kernel.MulAdd(sin, kernel.Dense(points[first*dim:], n, dim), k.frequencies)
		kernel.Cos.Apply(cos.Data, sin.Data)
		kernel.Sin.Apply(sin.Data, sin.Data)
		visit(first, cos, sin)
	}
}

func (k waveKernel) embed(atoms cloud.Cloud) []float64 {
	sum := make([]float64, 2*waves, 2*waves+1)
	k.each(atoms.Points, func(first int, cos, sin kernel.Matrix) {
		for i := range cos.Rows {
			kernel.Axpy(sum[:waves], atoms.Weight(first+i)/waves, cos.Row(i))
			kernel.Axpy(sum[waves:], atoms.Weight(first+i)/waves, sin.Row(i))
		}
	})
	return sum
}

func (k waveKernel) eval(sum, points, values, grads []float64) {
	k.each(points, func(first int, cos, sin kernel.Matrix) {
		for i := range cos.Rows {
			c, s := cos.Row(i), sin.Row(i)
			values[first+i] = kernel.Dot(c, sum) + kernel.Dot(s, sum[waves:])
			if grads != nil {
				kernel.Mul.Apply(c, c, sum[waves:2*waves])
				kernel.Mul.Apply(s, s, sum[:waves])
				kernel.Sub.Apply(c, c, s)
				k.frequencies.Apply(grads[(first+i)*k.frequencies.Rows:], c)
			}
		}
	})
}

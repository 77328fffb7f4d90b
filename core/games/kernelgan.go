package games

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// KernelGAN is a GAN whose generator must be a mixture. A generator particle is a
// point θ, and a critic particle (c, a) a signed bump:
//
//	f(θ; c, a) = tanh(a)·(k(θ − c) − mean over the data u of k(u − c))
//
// k is a Gaussian kernel of the given width. With one or two dimensions it is
// tabulated, to about 1e-3, and the players are on a box round the data. With more it
// is replaced by 256 random Fourier waves. The game is unregularised, on boxes.
func KernelGAN(data cloud.Cloud, width float64) (core.Game, error) {
	data, err := data.Normalised()
	if err != nil {
		return core.Game{}, fmt.Errorf("the data: %w", err)
	}
	if !(width > 0) || math.IsInf(width, 0) {
		return core.Game{}, fmt.Errorf("the width is %v; it must be positive and finite", width)
	}
	ranges := make([]cloud.Range, data.Dim)
	for k := range ranges {
		lo, hi := kernel.Bounds(data.Marginal(k).Points)
		ranges[k] = cloud.Range{Lo: lo - width/4, Hi: hi + width/4}
	}
	g := &kernelGAN{dim: data.Dim}
	if data.Dim > 2 {
		g.kernel = newWaveKernel(data.Dim, width)
	} else {
		g.kernel, err = newGridKernel(ranges, width)
	}
	if err != nil {
		return core.Game{}, err
	}
	g.data = g.kernel.embed(data)
	return core.Game{
		Payoff: g,
		X:      cloud.Box(ranges...),
		Y:      cloud.Box(append(ranges, cloud.Range{Lo: -3, Hi: 3})...),
	}, nil
}

// finiteKernel is a symmetric kernel whose sums Σ w_j·k(· − z_j) form a vector space
// of modest size.
type finiteKernel interface {
	embed(atoms cloud.Cloud) []float64
	// eval sets values, and grads unless that is nil.
	eval(sum, points, values, grads []float64)
}

type kernelGAN struct {
	dim    int
	kernel finiteKernel
	data   []float64 // the data's embedding
}

func (g *kernelGAN) Dim(player core.Player) int { return g.dim + int(player) }

func (g *kernelGAN) Value(x, y []float64) float64 { return valueByMoments(g, x, y) }

func (g *kernelGAN) Gradient(x, y, gradX, gradY []float64) { gradientByMoments(g, x, y, gradX, gradY) }

// split separates critic particles into their centres c and their signs tanh(a).
func (g *kernelGAN) split(points []float64, memory *kernel.Arena) (centres, signs []float64) {
	n := len(points) / (g.dim + 1)
	centres, signs = memory.Floats(n*g.dim), memory.Floats(n)
	for i := range n {
		for k, v := range points[i*(g.dim+1):][:g.dim] {
			centres[i*g.dim+k] = v
		}
		signs[i] = points[i*(g.dim+1)+g.dim]
	}
	kernel.Tanh.Apply(signs, signs)
	return centres, signs
}

// Moments is a sum of kernels: for the generator, less the data's; for the critic,
// followed by its mean over the data.
func (g *kernelGAN) Moments(player core.Player, strategy cloud.Cloud) []float64 {
	if player == core.X {
		sum := g.kernel.embed(strategy)
		kernel.Axpy(sum, -kernel.Sum(strategy.Masses()), g.data)
		return sum
	}
	memory := kernel.Borrow()
	defer memory.Return()
	centres, weights := g.split(strategy.Points, memory)
	kernel.Mul.Apply(weights, weights, strategy.Masses())
	ofData := memory.Like(weights)
	g.kernel.eval(g.data, centres, ofData, nil)
	return append(g.kernel.embed(cloud.Cloud{Dim: g.dim, Points: centres, Weights: weights}),
		kernel.Dot(weights, ofData))
}

func (g *kernelGAN) MomentField(player core.Player, moments, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	heights := memory.Floats(len(points) / g.Dim(player))
	if player == core.X {
		g.kernel.eval(moments, points, heights, grads)
		kernel.Sub.Apply(values, heights, moments[len(moments)-1:])
		return
	}
	centres, signs := g.split(points, memory)
	var slopes []float64
	if grads != nil {
		slopes = memory.Like(centres)
	}
	g.kernel.eval(moments, centres, heights, slopes)
	kernel.Mul.Apply(values, signs, heights)
	for i := 0; grads != nil && i < len(signs); i++ {
		grad := grads[i*(g.dim+1):]
		for k, slope := range slopes[i*g.dim:][:g.dim] {
			grad[k] = signs[i] * slope
		}
		grad[g.dim] = (1 - signs[i]*signs[i]) * heights[i]
	}
}

// Package fitted stands in for a payoff that is dear or noisy. It fits a Gaussian process to the pairs so far, chooses the next pairs
// where they matter to an equilibrium, and says how far the fit can be trusted.
package fitted

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
	"github.com/papal-go/papal/internal/base/parallel"
)

const (
	// mostDim is that of a player. Past it, a few thousand pairs say little about a payoff.
	mostDim = 4
	// MostPairs keeps a factorisation within a tenth of a second and 40 MB.
	MostPairs = 2200
	// MostKept is the limit for a solve that goes on from an earlier one. It takes six times as long.
	MostKept = 4000
	// leastNugget keeps the weights of a fit small enough for its values to hold about ten digits.
	leastNugget = 1e-11
)

// Applies reports a game whose players each have a few continuous variables, within bounds.
func Applies(game core.Game) bool {
	suits := func(d cloud.Domain) bool {
		return d.Bounded() && d.Dim() <= mostDim && d.Wholes() == 0 && !d.Periodic()
	}
	return suits(game.X) && suits(game.Y)
}

// Process is the payoffs that are known, and a prior that suits them. Its kernel is a Gaussian, with a length for each coordinate.
type Process struct {
	domains [2]cloud.Domain
	workers int
	pairs   [2]cloud.Cloud // the i-th points of both make a pair
	payoffs []float64
	prior   prior
	work    []float64
}

// prior holds the logarithm of each coordinate's length, in widths of its range, with x's first. Its last entry is that of the
// nugget: the variance of what the kernel cannot follow, over that of the rest.
type prior []float64

func (h prior) nugget() float64 { return max(math.Exp(h[len(h)-1]), leastNugget) }

// NewProcess knows no pair yet.
func NewProcess(game core.Game, workers int) *Process {
	const firstLength, firstNugget = 0.5, 1e-4
	g := &Process{domains: [2]cloud.Domain{game.X, game.Y}, workers: workers}
	g.pairs = [2]cloud.Cloud{{Dim: game.X.Dim()}, {Dim: game.Y.Dim()}}
	g.prior = append(slices.Repeat(prior{math.Log(firstLength)}, game.X.Dim()+game.Y.Dim()), math.Log(firstNugget))
	return g
}

// Len is the pairs that are known.
func (g *Process) Len() int { return len(g.payoffs) }

// Add takes the payoff of a pair.
func (g *Process) Add(x, y []float64, payoff float64) {
	g.pairs[core.X].Points = append(g.pairs[core.X].Points, x...)
	g.pairs[core.Y].Points = append(g.pairs[core.Y].Points, y...)
	g.payoffs = append(g.payoffs, payoff)
}

// framesFor measures each coordinate in its length.
func (g *Process) framesFor(h prior) (frames [2]frame) {
	for p, domain := range g.domains {
		frames[p] = frame{origin: domain.Centre()}
		for k := range domain.Dim() {
			length := math.Exp(h[p*g.domains[core.X].Dim()+k]) * domain.Range(k).Width()
			frames[p].scales = append(frames[p].scales, 1/max(length, math.Sqrt(kernel.SmallestNormal)))
		}
	}
	return frames
}

// factor is the Cholesky factor L of the pairs' covariance. Below it come L⁻¹ times the centred payoffs, and L⁻¹ times some further
// rows. It is valid until the next.
func (g *Process) factor(h prior, further kernel.Matrix) (_ kernel.Matrix, ok bool) {
	n, frames := g.Len(), g.framesFor(h)
	g.work = kernel.Resize(g.work, (n+1+further.Rows)*n)
	m := kernel.Dense(g.work, n+1+further.Rows, n)
	var columns [][]float64
	for p, own := range g.pairs {
		scaled := cloud.Cloud{Dim: own.Dim, Points: frames[p].of(own.Points)}
		for k := range own.Dim {
			columns = append(columns, scaled.Marginal(k).Points)
		}
	}
	const rowsAtOnce = 32
	parallel.Blocks(g.workers, n, rowsAtOnce, func(_, lo, hi int) {
		offsets := make([]float64, hi)
		for i := lo; i < hi; i++ {
			clear(m.Row(i))
			row, offsets := m.Row(i)[:i+1], offsets[:i+1]
			for _, column := range columns {
				kernel.Sub.Apply(offsets, column[:i+1], column[i:i+1])
				kernel.Mul.Apply(offsets, offsets, offsets)
				kernel.Axpy(row, -0.5, offsets)
			}
			// Products of smaller entries would be subnormal, and slow.
			const leastExponent = -50
			kernel.Max.Apply(row, row, []float64{leastExponent})
			kernel.Exp.Apply(row, row)
			row[i] += h.nugget()
		}
	})
	kernel.Sub.Apply(m.Row(n), g.payoffs, []float64{g.mean()})
	copy(g.work[(n+1)*n:], further.Data)
	return m, linear.CholeskyInBlocks(m, g.workers)
}

func (g *Process) mean() float64 { return kernel.Sum(g.payoffs) / float64(g.Len()) }

// surprise is minus the logarithm of the payoffs' likelihood, with the prior's variance at its best.
func (g *Process) surprise(h prior) float64 {
	m, ok := g.factor(h, kernel.Matrix{})
	if !ok {
		return math.Inf(1)
	}
	innovations := m.Row(g.Len())
	total := float64(g.Len()) / 2 * math.Log(max(kernel.Dot(innovations, innovations), kernel.SmallestNormal))
	for i := range g.Len() {
		total += math.Log(m.At(i, i))
	}
	return total
}

// Learn improves the prior by some sweeps of a pattern search, whose first stride is a logarithm.
func (g *Process) Learn(ctx context.Context, sweeps int, stride float64) {
	g.learn(ctx, sweeps, stride, true)
}

// Relearn follows some more pairs. Each trial now takes longer, so it moves only the nugget, and all the lengths together.
func (g *Process) Relearn(ctx context.Context) {
	const stride = 0.15
	g.learn(ctx, 1, stride, false)
}

func (g *Process) learn(ctx context.Context, sweeps int, stride float64, eachLength bool) {
	const (
		nuggetStrides = 6 // it ranges over far more decades than a length
		leastGain     = 1 // a smaller one is chance
		longest       = 3 // the logarithm of a length at which its coordinate is all but linear
	)
	lengths := len(g.prior) - 1
	moves := []prior{append(slices.Repeat(prior{1}, lengths), 0), append(make(prior, lengths), -nuggetStrides)}
	for k := 0; k < lengths && eachLength; k++ {
		moves = append(moves, make(prior, lengths+1))
		moves[len(moves)-1][k] = 1
	}
	least := g.surprise(g.prior)
	try := func(move prior, step float64) (hasGained bool) {
		next := slices.Clone(g.prior)
		kernel.Axpy(next, step, move)
		next[lengths] = math.Log(next.nugget())
		if ctx.Err() != nil || slices.Max(next[:lengths]) > longest || slices.Equal(next, g.prior) {
			return false
		}
		surprise := g.surprise(next)
		if surprise < least-leastGain {
			g.prior, least, hasGained = next, surprise, true
		}
		return hasGained
	}
	for range sweeps {
		for _, move := range moves {
			step := stride
			if !try(move, step) {
				step = -stride
			}
			for try(move, step) {
			}
		}
		stride /= 2
	}
}

// Fit is the mean of the payoff, given the pairs.
func (g *Process) Fit() (*Model, error) {
	m, ok := g.factor(g.prior, kernel.Matrix{})
	for nugget := &g.prior[len(g.prior)-1]; !ok && *nugget < 0; { // rounding has outweighed it
		*nugget++
		m, ok = g.factor(g.prior, kernel.Matrix{})
	}
	if !ok {
		return nil, errors.New("no model fits the payoffs")
	}
	n := g.Len()
	model := &Model{frames: g.framesFor(g.prior), weights: slices.Clone(m.Row(n)), mean: g.mean()}
	model.variance = kernel.Dot(model.weights, model.weights) / float64(n)
	model.Residual = math.Sqrt(model.variance * g.prior.nugget())
	for i := n - 1; i >= 0; i-- {
		model.weights[i] /= m.At(i, i)
		kernel.Axpy(model.weights[:i], -model.weights[i], m.Row(i))
	}
	for p, own := range g.pairs {
		model.centres[p] = kernel.Dense(model.frames[p].of(own.Points), n, own.Dim)
	}
	return model, nil
}

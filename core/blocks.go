package core

import (
	"cmp"
	"context"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Blockwise is a Payoff for which each call is dear, as when another process or a device computes it. It gets a few large
// blocks of points in place of many small ones. It may fail, and is told when to give up. Embed a [BlockFunc] to make one.
type Blockwise interface {
	Payoff
	InBlocks() BlockFunc
}

// BlockFunc makes a [Blockwise] payoff of functions. They are called from several goroutines at once, and must not change
// or keep their points. Their first error ends the solve, which returns it.
type BlockFunc struct {
	// Matrix sets payoffs to f at every pair of points, with a row for each of x's. It is required.
	Matrix func(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error
	// Field is [Batched.Field], for an opponent whose weights are given but need not sum to 1. values is never nil.
	// Without it, fields are summed from Matrix, and gradients come from differences.
	Field func(ctx context.Context, player Player, opponent cloud.Cloud, points, values, grads []float64) error
	// Facing is [Fields.Facing], for strategies whose weights are given. It is optional, and halves the calls of a method for large games.
	Facing func(ctx context.Context, strategies [2]cloud.Cloud, values, grads [2][]float64) error
	// Pairs is [Fields.Pairs]. It is optional, and saves a call for each pair that a model is fitted to.
	Pairs func(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error
	// NoGradient says that Field gives values only. Gradients then come from differences, for many points in one call.
	NoGradient bool
	// MostPairs bounds the pairs of one call, and so its memory. 0 is 131,072, or fewer past 32 coordinates.
	// Package solve asks for fewer where so many would take long.
	MostPairs int
	// Precision is the error of a value, as a share of how much the payoff varies. It sets the step of a difference.
	// 0 is that of float64.
	Precision float64
}

// InBlocks implements Blockwise.
func (b BlockFunc) InBlocks() BlockFunc { return b }

// Value implements Payoff. It is NaN if Matrix fails.
func (b BlockFunc) Value(x, y []float64) float64 {
	payoff := []float64{0}
	if b.Matrix(context.Background(), onePoint(x), onePoint(y), payoff) != nil {
		return math.NaN()
	}
	return payoff[0]
}

// Gradient implements Payoff. It is NaN if a function fails.
func (b BlockFunc) Gradient(x, y, gradX, gradY []float64) {
	points, grads := [2][]float64{x, y}, [2][]float64{gradX, gradY}
	blocks := b.over(Game{X: cloud.Real(len(x)), Y: cloud.Real(len(y))})
	for _, p := range [...]Player{X, Y} {
		if blocks.Eval(context.Background(), p.inner(), onePoint(points[p.Opponent()]), points[p], nil, grads[p]) != nil {
			kernel.Fill(grads[p], math.NaN())
		}
	}
}

func onePoint(point []float64) cloud.Cloud { return cloud.Cloud{Dim: len(point), Points: point} }

// over is the payoff as package field takes it, on a game's domains.
func (b BlockFunc) over(game Game) *field.Blocks {
	const (
		// An array with a number for each pair then takes 1 MiB, and one with a gradient for each takes 32 MiB at most.
		usualPairs, mostCoordinates = 1 << 17, 1 << 22
		// Its cube root is the step of Func's differences.
		finestPrecision = 1e-18
	)
	dim := max(game.X.Dim(), game.Y.Dim())
	blocks := &field.Blocks{
		Matrix:        b.Matrix,
		Facing:        b.Facing,
		Pairs:         b.Pairs,
		MostFacing:    cmp.Or(b.MostPairs, usualPairs),
		ByDifferences: b.NoGradient || b.Field == nil,
		MostPairs:     max(1, min(cmp.Or(b.MostPairs, min(usualPairs, mostCoordinates/dim)), game.Ledger.Piece())),
		Ledger:        game.Ledger,
		Step:          math.Cbrt(max(b.Precision, finestPrecision)),
		Domains:       [2]cloud.Domain{game.X, game.Y},
	}
	if b.Field != nil {
		blocks.Field = func(ctx context.Context, p field.Player, opponent cloud.Cloud, points, values, grads []float64) error {
			return b.Field(ctx, Player(p), opponent, points, values, grads)
		}
	}
	return blocks
}

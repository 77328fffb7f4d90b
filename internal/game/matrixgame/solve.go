// Package matrixgame solves finite zero-sum games.
//
// It uses an interior-point method, to which repeated rows and ties are no trouble.
// The games that arise from smooth payoffs are nearly all degenerate in that way.
package matrixgame

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
)

// Solution is a pair of mixed strategies with their certificate.
type Solution struct {
	Rows, Columns []float64 // the row player minimises
	Lower, Upper  float64   // what each guarantees; the value lies between
}

// Solve returns the best pair that it finds, usually within 1e-10 of the matrix's
// range. The matrix must be finite. It stops early when ctx ends.
func Solve(ctx context.Context, payoff kernel.Matrix, workers int) Solution {
	lo, hi := kernel.Bounds(payoff.Data)
	if payoff.Rows > payoff.Cols { // either way, the entries are scaled into [1, 2]
		return solveAbout(ctx, payoff, hi, hi-lo, workers)
	}
	return solveAbout(ctx, payoff, lo, hi-lo, workers)
}

// solveAbout scales an entry of offset to 1, and one that differs by size to 0 or 2. The game's value must then be positive.
func solveAbout(ctx context.Context, payoff kernel.Matrix, offset, size float64, workers int) Solution {
	// An interior-point method gains about a digit in each iteration, and float64 ends near this share of the size.
	const usualIterations, tolerance = 60, 1e-12
	const rising, iterationsForEachDigit = 15, 4 // the first need not gain; larger entries than the size take more
	view, scale := payoff, 1/max(size, 1e-300)
	flipped := payoff.Rows > payoff.Cols // the player who has fewer strategies gets the rows
	if flipped {
		view, scale = payoff.T(), -scale
	}
	a := kernel.NewMatrix(view.Rows, view.Cols)
	for i := range a.Rows {
		for j := range a.Cols {
			a.Row(i)[j] = 1 + scale*(view.At(i, j)-offset)
		}
	}

	lp := newProgram(a, workers)
	var best Solution
	best.Lower, best.Upper = math.Inf(-1), math.Inf(1)
	least, most := kernel.Bounds(a.Data)
	extra := iterationsForEachDigit * int(math.Log10(max(most, -least, 1)))
	for iteration, stalled := 0, 0; iteration < usualIterations+extra && stalled < 4; iteration++ {
		p, q := normalised(lp.x), normalised(lp.y)
		if flipped {
			p, q = q, p
		}
		stalled++
		if best.offer(payoff, p, q) || iteration < rising+extra {
			stalled = 0
		}
		if best.Upper-best.Lower <= tolerance*size || ctx.Err() != nil || !lp.step() {
			break
		}
	}
	// What the barrier leaves on losing strategies is noise; it goes unless that costs.
	slack := max(best.Upper-best.Lower, tolerance*size)
	for _, least := range []float64{1e-5, 1e-7, 1e-9} {
		trial := Solution{Lower: best.Lower - slack, Upper: best.Upper + slack}
		trial.offer(payoff, above(best.Rows, least), above(best.Columns, least))
		if trial.Rows != nil && trial.Columns != nil {
			return trial
		}
	}
	return best
}

// offer keeps each strategy that guarantees more than the one held.
func (s *Solution) offer(payoff kernel.Matrix, rows, columns []float64) (improved bool) {
	byColumn := make([]float64, payoff.Cols)
	byRow := make([]float64, payoff.Rows)
	payoff.T().Apply(byColumn, rows)
	payoff.Apply(byRow, columns)
	if upper := slices.Max(byColumn); upper < s.Upper {
		s.Rows, s.Upper, improved = rows, upper, true
	}
	if lower := slices.Min(byRow); lower > s.Lower {
		s.Columns, s.Lower, improved = columns, lower, true
	}
	return improved
}

func normalised(v []float64) []float64 {
	out := make([]float64, len(v))
	kernel.Div.Apply(out, v, []float64{kernel.Sum(v)})
	return out
}

func above(weights []float64, least float64) []float64 {
	kept := slices.Clone(weights)
	for i, w := range kept {
		if w < least {
			kept[i] = 0
		}
	}
	return normalised(kept)
}

// program is max Σx with Aᵀx + s = 1, and its dual min Σy with Ay − z = 1, all non-negative.
type program struct {
	linear.Complementary // the values are x and then y, and the slacks z and then s
	x, z, y, s           []float64
	a                    kernel.Matrix
	normal               *linear.Normal
}

func newProgram(a kernel.Matrix, workers int) *program {
	lp := &program{a: a, normal: linear.NewNormal(a, workers)}
	lp.Complementary, lp.x, lp.z, lp.y, lp.s = lp.unknowns()
	// With entries from 1 to 2, this start is near the middle of both feasible sets.
	kernel.Fill(lp.x, 0.4/float64(a.Rows))
	kernel.Fill(lp.y, 1.2/float64(a.Cols))
	kernel.Fill(lp.Slacks, 0.5)
	return lp
}

// unknowns are zeros, with their four parts.
func (lp *program) unknowns() (all linear.Complementary, x, z, y, s []float64) {
	n, m := lp.a.Rows, lp.a.Cols
	all = linear.Complementary{Values: make([]float64, n+m), Slacks: make([]float64, n+m)}
	return all, all.Values[:n], all.Slacks[:n], all.Values[n:], all.Slacks[n:]
}

// step reports false on breakdown.
func (lp *program) step() bool {
	lp.factorise()
	return linear.Mehrotra{Direction: lp.direction, OfReach: 0.99}.Step(lp.Complementary)
}

// direction is Newton's, toward products x·z and y·s that equal the targets.
func (lp *program) direction(targets []float64) linear.Complementary {
	n, m := len(lp.x), len(lp.y)
	change, dx, dz, dy, ds := lp.unknowns()
	used := make([]float64, m)
	residual := make([]float64, n)
	next := make([]float64, m)
	lp.a.T().Apply(used, lp.x)
	// Each round solves for what the last left of Ay − z = 1, which refines dx.
	const rounds = 3
	for round := 0; ; round++ {
		lp.a.T().Apply(ds, dx)
		for j := range m {
			ds[j] = 1 - used[j] - lp.s[j] - ds[j]
			next[j] = (targets[n+j] - lp.y[j]*ds[j]) / lp.s[j]
			dy[j] = next[j] - lp.y[j]
		}
		lp.a.Apply(residual, next)
		for i := range n {
			dz[i] = (targets[i]-lp.z[i]*dx[i])/lp.x[i] - lp.z[i]
			residual[i] = 1 + lp.z[i] + dz[i] - residual[i]
		}
		if round == rounds {
			return change
		}
		lp.normal.Solve(residual)
		kernel.Axpy(dx, 1, residual)
	}
}

// factorise takes the Cholesky factor of A·diag(y/s)·Aᵀ + diag(z/x).
func (lp *program) factorise() {
	diagonal, weights := make([]float64, len(lp.x)), make([]float64, len(lp.y))
	kernel.Div.Apply(diagonal, lp.z, lp.x)
	kernel.Div.Apply(weights, lp.y, lp.s)
	lp.normal.Factorise(diagonal, weights)
}

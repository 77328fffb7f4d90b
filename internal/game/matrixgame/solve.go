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
	"github.com/papal-go/papal/internal/base/parallel"
)

// Solution is a pair of mixed strategies with their certificate.
type Solution struct {
	Rows, Columns []float64 // the row player minimises
	Lower, Upper  float64   // what each guarantees; the value lies between
}

// Solve returns the best pair that it finds, usually within 1e-10 of the matrix's
// range. The matrix must be finite. It stops early when ctx ends.
func Solve(ctx context.Context, payoff kernel.Matrix, workers int) Solution {
	// An interior-point method gains about a digit in each iteration, and float64 ends near this share of the
	// range.
	const maxIterations, tolerance = 60, 1e-12
	lo, hi := kernel.Bounds(payoff.Data)
	// Scaled into [1, 2], with the player who has fewer strategies as the rows.
	view, offset, scale := payoff, lo, 1/max(hi-lo, 1e-300)
	flipped := payoff.Rows > payoff.Cols
	if flipped {
		view, offset, scale = payoff.T(), hi, -scale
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
	for iteration, stalled := 0, 0; iteration < maxIterations && stalled < 4; iteration++ {
		p, q := normalised(lp.x), normalised(lp.y)
		if flipped {
			p, q = q, p
		}
		stalled++
		if best.offer(payoff, p, q) || iteration < 15 {
			stalled = 0
		}
		if best.Upper-best.Lower <= tolerance*(hi-lo) || ctx.Err() != nil || !lp.step() {
			break
		}
	}
	// What the barrier leaves on losing strategies is noise; it goes unless that costs.
	slack := max(best.Upper-best.Lower, tolerance*(hi-lo))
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

// point is max Σx with Aᵀx + s = 1, and its dual min Σy with Ay − z = 1, all non-negative.
type point struct{ x, z, y, s []float64 }

func (p point) parts() [4][]float64 { return [4][]float64{p.x, p.z, p.y, p.s} }

type program struct {
	point
	a, scaled, normal kernel.Matrix
	workers           int
}

func newProgram(a kernel.Matrix, workers int) *program {
	lp := &program{
		a:       a,
		scaled:  kernel.NewMatrix(a.Cols, a.Rows),
		normal:  kernel.NewMatrix(a.Rows, a.Rows),
		workers: workers,
	}
	lp.x = slices.Repeat([]float64{0.4 / float64(a.Rows)}, a.Rows)
	lp.y = slices.Repeat([]float64{1.2 / float64(a.Cols)}, a.Cols)
	lp.z = slices.Repeat([]float64{0.5}, a.Rows)
	lp.s = slices.Repeat([]float64{0.5}, a.Cols)
	return lp
}

// step is one of Mehrotra's predictor–corrector steps. It reports false on breakdown.
func (lp *program) step() bool {
	lp.factorise()
	mean := func(d point, length float64) (total float64) {
		at, along := lp.parts(), d.parts()
		for k := 0; k < 4; k += 2 {
			for i := range at[k] {
				total += (at[k][i] + length*along[k][i]) * (at[k+1][i] + length*along[k+1][i])
			}
		}
		return total / float64(len(lp.x)+len(lp.y))
	}
	predictor := lp.direction(0, nil)
	now := mean(predictor, 0)
	d := lp.direction(now*math.Pow(mean(predictor, lp.reach(predictor))/now, 3), &predictor)
	length := 0.99 * lp.reach(d)
	for k, part := range lp.parts() {
		if kernel.FirstNonFinite(d.parts()[k]) >= 0 {
			return false
		}
		kernel.Axpy(part, length, d.parts()[k])
	}
	return true
}

// reach is the longest step along d, up to 1, that keeps every variable non-negative.
func (lp *program) reach(d point) float64 {
	length := 1.0
	for k, part := range lp.parts() {
		for i, change := range d.parts()[k] {
			if change < 0 {
				length = min(length, -part[i]/change)
			}
		}
	}
	return length
}

// direction is Newton's, toward x·z = y·s = target, corrected by a predictor if there is one.
func (lp *program) direction(target float64, predictor *point) point {
	n, m := len(lp.x), len(lp.y)
	d := point{make([]float64, n), make([]float64, n), make([]float64, m), make([]float64, m)}
	wantXZ := slices.Repeat([]float64{target}, n)
	wantYS := slices.Repeat([]float64{target}, m)
	for i := 0; i < n && predictor != nil; i++ {
		wantXZ[i] -= predictor.x[i] * predictor.z[i]
	}
	for j := 0; j < m && predictor != nil; j++ {
		wantYS[j] -= predictor.y[j] * predictor.s[j]
	}
	used := make([]float64, m)
	residual := make([]float64, n)
	next := make([]float64, m)
	lp.a.T().Apply(used, lp.x)
	// Each round solves for what the last left of Ay − z = 1, which refines dx.
	const rounds = 3
	for round := 0; ; round++ {
		lp.a.T().Apply(d.s, d.x)
		for j := range m {
			d.s[j] = 1 - used[j] - lp.s[j] - d.s[j]
			next[j] = (wantYS[j] - lp.y[j]*d.s[j]) / lp.s[j]
			d.y[j] = next[j] - lp.y[j]
		}
		lp.a.Apply(residual, next)
		for i := range n {
			d.z[i] = (wantXZ[i]-lp.z[i]*d.x[i])/lp.x[i] - lp.z[i]
			residual[i] = 1 + lp.z[i] + d.z[i] - residual[i]
		}
		if round == rounds {
			return d
		}
		lp.solveNormal(residual)
		kernel.Axpy(d.x, 1, residual)
	}
}

// factorise takes the Cholesky factor of A·diag(y/s)·Aᵀ + diag(z/x). gonum's refuses a
// matrix that is singular to rounding, as this one always becomes.
func (lp *program) factorise() {
	// A panel of so many columns stays in cache while it is used.
	const panel = 32
	n := lp.a.Rows
	parallel.Blocks(lp.workers, n, panel, func(_, lo, hi int) {
		for j := range lp.a.Cols {
			row, weight := lp.scaled.Row(j), lp.y[j]/lp.s[j]
			for i := lo; i < hi; i++ {
				row[i] = weight * lp.a.At(i, j)
			}
		}
		for i := lo; i < n; i++ {
			clear(lp.normal.Row(i)[lo:hi])
		}
		kernel.MulAdd(lp.normal.Block(lo, lo, n-lo, hi-lo), lp.a.Block(lo, 0, n-lo, lp.a.Cols),
			lp.scaled.Block(0, lo, lp.a.Cols, hi-lo))
	})
	for i := range n {
		row := lp.normal.Row(i)
		for j := range i {
			row[j] = (row[j] - kernel.Dot(row[:j], lp.normal.Row(j))) / lp.normal.At(j, j)
		}
		diagonal := row[i] + lp.z[i]/lp.x[i]
		row[i] = math.Sqrt(max(diagonal-kernel.Dot(row[:i], row), 0) + 1e-14*diagonal)
	}
}

func (lp *program) solveNormal(v []float64) {
	for i := range v {
		v[i] = (v[i] - kernel.Dot(lp.normal.Row(i)[:i], v)) / lp.normal.At(i, i)
	}
	for i := len(v) - 1; i >= 0; i-- {
		v[i] /= lp.normal.At(i, i)
		kernel.Axpy(v[:i], -v[i], lp.normal.Row(i))
	}
}

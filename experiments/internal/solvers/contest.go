package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/truth"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/known"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
)

// contest is one game, at one budget.
type contest struct {
	game    core.Game
	budget  int64
	workers int
	scale   float64            // of the error
	known   *known.Equilibrium // if the error is a bias
	copies  *truth.Game        // if it is a gap in one of the league's games
}

// exact is the relative error below which a proof cannot tell two answers apart.
const exact = 1e-10

// newContest leaves the budget to its caller.
func newContest(p Params, workers int) (c contest, err error) {
	c.game, err = p.game()
	if err != nil {
		return c, err
	}
	switch yardstickOf(p.Game, c.game) {
	case byGap:
		c.scale = c.game.Lambda2 * float64(c.game.X.Dim())
		if slices.Contains(leagueGames(), p.Game) {
			family, _, _ := strings.Cut(p.Game, ":")
			c.copies, err = truth.New(family, 0, c.game.X.Dim())
		}
	case byBias:
		c.scale = 1
		c.known, err = known.Of(p.Game)
	default:
		c.scale, err = metrics.Range(c.game, workers)
	}
	return c, err
}

func (c *contest) relative(value float64) float64 { return math.Max(value/c.scale, exact) }

// mostOverrun is the share by which the step that reaches a budget may pass it.
const mostOverrun = 0.05

// run holds a solver to the budget. One that passes it by more than mostOverrun is judged by the last answer
// that it had within it. observe may be nil.
func (c *contest) run(
	ctx context.Context,
	candidate solve.Candidate,
	seed uint64,
	observe func(core.Iterate) error,
) (core.Result, error) {
	allowed := int64(float64(c.budget) * (1 + mostOverrun))
	within := 0 // steps
	options := core.Options{Seed: seed, Workers: c.workers, MaxEvaluations: c.budget}
	options.Observer = func(it core.Iterate) error {
		if it.Evaluations <= allowed {
			within++
		}
		if observe == nil || it.Evaluations >= c.budget {
			return nil
		}
		return observe(it)
	}
	result, err := candidate.Solver.Solve(ctx, candidate.Game, options)
	switch {
	case err != nil || result.Evaluations <= allowed:
		return result, err
	case within == 0:
		return result, fmt.Errorf(
			"%w: its first answer takes %d evaluations, which is over the budget",
			core.ErrNotApplicable,
			result.Evaluations,
		)
	}
	return replay(ctx, candidate, options, within)
}

// replay is a run's answer after some steps. Running it again costs less than copying every answer.
func replay(
	ctx context.Context,
	candidate solve.Candidate,
	options core.Options,
	steps int,
) (result core.Result, err error) {
	errReached := errors.New("the step is reached")
	options.Observer = func(it core.Iterate) error {
		steps--
		if steps > 0 {
			return nil
		}
		result = core.Result{Answer: it.Answer(), Progress: it.Progress}
		return errReached
	}
	_, err = candidate.Solver.Solve(ctx, candidate.Game, options)
	if errors.Is(err, errReached) {
		return result, nil
	}
	return result, cmp.Or(err, errors.New("the solver ran differently on the same seed"))
}

// estimate is the gap, or a quick exploitability.
func (c *contest) estimate(ctx context.Context, answer core.Answer) (float64, error) {
	if c.game.Regularised() || core.HasJumps(c.game.Payoff) { // a search steps over a jump
		value, _, err := c.judge(ctx, answer)
		return value, err
	}
	if c.game.X.Dim() > 1 && answer.X.Len() > manyAtoms {
		fields, err := core.NewFields(c.game, c.workers)
		if err != nil {
			return 0, err
		}
		return fields.RoughExploitability(answer.X, answer.Y), fields.Err()
	}
	return metrics.Meter{Workers: c.workers}.QuickExploitability(ctx, c.game, answer.X, answer.Y)
}

// manyAtoms make a field dear, and so smooth that a few starts find about its least value.
const manyAtoms = 500

// judge gives the bias of the clouds, the gap of the best responses to them, which every solver has, or the exploitability.
// A proof counts if it comes within a quarter of the responses that were found.
func (c *contest) judge(ctx context.Context, answer core.Answer) (value float64, method string, err error) {
	meter := metrics.Meter{Workers: c.workers}
	if c.known != nil {
		return c.known.Bias(answer), "bias", nil
	}
	if c.game.Regularised() {
		smooth, err := metrics.Smooth(ctx, c.game, answer.X, answer.Y, c.workers)
		if err != nil {
			return 0, "", err
		}
		gap, err := meter.Gap(ctx, c.game, smooth)
		return gap.Value, string(gap.Method), err
	}
	const mostProved, closeEnough = 3, 1.25 // the first in free variables
	if c.game.X.Freedom() > mostProved {
		bracket, err := metrics.Exploit(c.game, answer.X, answer.Y, c.workers)
		return bracket.Exploitability(), string(metrics.Searched), err
	}
	certificate, err := meter.ProveRoughly(ctx, c.game, answer.X, answer.Y)
	found := certificate.Found.Exploitability()
	if certificate.Method == metrics.Proved &&
		c.relative(certificate.Exploitability()) <= closeEnough*c.relative(found) {
		return certificate.Exploitability(), string(metrics.Proved), err
	}
	return found, string(metrics.Searched), err
}

func (c *contest) point(progress core.Progress, value float64) Point {
	return Point{progress.Evaluations, progress.Elapsed.Seconds(), c.relative(value)}
}

// measure runs a candidate and judges its answer. If it is traced, it also estimates the error along the way.
func (c *contest) measure(ctx context.Context, candidate solve.Candidate, seed uint64, traced bool) (Measures, error) {
	// The first checkpoint is at this part of the budget, which gives each curve six points.
	const firstShare = 32
	var trace []Point
	schedule := checkpoints.Doubling(float64(c.budget) / firstShare)
	result, err := c.run(ctx, candidate, seed, func(it core.Iterate) error {
		if !traced || !schedule.Due(float64(it.Evaluations)) {
			return nil
		}
		value, err := c.estimate(ctx, it.Answer())
		trace = append(trace, c.point(it.Progress, value))
		return err
	})
	if err != nil {
		return Measures{}, err
	}
	m, err := c.conclude(ctx, result)
	if traced {
		earlier := kit.Where(trace, func(at Point) bool { return at.Evaluations < result.Evaluations })
		m.Trace = append(earlier, m.Point)
	}
	return m, err
}

func (c *contest) conclude(ctx context.Context, result core.Result) (m Measures, err error) {
	value, method, err := c.judge(ctx, result.Answer)
	if !c.game.Regularised() {
		m.Exploitability = &value
	} else if c.known == nil {
		m.Gap = &value
	}
	m.Point, m.Method = c.point(result.Progress, value), method
	return m, err
}

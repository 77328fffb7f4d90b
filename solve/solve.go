package solve

import (
	"context"
	"errors"
	"time"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
)

var players = [...]core.Player{core.X, core.Y}

// Result is a solved game.
type Result struct {
	// Summary says how good the answer is. Check its Status.
	Summary
	// Answer holds the strategies, X and Y.
	core.Answer `json:"-"`
	// Game is the one that was solved, with any λs that were picked.
	Game  core.Game    `json:"-"`
	Trace []Checkpoint `json:"-"`
}

// Solve solves a game, and says how good the answer is. An answer that misses its
// tolerance, or that ran out of time, is no error: its Status says so. When ctx ends,
// Solve returns ctx's error together with the best answer so far.
func Solve(ctx context.Context, game core.Game, options Options) (Result, error) {
	started := time.Now()
	j, err := newJob(game, options)
	if err != nil {
		return Result{}, invalid(err)
	}
	if err := j.measureRange(ctx); err != nil {
		return Result{}, err
	}
	watch := &watcher{job: j}
	solved, err := j.run(ctx, started, watch)
	if err != nil {
		return Result{}, err
	}
	summary, err := j.judge(ctx, solved)
	if err != nil {
		return Result{}, err
	}
	summary.Seconds = time.Since(started).Seconds()
	return Result{Summary: summary, Answer: solved.Answer, Game: j.game, Trace: watch.trace}, ctx.Err()
}

// coarseShare is the part of a time limit that goes to the solver, when refinement follows.
const coarseShare = 0.3

func (j *job) run(ctx context.Context, started time.Time, watch *watcher) (core.Result, error) {
	until := func(share float64) (context.Context, context.CancelFunc) {
		if j.options.TimeLimit == 0 {
			return context.WithCancel(ctx)
		}
		return context.WithDeadline(ctx, started.Add(time.Duration(share*float64(j.options.TimeLimit))))
	}
	share := 1.0
	if j.setup.Refine {
		share = coarseShare
	}
	solving, cancel := until(share)
	defer cancel()
	options := core.Options{
		Seed:           j.options.Seed,
		Workers:        j.meter.Workers,
		MaxEvaluations: j.maxEvaluations,
		Observer:       watch.observe,
	}
	result, err := j.solver.Solve(solving, j.game, options)
	if err != nil && result.Stop != core.StopCancelled {
		return result, err
	}
	result.Answer = watch.better(result)
	if j.method.cools && !j.game.Regularised() && largerDim(j.game) == 1 {
		// On the line, fewer atoms are as good, and are scored several times sooner.
		atoms := max(Particles.Get(j.setup), j.setup.affordable(1500, 0))
		result.X, result.Y = result.X.Thin(atoms, 1), result.Y.Thin(atoms, 1)
	}
	if !j.setup.Refine || ctx.Err() != nil {
		return result, nil
	}
	refining, cancel := until(1)
	defer cancel()
	result, err = j.refine(refining, result, watch)
	if result.Stop == core.StopCancelled {
		err = nil
	}
	return result, err
}

func (j *job) refine(ctx context.Context, coarse core.Result, watch *watcher) (core.Result, error) {
	var oracle baselines.DoubleOracle
	options := core.Options{Seed: j.options.Seed, Workers: j.meter.Workers, Observer: watch.refining(coarse.Progress)}
	if j.options.Tolerance > 0 && *j.payoffRange > 0 {
		oracle.Tolerance = j.options.Tolerance / *j.payoffRange / 8 // simplifying takes the rest
	} else if j.options.TimeLimit == 0 {
		options.MaxEvaluations = j.budget(j.limits.refiningSeconds)
	}
	refined, err := oracle.Refine(ctx, j.game, coarse.Answer, options)
	if errors.Is(err, ctx.Err()) || err == nil {
		refined.Evaluations += coarse.Evaluations
		refined.Elapsed += coarse.Elapsed
		refined.Steps, refined.Gibbs = coarse.Steps, coarse.Gibbs
	}
	return refined.Result, err
}

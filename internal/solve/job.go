package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/formula"
	"github.com/papal-go/papal/internal/parallel"
	"github.com/papal-go/papal/metrics"
)

// Job is checked settings, with every choice made.
type Job struct {
	Settings      Settings
	Game          core.Game
	Notes         []string // what was chosen or ignored, for the user
	PickedLambdas bool     // at least one was neither given nor the named game's

	entry       solverEntry
	solver      core.Solver
	payoffRange *float64 // on boxes and tori
	given       Settings // before the choices
}

// Prepare checks the settings and fills in the open ones. It solves nothing.
func Prepare(s Settings) (*Job, error) {
	game, err := s.Build()
	if err != nil {
		return nil, err
	}
	if err := s.validate(game); err != nil {
		return nil, err
	}
	j := &Job{given: s}
	s.Solver, s.Workers = cmp.Or(s.Solver, "papal"), parallel.Workers(s.Workers)
	j.entry = solvers[slices.Index(SolverNames(), s.Solver)]
	if dropped := j.entry.dropUnused(&s); dropped != nil {
		j.Notes = append(j.Notes, fmt.Sprintf("%s has no use for %s", s.Solver, strings.Join(dropped, ", ")))
	}
	note, err := s.regularise(&game, j.entry)
	if err := cmp.Or(err, game.Validate(), j.entry.applies(game)); err != nil {
		return nil, err
	}
	if j.PickedLambdas = note != ""; j.PickedLambdas {
		j.Notes = append(j.Notes, note)
	}
	// A rival's own answer is what a comparison needs, so only PAPAL's is refined unasked.
	refinable := game.Bounded() && !game.Regularised()
	if s.Refine != nil && *s.Refine && !refinable {
		j.Notes = append(j.Notes, "--refine applies only to an unregularised game on boxes or tori")
	}
	s.Refine = new(refinable && *cmp.Or(s.Refine, new(s.Solver == "papal")))
	if game.Bounded() {
		spread, err := metrics.Range(game, s.Workers)
		if j.payoffRange = &spread; err != nil {
			return nil, err
		}
	}
	s.Lambda1, s.Lambda2, s.XDomain, s.YDomain = &game.Lambda1, &game.Lambda2, game.X.String(), game.Y.String()
	j.Game, j.solver, j.Settings = game, j.entry.build(&s, game), s
	j.chooseLimits()
	return j, nil
}

// sizeClass is 0, 1 or 2, for one variable a player, two, or more.
func (j *Job) sizeClass() int { return min(max(j.Game.X.Dim(), j.Game.Y.Dim()), 3) - 1 }

// budget turns seconds of one core, by size class, into evaluations.
func (j *Job) budget(coreSeconds ...float64) int64 {
	return int64(coreSeconds[j.sizeClass()] * 1e9 / formula.Work(j.Game.Payoff))
}

// chooseLimits sets the tolerance and the budget. Whoever sets steps, a tolerance or a
// time limit has said how long to go on, and gets no budget unasked.
func (j *Job) chooseLimits() {
	s := &j.Settings
	var tolerance float64
	var budget int64
	switch {
	case j.Game.Regularised():
		tolerance, budget = 0.05*j.Game.Lambda2*float64(j.Game.X.Dim()+j.Game.Y.Dim()), j.budget(120, 120, 120)
	case j.payoffRange == nil:
		budget = j.budget(60, 60, 60)
	case *s.Refine:
		tolerance, budget = *j.payoffRange*[...]float64{1e-5, 1e-4, 1e-2}[j.sizeClass()], j.budget(1, 10, 30)
	default:
		tolerance, budget = *j.payoffRange*[...]float64{0.01, 0.03, 0.03}[j.sizeClass()], j.budget(5, 45, 150)
	}
	if j.given.Steps == 0 && (*s.Refine || j.given.Tolerance == 0 && s.TimeLimit == 0) {
		s.MaxEvaluations = cmp.Or(s.MaxEvaluations, budget)
	}
	s.Tolerance = cmp.Or(s.Tolerance, rounded(tolerance))
}

// Outcome is a solved job.
type Outcome struct {
	core.Answer
	Summary Summary
	Trace   []Checkpoint
}

// Run solves the job. When ctx ends, or time is up, it returns the best answer so far
// with a status that says so. report, if not nil, is told of each checkpoint.
func (j *Job) Run(ctx context.Context, report func(Checkpoint)) (Outcome, error) {
	started := time.Now()
	until := func(share float64) (context.Context, context.CancelFunc) {
		if j.Settings.TimeLimit == 0 {
			return context.WithCancel(ctx)
		}
		return context.WithDeadline(ctx, started.Add(time.Duration(share*j.Settings.TimeLimit*float64(time.Second))))
	}
	share := 1.0
	if *j.Settings.Refine {
		share = 0.3
	}
	solving, cancel := until(share)
	defer cancel()
	watch := &watcher{job: j, report: report}
	result, err := j.solver.Solve(solving, j.Game, core.Options{Seed: j.Settings.Seed, Workers: j.Settings.Workers, MaxEvaluations: j.Settings.MaxEvaluations, Observer: watch.observe})
	if err != nil && result.Stop != core.StopCancelled {
		return Outcome{}, err
	}
	result.Answer = watch.better(result)
	if j.Settings.Solver == "papal" && !j.Game.Regularised() && j.sizeClass() == 0 {
		// On the line, fewer atoms are as good, and are scored several times sooner.
		atoms := max(j.Settings.Particles, 1500)
		result.X, result.Y = result.X.Thin(atoms, 1), result.Y.Thin(atoms, 1)
	}

	if *j.Settings.Refine && ctx.Err() == nil {
		refining, cancel := until(1)
		defer cancel()
		if result, err = j.refine(refining, result, watch); err != nil && result.Stop != core.StopCancelled {
			return Outcome{}, err
		}
	}
	summary, err := j.judge(ctx, result)
	summary.Seconds = time.Since(started).Seconds()
	return Outcome{Answer: result.Answer, Summary: summary, Trace: watch.trace}, err
}

func (j *Job) refine(ctx context.Context, coarse core.Result, watch *watcher) (core.Result, error) {
	oracle, options := baselines.DoubleOracle{}, core.Options{Seed: j.Settings.Seed, Workers: j.Settings.Workers, Observer: watch.refining(coarse.Progress)}
	if j.given.Tolerance > 0 && *j.payoffRange > 0 {
		oracle.Tolerance = j.given.Tolerance / *j.payoffRange / 8 // simplifying takes the rest
	} else if j.Settings.TimeLimit == 0 {
		options.MaxEvaluations = j.budget(12, 40, 80)
	}
	refined, err := oracle.Refine(ctx, j.Game, coarse.Answer, options)
	if errors.Is(err, ctx.Err()) || err == nil {
		refined.Evaluations, refined.Elapsed = refined.Evaluations+coarse.Evaluations, refined.Elapsed+coarse.Elapsed
		refined.Steps, refined.Gibbs = coarse.Steps, coarse.Gibbs
	}
	return refined.Result, err
}

package core

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
)

// Run is what every solver shares: the fields, the clock, the budget, the observer
// and cancellation. A Solve method makes one, sets up its state and calls Loop.
type Run struct {
	*Fields
	options Options
	started time.Time
	paused  time.Duration
	unguard func()
}

// NewRun validates the game and the options, and starts the clock.
func NewRun(game Game, options Options) (*Run, error) {
	if err := check.NonNegative("Options.MaxEvaluations", options.MaxEvaluations); err != nil {
		return nil, err
	}
	fields, err := NewFields(game, options.Workers)
	if err != nil {
		return nil, err
	}
	for p, start := range options.Start {
		if start.Len() == 0 {
			continue
		}
		options.Start[p], err = start.In(game.Domain(Player(p)))
		if err != nil {
			return nil, fmt.Errorf("the start of %v: %w", Player(p), err)
		}
	}
	return &Run{Fields: fields, options: options, started: time.Now(), unguard: fields.inner.Guard()}, nil
}

// Start is count particles drawn from a player's Options.Start, in proportion to its weights. It is empty if the player has none.
func (r *Run) Start(p Player, count int) cloud.Cloud {
	start := r.options.Start[p]
	particles := cloud.Cloud{Dim: start.Dim}
	if start.Len() == 0 {
		return particles
	}
	for _, i := range start.Resample(count, r.options.Seed) {
		particles.Points = append(particles.Points, start.Point(i)...)
	}
	return particles
}

// Loop calls step for t = 1, 2, … until it returns a reason to stop, or the budget,
// the observer or ctx ends the run. answer gives the current strategies, and may
// share the solver's memory.
func (r *Run) Loop(ctx context.Context, step func(t int) (Stop, error), answer func() Answer) (Result, error) {
	defer r.unguard()
	var result Result
	for result.Stop == "" {
		err := ctx.Err()
		if err == nil {
			result.Stop, err = step(result.Steps + 1)
		}
		if r.Err() != nil {
			return Result{}, r.Err()
		}
		if err != nil && errors.Is(err, ctx.Err()) {
			result.Stop = StopCancelled
			break
		}
		if err != nil {
			return Result{}, fmt.Errorf("step %d: %w", result.Steps+1, err)
		}
		result.Steps++
		if err := r.observe(result.Steps, answer); errors.Is(err, ErrStop) {
			result.Stop = StopObserver
		} else if err != nil {
			return Result{}, err
		}
		if budget := r.options.MaxEvaluations; result.Stop == "" && budget > 0 && r.Evaluations() >= budget {
			result.Stop = StopBudget
		}
	}
	result.Answer = answer()
	result.Progress = r.Progress(result.Steps)
	result.Forms = r.Forms()
	for _, p := range [...]Player{X, Y} {
		if _, err := result.Strategy(p).Normalised(); err != nil {
			return Result{}, fmt.Errorf("%w: in the strategy of %v, %v", ErrDiverged, p, err)
		}
	}
	if result.Stop == StopCancelled {
		return result, ctx.Err()
	}
	return result, nil
}

// Progress is the work and the time so far, after a number of steps.
func (r *Run) Progress(steps int) Progress {
	return Progress{Steps: steps, Evaluations: r.Evaluations(), Elapsed: time.Since(r.started) - r.paused}
}

func (r *Run) observe(steps int, answer func() Answer) error {
	if r.options.Observer == nil {
		return nil
	}
	progress, pause := r.Progress(steps), time.Now()
	defer func() {
		r.inner.Recount(progress.Evaluations)
		r.paused += time.Since(pause)
	}()
	return r.options.Observer(Iterate{Progress: progress, Answer: func() Answer { return answer().clone() }})
}

func (a Answer) clone() Answer {
	a.X, a.Y = a.X.Clone(), a.Y.Clone()
	if a.Gibbs != nil {
		gibbs := *a.Gibbs
		gibbs.Particles[X], gibbs.Particles[Y] = gibbs.Particles[X].Clone(), gibbs.Particles[Y].Clone()
		a.Gibbs = &gibbs
	}
	return a
}

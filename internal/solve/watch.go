package solve

import (
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/gauge"
	"github.com/papal-go/papal/metrics"
)

// Checkpoint is a quick estimate of the error during a run.
type Checkpoint struct {
	core.Progress
	Stage   string // the solver's name, or "refinement"
	Measure string // "gap" or "exploitability"; "" when there is none
	Error   float64
}

// watcher measures a run at geometric checkpoints, keeps its best answer, and stops
// it once that is well within the tolerance.
type watcher struct {
	job    *Job
	report func(Checkpoint)
	trace  []Checkpoint
	next   int
	latest Checkpoint
	best   core.Answer
	least  float64
}

func (w *watcher) observe(it core.Iterate) error {
	j := w.job
	w.latest.Progress, w.latest.Stage = it.Progress, j.Settings.Solver
	if it.Steps < w.next {
		w.tell()
		return nil
	}
	w.next = it.Steps + 1 + it.Steps/4
	if it.Steps < 64 {
		w.next = 2 * it.Steps
	}
	answer := it.Answer()
	if err := w.measure(answer); err != nil || w.latest.Measure == "" {
		return err
	}
	if w.best.X.Len() == 0 || w.latest.Error < w.least {
		w.best, w.least = answer, w.latest.Error
	}
	// Unless asked, only PAPAL's cooling, which would go on for ever, is cut short. The
	// margin allows for the quick estimate, which is closest on the line.
	cooling := j.Settings.Solver == "papal" && !j.Game.Regularised() && j.given.Steps == 0
	if (cooling || j.given.Tolerance > 0) && w.latest.Error <= [...]float64{0.8, 0.7, 0.7}[j.sizeClass()]*j.Settings.Tolerance {
		return core.ErrStop
	}
	return nil
}

// refining observes a refinement that follows the given work.
func (w *watcher) refining(before core.Progress) func(core.Iterate) error {
	w.next = 1
	return func(it core.Iterate) error {
		w.latest.Stage = "refinement"
		w.latest.Progress = core.Progress{Steps: it.Steps, Evaluations: before.Evaluations + it.Evaluations, Elapsed: before.Elapsed + it.Elapsed}
		if it.Steps < w.next {
			w.tell()
			return nil
		}
		w.next = it.Steps + 1 + it.Steps/4
		return w.measure(it.Answer())
	}
}

func (w *watcher) measure(answer core.Answer) (err error) {
	if w.latest.Measure, w.latest.Error, err = w.job.estimate(answer); err == nil && w.latest.Measure != "" {
		w.trace = append(w.trace, w.latest)
	}
	w.tell()
	return err
}

func (w *watcher) tell() {
	if w.report != nil {
		w.report(w.latest)
	}
}

// better is the final answer, unless a checkpoint's was clearly less exploitable.
func (w *watcher) better(result core.Result) core.Answer {
	if w.job.Game.Regularised() || w.best.X.Len() == 0 {
		return result.Answer
	}
	if _, final, err := w.job.estimate(result.Answer); err == nil && w.least < 0.9*final {
		return w.best
	}
	return result.Answer
}

func (j *Job) estimate(answer core.Answer) (measure string, value float64, err error) {
	game, workers := j.Game, j.Settings.Workers
	var gap metrics.Estimate
	switch {
	case game.Regularised() && answer.Gibbs != nil && j.sizeClass() == 0:
		gap, err = metrics.Gap(game, answer.Gibbs, workers)
	case game.Regularised() && answer.Gibbs != nil:
		gap, err = metrics.ParticleGap(game, answer.Gibbs, workers)
	case game.Regularised() && j.sizeClass() == 0:
		var smooth *core.Gibbs
		if smooth, err = metrics.Smooth(context.Background(), game, answer.X, answer.Y, workers); err == nil {
			gap, err = metrics.Gap(game, smooth, workers)
		}
	case !game.Regularised() && game.Bounded():
		value, err = gauge.Exploitability(game, answer, workers)
		return "exploitability", value, err
	default:
		return "", 0, nil
	}
	return "gap", gap.Value, err
}

package solve

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/metrics"
)

// Checkpoint is a quick estimate of the error during a run.
type Checkpoint struct {
	core.Progress
	Stage   string // the solver's name, or "refinement"
	Method  string // the stage's name in the route
	Measure string // "gap" or "exploitability"; "" when there is none
	Error   float64
}

// refinement is the Stage of a finishing method's checkpoints.
const refinement = "refinement"

// checkpointGrowth lets a run go on for at most a quarter longer than it needed to.
const checkpointGrowth = 0.25

// watcher measures one stage at geometric checkpoints, and keeps its best answer.
type watcher struct {
	*turn
	latest   Checkpoint
	measured int64       // the stage's evaluations at the last measure
	given    core.Answer // that the stage has started from, and so cannot be credited with

	// The loop may stop waiting for a stage, so these are shared with it.
	mutex  sync.Mutex
	seen   sightings
	closed bool
}

// sightings are what a watcher has seen of its stage.
type sightings struct {
	progress core.Progress
	trace    []Checkpoint
	best     core.Answer
	least    float64      // its estimated error
	met      [2][]float64 // some atoms of each checkpoint
}

func newWatcher(t *turn, stage string) *watcher {
	return &watcher{turn: t, latest: Checkpoint{Stage: stage, Method: stage}, seen: sightings{least: math.Inf(1)}}
}

// close returns what was seen. The watcher then keeps and tells nothing more.
func (w *watcher) close() sightings {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.closed = true
	return w.seen
}

// observer measures a run on a schedule. Where stops is set, it ends the run once that is well within the tolerance.
func (w *watcher) observer(ctx context.Context, schedule checkpoints.Schedule, stops bool) func(core.Iterate) error {
	return func(it core.Iterate) error {
		own := it.Progress
		it.Evaluations += w.spent.Evaluations
		it.Elapsed += w.spent.Elapsed
		if w.contest != nil {
			return w.contest.observe(it)
		}
		w.latest.Progress = it.Progress
		var answer core.Answer
		if schedule.Due(float64(it.Steps)) {
			answer = it.Answer()
		}
		if w.latest.Stage != refinement {
			answer = w.affordableAnswer(answer)
		}
		if answer.X.Len() == 0 || w.isTooDear(own, answer) {
			w.record(own, core.Answer{})
			return nil
		}
		return w.measure(ctx, own, answer, stops)
	}
}

// isTooDear reports a slow payoff's measure that would take longer than the stage has since the last one.
func (w *watcher) isTooDear(own core.Progress, answer core.Answer) bool {
	// A quick search computes about so many points against each of the opponent's atoms.
	const searchedPoints = 5000
	if w.isBatchedLoop() && w.Game.Regularised() {
		return true
	}
	if w.chosen.slowdown <= 1 || w.isJudgedAsLarge() || w.Game.Regularised() && !w.isScarce {
		return false
	}
	return own.Evaluations-w.measured < searchedPoints*int64(answer.X.Len()+answer.Y.Len())
}

func (w *watcher) measure(ctx context.Context, own core.Progress, answer core.Answer, stops bool) error {
	measure, estimate, err := w.estimate(ctx, answer)
	if err != nil || measure == "" {
		w.record(own, core.Answer{})
		return unlessOfLimit(err)
	}
	w.latest.Measure, w.latest.Error, w.measured = measure, estimate, own.Evaluations
	w.record(own, answer)
	// The margin allows for the quick estimate, which is closest on the line.
	allowed := estimate / w.sizes.Margin
	if !stops || allowed > w.aim.tolerance {
		return nil
	}
	tolerance, err := w.toleranceFor(ctx, w.aim, answer, allowed)
	if err == nil && allowed <= tolerance {
		return core.ErrStop
	}
	return err
}

// record takes a step, with its answer if that has just been measured.
func (w *watcher) record(own core.Progress, measured core.Answer) {
	// The final proof is checked at these points, and each costs a pass over the opponent's atoms.
	const keptAtoms = 32
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.closed {
		return
	}
	w.seen.progress = own
	if measured.X.Len() > 0 {
		w.seen.trace = append(w.seen.trace, w.latest)
		for p := 0; p < len(players) && !w.isJudgedAsLarge(); p++ {
			w.seen.met[p] = append(w.seen.met[p], measured.Strategy(core.Player(p)).Thin(keptAtoms, 1).Points...)
		}
		isGiven := slices.Equal(measured.X.Points, w.given.X.Points) && slices.Equal(measured.Y.Points, w.given.Y.Points)
		if w.latest.Error < w.seen.least && !isGiven {
			w.seen.best, w.seen.least = measured, w.latest.Error
		}
	}
	if w.options.Progress != nil {
		w.options.Progress(w.latest)
	}
}

// estimate is a quick measure of an answer's error, and its name. That is "" if the game has none.
func (j *job) estimate(ctx context.Context, answer core.Answer) (measure string, value float64, err error) {
	game, workers := j.Game, j.meter.Workers
	var gap metrics.Estimate
	switch {
	case game.Regularised() && answer.Gibbs != nil && largerDim(game) == 1:
		gap, err = j.meter.Gap(ctx, game, answer.Gibbs)
	case game.Regularised() && answer.Gibbs != nil:
		gap, err = j.meter.ParticleGap(ctx, game, answer.Gibbs)
	case game.Regularised() && largerDim(game) == 1:
		var smooth *core.Gibbs
		smooth, err = metrics.Smooth(ctx, game, answer.X, answer.Y, workers)
		if err == nil {
			gap, err = j.meter.Gap(ctx, game, smooth)
		}
	case j.isJudgedAsLarge():
		bracket, err := j.searchLarge(ctx, answer, large.Quick)
		return "exploitability", bracket.Upper - bracket.Lower, cmp.Or(err, ctx.Err())
	case j.Searchable():
		value, err = j.meter.QuickExploitability(ctx, game, answer.X, answer.Y)
		return "exploitability", value, err
	default:
		return "", 0, nil
	}
	return "gap", gap.Value, err
}

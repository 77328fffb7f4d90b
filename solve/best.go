package solve

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/game/finish"
	"github.com/papal-go/papal/internal/space/chainspread"
	"github.com/papal-go/papal/metrics"
)

// candidate is an answer that a stage has found.
type candidate struct {
	core.Result
	by     string // the stage whose strategies these are, if not the one that has returned them
	advice string // that stage's
	detail string // for the route

	// estimate is its error by a quick measure, or by the stage's own. It is +Inf if there is none.
	estimate float64
	settled  bool // the stage can do no better, so the answer is judged at once
	interim  bool // it is a checkpoint, and not where the stage ended
	// coversCheckpoints reports that the stage has already compared this answer with those of its checkpoints.
	coversCheckpoints bool
	look              metrics.Certificate // a first search, if the stage has made one
	verdict           *verdict            // nil until it is judged

	setup       *Setup // of the solver's run that it comes from, or nil
	attempts    []Attempt
	chains      [2]chainspread.Spread // of a lean run
	interpolant *Interpolant
	board       *board // lets a finishing method go on where the last one gave up
	inner       *loop  // of a reduction
}

// followedBy is a stage's improvement of a candidate. It is still known by the solver's run that it comes from.
func (c candidate) followedBy(result core.Result) candidate {
	result.Steps, result.Gibbs, result.Forms = c.Steps, cmp.Or(result.Gibbs, c.Gibbs), c.Forms
	return candidate{Result: result, estimate: math.Inf(1), setup: c.setup, attempts: c.attempts}
}

// keep adds a stage's candidate, unless it has no strategies.
func (l *loop) keep(s stage, found candidate) *candidate {
	if found.X.Len() == 0 {
		return nil
	}
	if found.by == "" {
		found.by, found.advice = s.name, s.advice
	}
	l.candidates = append(l.candidates, &found)
	return &found
}

// believedError is the best that is known of a candidate's error.
func (c *candidate) believedError() float64 {
	if c.verdict != nil && c.verdict.found < math.Inf(1) {
		return c.verdict.found
	}
	return c.estimate
}

// leading is the candidate that seems best before any more are judged, or nil. That is the last, unless its stage was cut short.
func (l *loop) leading() (leading *candidate) {
	for _, c := range l.candidates {
		isWhole := !c.interim && c.Stop != core.StopCancelled
		if leading == nil || isWhole || c.believedError() <= leading.believedError() {
			leading = c
		}
	}
	return leading
}

// review judges the candidate that seems best, and then each other that may beat it. It returns the best.
func (l *loop) review(ctx context.Context) (best *candidate, err error) {
	leading, order := l.leading(), slices.Clone(l.candidates)
	slices.SortStableFunc(order, func(a, b *candidate) int { return cmp.Compare(a.believedError(), b.believedError()) })
	share := 0.5 // of the limits, while the leading candidate waits for its turn
	if leading.estimate == math.Inf(1) || !l.isClearlyLess(order[0].believedError(), leading.believedError()) {
		order = slices.Insert(order, 0, leading)
	}
	for _, c := range order {
		if c == leading {
			share = 1
		}
		if c.verdict == nil && (best == nil || l.mayBeat(c, best)) {
			err = l.judge(ctx, c, share)
		}
		if err != nil {
			return nil, err
		}
		if c.verdict != nil && (best == nil || l.beats(c, best)) {
			best = c
		}
	}
	return best, nil
}

// clearlyLess is the share of an error that a quick estimate must be below, to count as less.
const clearlyLess = 0.9

// isClearlyLess compares two errors. It ignores what a finishing method gives up on purpose, to have fewer atoms.
func (l *loop) isClearlyLess(estimate, than float64) bool {
	const tradedTolerances = 4 // of the method's own
	traded := tradedTolerances * finish.LimitsFor(l.Game).Tolerance * *cmp.Or(l.aim.payoffRange, new(0.0))
	return estimate < clearlyLess*than-min(traded, l.aim.tolerance/tradedTolerances)
}

// mayBeat reports a candidate that is worth judging.
func (l *loop) mayBeat(c, best *candidate) bool {
	switch {
	case l.Game.Regularised() && best.verdict.Status != Unconverged: // an estimate of the gap says nothing of the mixing
		return false
	case c == l.leading() && best.verdict.Exploitability != nil: // the other's proof may be loose
		return c.estimate < *best.verdict.Exploitability
	}
	return l.isClearlyLess(c.estimate, best.believedError())
}

// beats compares two candidates that have been judged.
func (l *loop) beats(c, best *candidate) bool {
	ours, theirs := c.verdict, best.verdict
	switch {
	case (ours.Status == Converged) != (theirs.Status == Converged):
		return ours.Status == Converged
	case max(ours.found, theirs.found) == math.Inf(1):
		return ours.found < theirs.found
	case ours.hasty && !theirs.hasty && c.by != l.leading().by: // its error may be low only because it was hardly searched
		return false
	case ours.Status == Unmixed || theirs.Status == Unmixed: // no gap speaks for those, and a later run has had more effort
		return slices.Index(l.candidates, c) > slices.Index(l.candidates, best)
	case ours.Proved() && theirs.Proved() && !l.Game.Regularised():
		return *ours.Exploitability < *theirs.Exploitability
	}
	return ours.found < theirs.found
}

// afterInterrupt is how long answers are measured once the context has ended. With the writing of the files, it keeps a
// solve within two seconds of Ctrl-C.
const afterInterrupt = 700 * time.Millisecond

// scattered is a few points of each domain.
func (j *job) scattered() core.Answer {
	const atoms = 8
	return core.Answer{X: j.Game.X.Scatter(atoms, 1), Y: j.Game.Y.Scatter(atoms, 2)}
}

// scatterIfEmpty makes a candidate of a few scattered points, if no stage has given one.
func (l *loop) scatterIfEmpty() {
	if len(l.candidates) == 0 {
		l.keep(stage{name: NoStage}, candidate{}.followedBy(core.Result{Answer: l.scattered(), Stop: core.StopCancelled}))
	}
}

// conclude is the best candidate, judged.
func (l *loop) conclude(ctx context.Context) (best *candidate, err error) {
	l.scatterIfEmpty()
	if ctx.Err() == nil {
		best, err = l.review(ctx)
	}
	if ctx.Err() != nil && err == nil {
		best, err = l.reviewAfterInterrupt(ctx)
	}
	if err == nil && (best == nil || best.verdict.ValueMethod == "") {
		err = l.ledger.EndedBefore(ctx, "any answer was measured")
	}
	return best, err
}

func (l *loop) reviewAfterInterrupt(ctx context.Context) (*candidate, error) {
	for _, c := range l.candidates {
		if c.verdict != nil && c.verdict.found == math.Inf(1) && c.inner == nil {
			c.verdict = nil
		}
	}
	measuring, done := l.ledger.For(ctx, afterInterrupt)
	defer done()
	return l.review(measuring)
}

package solve

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/convex"
	"github.com/papal-go/papal/internal/game/scales"
)

// solvingShare of the limits goes to the stages, and the rest to judging their answers.
const solvingShare = 0.8

// solvingShare leaves a large game less for judging, since its search is cheap and its stage can use any time. A fit judges itself.
func (j *job) solvingShare() float64 {
	const ofLarge, ofFit = 0.9, 0.99
	switch {
	case j.isJudgedAsLarge():
		return ofLarge
	case (j.fitTakesAll() || j.whyFitField() != "") && !j.hasWholeStart():
		return ofFit
	}
	return solvingShare
}

// loop runs a job's plan. It alone hands out the time and the pairs, and keeps the answers.
type loop struct {
	*job
	// judges is false where the caller will judge the answer. A stage that has settled the game by its own measure is then believed.
	judges bool
	share  float64 // of the limits, by which the stages must end

	aim        aim
	candidates []*candidate
	board      *board
	route      []Leg
	spent      core.Progress
	trace      []Checkpoint
	met        [2]cloud.Cloud // some atoms of each checkpoint, against which the proofs are checked
	failure    error          // that of the first stage that failed
	// onlyPolishes reports that the user's start is within the tolerance.
	onlyPolishes bool
}

// solve follows the plan, and follows it again if the fast form of a formula has lost digits.
func (l *loop) solve(ctx context.Context) error {
	if err := l.follow(ctx, l.plan()); err != nil {
		return err
	}
	if l.leading() == nil {
		return l.failure
	}
	typed, lost := l.lostDigits(ctx)
	if !lost {
		return nil
	}
	l.note("the expanded formula loses digits where the players play, so the game was solved again as typed")
	again := *l.job // a stage that was left behind may still read the first
	l.job, l.board = &again, nil
	if err := l.learn(ctx, typed); err != nil {
		return err
	}
	return l.follow(ctx, l.plan())
}

// follow runs the stages that apply, until an answer is accepted or the limits for solving are used.
func (l *loop) follow(ctx context.Context, plan []stage) error {
	for _, s := range plan {
		ofTime, ofPairs := l.ledger.Used()
		if ctx.Err() != nil || max(ofTime, ofPairs) >= l.share || l.contest.isOver(l.spent) {
			return nil
		}
		why, err := l.callFor(ctx, s)
		if err != nil {
			return err
		}
		if why == "" {
			continue
		}
		found, err := l.run(ctx, s, why)
		if err != nil {
			return err
		}
		if found == nil {
			continue
		}
		accepted, err := l.accepts(ctx, s, found)
		if accepted || err != nil {
			return err
		}
	}
	return nil
}

// callFor says why a stage is to run now, or is "". Before the first that works on the game itself, it sets the aim.
func (l *loop) callFor(ctx context.Context, s stage) (why string, err error) {
	why = because(s.polishes || !l.onlyPolishes, s.why(l.job))
	if why != "" && s.isNeeded != nil {
		var needed bool
		needed, err = s.isNeeded(ctx, l)
		why = because(needed, why)
	}
	if why != "" && !s.reduces && err == nil {
		err = l.takeAim(ctx)
	}
	return why, err
}

// run gives a stage its turn, and keeps what it has found. That is nil if it has no answer. An error is the game's or the user's,
// and ends the solve. Any other failure costs only the stage.
func (l *loop) run(ctx context.Context, s stage, why string) (*candidate, error) {
	t := &turn{job: l.job, aim: l.aim, spent: l.spent, board: l.board}
	t.watch = newWatcher(t, s.name)
	if start := l.leading(); start != nil {
		t.start = *start
	}
	started, pairs := time.Now(), l.ledger.Pairs()
	found, err := l.guard(ctx, s, t)
	seen := t.watch.close()
	if err != nil {
		found = candidate{Result: core.Result{Progress: seen.progress}}
		seen.best.Gibbs = nil // its energies belong to a run that has not ended properly
	}
	leg := Leg{Stage: s.name, Why: why, Evaluations: found.Evaluations, Pairs: l.ledger.Pairs() - pairs, Seconds: time.Since(started).Seconds()}
	leg.Outcome, leg.Detail = outcomeOf(found, err)
	l.record(leg, found, seen)
	l.board = found.board

	switch {
	case leg.Outcome == Bug:
		l.note("the stage %s has failed: %v", s.name, err)
		l.failure = cmp.Or(l.failure, fmt.Errorf("the stage %s has failed: %w", s.name, err))
	case leg.Outcome == Failed && (!isOfMethod(err) || l.leading() == nil):
		return nil, err
	}
	if seen.best.X.Len() > 0 && (err != nil || !found.coversCheckpoints) {
		interim := t.start.followedBy(core.Result{Answer: seen.best, Stop: cmp.Or(found.Stop, core.StopCancelled)})
		interim.estimate, interim.interim = seen.least, true
		l.keep(s, interim)
	}
	return l.keep(s, found), nil
}

// guard runs a stage within its share of the limits, and turns a panic into an error.
func (l *loop) guard(ctx context.Context, s stage, t *turn) (found candidate, err error) {
	solving, done := l.ledger.UpTo(ctx, l.share, 0)
	defer done()
	work := func(ctx context.Context) (candidate, error) { return s.run(ctx, t) }
	if !s.reduces {
		return limits.Do(solving, l.ledger, cmp.Or(s.share, 1), work)
	}
	defer limits.Catch(&err)
	return work(solving)
}

// record adds a stage to the account of the solve. The stages of a reduction's own plans follow it in the route.
func (l *loop) record(leg Leg, found candidate, seen sightings) {
	l.trace = append(l.trace, seen.trace...)
	for p, points := range seen.met {
		l.met[p] = cloud.Cloud{Dim: l.Game.Domain(core.Player(p)).Dim(), Points: append(l.met[p].Points, points...)}
	}
	l.spent.Evaluations += found.Evaluations
	l.spent.Elapsed += found.Elapsed
	inner := found.inner
	if inner == nil {
		l.route = append(l.route, leg)
		return
	}
	for _, within := range inner.route {
		leg.Seconds, leg.Pairs = max(0, leg.Seconds-within.Seconds), leg.Pairs-within.Pairs
	}
	l.route = slices.Concat(l.route, []Leg{leg}, inner.route)
	l.trace = append(l.trace, inner.trace...)
	l.spent.Evaluations += inner.spent.Evaluations
	l.spent.Elapsed += inner.spent.Elapsed
	l.aim, l.met = l.aimFor(inner.aim.payoffRange), inner.met
	for _, note := range inner.notes {
		l.note("%s", note)
	}
}

// accepts reports that no further stage is needed.
func (l *loop) accepts(ctx context.Context, s stage, found *candidate) (bool, error) {
	if s.name == StartStage {
		return l.acceptsStart(ctx, found)
	}
	if s.judges {
		return !found.verdict.improvable, nil
	}
	if !found.settled || !l.judges {
		return found.settled || s.reduces, nil // a reduction has been through whole plans
	}
	if _, lost := l.lostDigits(ctx); lost {
		return true, nil
	}
	if err := l.judge(ctx, found, 1); err != nil || !found.verdict.improvable {
		return true, err
	}
	l.board = nil // what it holds has just been shown to flatter the strategies
	leg := &l.route[len(l.route)-1]
	if leg.Outcome == Settled && found.verdict.Status != Converged && !found.verdict.cut {
		leg.Outcome, leg.Detail = Rejected, found.verdict.shortfall()
	}
	return false, nil
}

// lostDigits reports that the fast form of a formula is inexact where the leading answer plays, and gives the game as it was typed.
// A reduction has made that check in its own plans, and a linear game or a convex player is always finished as typed.
func (l *loop) lostDigits(ctx context.Context) (typed core.Game, lost bool) {
	const share = 0.2 // of the limits that are left
	leading, game := *l.leading(), l.Game
	if l.Formula == nil || l.contest != nil || leading.inner != nil || leading.Stop == core.StopCancelled || ctx.Err() != nil {
		return game, false
	}
	if l.linear() != nil || l.refines && l.Convex() != [2]*convex.Player{} {
		return game, false
	}
	typed, err := limits.Do(ctx, l.ledger, share, func(context.Context) (core.Game, error) {
		typed, _ := scales.Faithful(game, [2]cloud.Cloud{leading.X, leading.Y})
		return typed, nil
	})
	return typed, err == nil && typed.Payoff != game.Payoff
}

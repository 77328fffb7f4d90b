package solve

import (
	"context"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/finish"
)

// StartStage is the AnsweredBy of a solve that has returned the strategies of Options.Start.
const StartStage = "init"

// givenStart has the user's strategies judged, so that no later answer is returned unless it is better.
var givenStart = stage{
	name:   StartStage,
	advice: "no stage could improve on the start; give a longer `time-limit`",
	why: func(j *job) string {
		return because(j.hasWholeStart(), "you gave both players a start with `init`, which may be good enough")
	},
	run: func(_ context.Context, t *turn) (candidate, error) {
		start := core.Answer{X: t.options.Start[core.X], Y: t.options.Start[core.Y]}
		found := candidate{}.followedBy(core.Result{Answer: start, Stop: core.StopSteps})
		found.settled = true
		return found, nil
	},
}

// hasWholeStart reports a start for both players that is to be judged. That of a stand-in only shows its solver where to begin.
func (j *job) hasWholeStart() bool {
	return !j.isStandIn && j.options.Start[core.X].Len() > 0 && j.options.Start[core.Y].Len() > 0
}

// checkedStart has normalised weights, and lies in the domains.
func checkedStart(game core.Game, start [2]cloud.Cloud) (_ [2]cloud.Cloud, err error) {
	for _, p := range players {
		if start[p].Len() == 0 {
			continue
		}
		start[p], err = start[p].In(game.Domain(p))
		if err != nil {
			return start, fmt.Errorf("`init`: the start of %v: %w", p, err)
		}
	}
	return start, nil
}

// acceptsStart judges the user's strategies. If they are within the tolerance, only a method that can still add digits may follow.
func (l *loop) acceptsStart(ctx context.Context, start *candidate) (bool, error) {
	const share = 0.35 // of the limits; a start is seldom the end
	if !l.judges {
		return false, nil
	}
	if err := l.judge(ctx, start, share); err != nil {
		return false, err
	}
	if v := start.verdict; v.Status != Converged {
		l.route[len(l.route)-1].Detail = v.shortfall()
		return false, nil
	}
	start.estimate, l.onlyPolishes = start.verdict.found, true
	if l.Large() || l.isLocal() {
		l.note("the start is already within the tolerance; to go on from it, give a smaller `tol`")
		return true, nil
	}
	if l.Game.Regularised() {
		const cloudFloor = 1e-4 // of λ2, for each variable; a few thousand atoms can show no smaller gap
		return start.verdict.found <= cloudFloor*l.Game.Lambda2*float64(largerDim(l.Game)), nil
	}
	return start.verdict.found <= finish.LimitsFor(l.Game).Tolerance*l.scaleOf(start.verdict.Settings.Tolerance), nil
}

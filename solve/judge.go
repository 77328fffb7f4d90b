package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/metrics"
)

// verdict is what the judge has found of one answer. What the limits did not let it measure is left out.
type verdict struct {
	Summary            // with the figures, the status and the notes of this answer alone
	found      float64 // the gap, or the exploitability that was found; +Inf if there is neither
	improvable bool    // another stage might do better
	cut        bool    // a limit has ended one of the measures
	hasty      bool    // the limits allowed less than a quick search
}

// The ways in which a value is found, besides quadrature.
const byAtoms, bySample = "atoms", "sample"

// leastJudging is the time that judging gets under a very short limit. With the writing of the files, it keeps a solve within a
// second of that limit.
const leastJudging = 400 * time.Millisecond

// judge measures a candidate within a share of what is left of the limits, and gives it a verdict.
func (l *loop) judge(ctx context.Context, c *candidate, share float64) error {
	if l.ledger.Idle() { // otherwise the solve has been interrupted, and has set a time of its own
		overtime := max(0, leastJudging-time.Duration((1-l.share)*float64(l.options.TimeLimit)))
		var done func()
		ctx, done = l.ledger.UpTo(ctx, 1, overtime)
		defer done()
	}
	ctx, done := l.ledger.Share(ctx, share)
	defer done()
	if err := l.takeAim(ctx); err != nil {
		return err
	}
	v := &verdict{found: math.Inf(1), improvable: true}
	v.Status, v.Settings.Tolerance, c.verdict = Unconverged, l.aim.tolerance, v
	if l.ledger.Reach() < math.Inf(1) && !l.isJudgedAsLarge() && !l.isLean() && l.linear() == nil { // the error may take all that is left, and an answer needs at least a value
		const firstShare = 0.1
		if err := l.measureValue(ctx, *c, v, firstShare); err != nil {
			return err
		}
	}
	if err := l.measureError(ctx, *c, v); err != nil {
		return err
	}
	if v.ValueMethod == "" || v.ValueMethod == bySample {
		if err := l.measureValue(ctx, *c, v, 1); err != nil {
			return err
		}
	}
	if v.ValueMethod == bySample {
		v.Notes = append(v.Notes, "the limits left too little for the value, so it is only that of a sample of the atoms")
	}
	return l.judgeNoise(ctx, c.Answer, v)
}

func (l *loop) measureError(ctx context.Context, c candidate, v *verdict) error {
	switch {
	case l.Searchable() || l.isLocal():
		return l.judgeBracket(ctx, c, v)
	case !l.Game.Regularised():
		v.Status, v.Reason = Unverified, "best responses cannot be searched for on an unbounded domain"
		return nil
	}
	judge, soFar := l.job.judgeGap, *v
	if l.isLean() {
		judge = l.job.judgeLean
	}
	measured, err := limits.Do(ctx, l.ledger, 1, func(ctx context.Context) (verdict, error) { return judge(ctx, c, soFar) })
	if measured.Status != "" {
		*v = measured
	}
	return l.unlessCut(err, v)
}

// unlessCut is unlessOurs for a measure, whose verdict remembers that it was not finished.
func (l *loop) unlessCut(err error, v *verdict) error {
	v.cut = v.cut || isOfLimit(err)
	if err != nil && v.Status == Unconverged && v.Reason == "" {
		v.Reason = "the error could not be measured"
	}
	return l.unlessOurs(err, "measuring the answer")
}

// shortfall tells the route why an answer was not accepted.
func (v *verdict) shortfall() string {
	if v.found == math.Inf(1) {
		return "its error could not be measured"
	}
	return fmt.Sprintf("it was %s, with an error of %.2g", v.Status, v.found)
}

// take copies a certificate's figures, unless it has none.
func (v *verdict) take(certificate metrics.Certificate) {
	if certificate.Method != "" {
		v.Scores, v.ValueMethod = scoresOf(certificate), byAtoms
	}
}

// aboveTolerance gives the advice of the stage that fell short.
func aboveTolerance(tolerance float64, c candidate) string {
	return fmt.Sprintf("the error is above the tolerance of %g; %s", tolerance, cmp.Or(c.advice, "raise `max-pairs` or `time-limit`"))
}

// measureValue finds E f within a share of what is left. If that cannot pay for every pair, it takes a sample of the atoms.
func (l *loop) measureValue(ctx context.Context, c candidate, v *verdict, share float64) error {
	j, answer, method := l.job, c.Answer, byAtoms
	if affordable := share * l.ledger.Reach(); l.pairsOfValue(answer) > affordable {
		answer, method = thinned(answer, max(1, int(math.Sqrt(affordable)))), bySample
	}
	if method == v.ValueMethod {
		return nil
	}
	value, err := limits.Do(ctx, l.ledger, 1, func(ctx context.Context) (float64, error) { return j.value(ctx, answer) })
	if err == nil {
		v.Value, v.ValueMethod = value, method
	}
	return l.unlessCut(err, v)
}

// pairsOfValue is about the evaluations that an answer's value takes.
func (j *job) pairsOfValue(answer core.Answer) float64 {
	if core.AbilitiesOf(j.Game.Payoff).Separable != nil || j.manyPairs(answer) {
		return 0 // moments or tables make it a small part of the solve
	}
	return float64(answer.X.Len()) * float64(answer.Y.Len())
}

// manyPairs reports a regularised answer whose value, pair by pair, would take longer than it took to find.
func (j *job) manyPairs(answer core.Answer) bool {
	// So many terms take about a second.
	const mostTerms = 2e8
	pairs := float64(answer.X.Len()) * float64(answer.Y.Len())
	return pairs*float64(j.chosen.variablesByTerms) > mostTerms
}

// value is E f. With many pairs it comes from tables, whose error is well below the particles'.
func (j *job) value(ctx context.Context, answer core.Answer) (float64, error) {
	// These leave an error of about a thousandth of λ2.
	const atoms, tableShare = 8192, 1e-3
	const fewPairs = 4096 // as typed, a formula needs no check of its digits, and nothing more is compiled
	game := j.Game
	if !j.manyPairs(answer) {
		if j.Formula != nil && answer.X.Len()*answer.Y.Len() <= fewPairs {
			game.Payoff = j.Formula.AsTyped()
		}
		return j.meter.Value(ctx, game, answer.X, answer.Y)
	}
	fields, err := core.NewFields(j.Game, j.meter.Workers)
	if err != nil {
		return 0, err
	}
	defer fields.Until(ctx)()
	config := core.HistoryConfig{Budget: atoms, TableError: tableShare * j.Game.Lambda2, Queries: answer.X.Len()}
	values := fields.NewHistory(core.X, config).Add(answer.Y, 1).Values(answer.X)
	return answer.X.Expect(values), cmp.Or(fields.Err(), ctx.Err())
}

// noiseReach is the exploitability, in standard deviations of the noise, that a search finds in an exact answer. Each player
// takes the best of thousands of noisy values.
const noiseReach = 8

func noiseNote(noise float64) string {
	return fmt.Sprintf("the payoff is noisy: it changes from call to call by about %g", rounded(noise))
}

// judgeNoise withdraws a verdict that the noise leaves in doubt. It looks again, since there may be noise only where the players play.
func (l *loop) judgeNoise(ctx context.Context, answer core.Answer, v *verdict) error {
	noise, err := facts.Noise(ctx, l.Game, answer)
	if l.noise == 0 && noise > 0 {
		v.Notes = append(v.Notes, noiseNote(noise))
	}
	v.Scores = v.withNoise(max(noise, l.noise))
	if noiseReach*v.Noise > v.Settings.Tolerance && (v.Status == Converged || v.Status == Unconverged) {
		v.Status, v.improvable = Unverified, false
		v.Reason = fmt.Sprintf("the payoff's noise of about %g hides whether the error is within the tolerance of %g; "+
			"fix its random numbers, or raise `tol`", v.Noise, v.Settings.Tolerance)
	}
	return err
}

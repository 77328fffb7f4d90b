package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/metrics"
)

// judgeBracket measures an unregularised answer by best responses, and by a proof where one is within reach.
func (l *loop) judgeBracket(ctx context.Context, c candidate, v *verdict) error {
	// These are shares of what is left. A first look is taken only where its pairs are few.
	const lookShare, toleranceShare, fewPairs = 0.25, 0.25, 0.02
	j, look := l.job, c.look
	takeLook := func(share float64) (err error) {
		look, err = limits.Do(ctx, l.ledger, share, func(ctx context.Context) (metrics.Certificate, error) { return j.firstLook(ctx, c.Answer) })
		return l.unlessCut(err, v)
	}
	reach := l.ledger.Reach()
	if look.Method == "" && !l.isJudgedAsLarge() && reach < math.Inf(1) && l.pairsOfValue(c.Answer) <= fewPairs*reach {
		if err := takeLook(lookShare); err != nil {
			return err
		}
	}
	a, met := l.aim, l.met
	tolerance, err := limits.Do(ctx, l.ledger, toleranceShare, func(ctx context.Context) (float64, error) {
		tolerance, err := j.toleranceFor(ctx, a, c.Answer, math.Inf(1))
		return tolerance, cmp.Or(err, ctx.Err())
	})
	if err := l.unlessCut(err, v); err != nil {
		return err
	}
	v.Settings.Tolerance = cmp.Or(j.options.Tolerance, tolerance)
	certificate, err := limits.Do(ctx, l.ledger, 1, func(ctx context.Context) (metrics.Certificate, error) {
		if c.by == linearProgram.name {
			return c.look, nil
		}
		if j.linear() != nil {
			return certifyLinear(j.linear(), [2]cloud.Cloud{c.X, c.Y}), nil
		}
		if j.isJudgedAsLarge() {
			return j.certifyLarge(ctx, c.Answer, large.Thorough)
		}
		return j.meter.ProveAgainst(ctx, j.Game, c.X, c.Y, tolerance, met)
	})
	if err := l.unlessCut(err, v); err != nil {
		return err
	}
	if certificate.Method == "" && look.Method == "" { // the proof may have met a bug
		if err := takeLook(1); err != nil {
			return err
		}
	}
	if certificate.Method == "" || certificate.Hasty && look.Found.Exploitability() > certificate.Exploitability() {
		certificate = look
	}
	if certificate.Method == "" {
		return nil
	}
	blur := l.blur(certificate.Value, v.Settings.Tolerance)
	certificate.Lower, certificate.Upper = certificate.Lower-blur, certificate.Upper+blur
	v.take(certificate)
	v.found = certificate.Found.Exploitability()
	v.cut, v.hasty = v.cut || !certificate.Complete, certificate.Hasty
	l.rule(c, certificate, v)
	return nil
}

// blur is how far a function's own rounding, such as float32's, may move each end of a bracket.
func (l *loop) blur(value, tolerance float64) float64 {
	const deviations = 3
	const ofFloat64 = 1e-10   // the bracket allows for a finer precision as it is
	const ofFloat32 = 0x1p-24 // of the value, for a rounding that is the same at every pair and so cannot be seen
	blockwise := core.AbilitiesOf(l.Game.Payoff).Blockwise
	if blockwise == nil || l.noise > 0 || blockwise.InBlocks().Precision < ofFloat64 {
		return 0
	}
	return deviations * (blockwise.InBlocks().Precision*l.scaleOf(tolerance) + ofFloat32*math.Abs(value))
}

// scaleOf is the payoff's scale, which an answer's default tolerance is a share of. Under a given tolerance it is the whole range.
func (l *loop) scaleOf(tolerance float64) float64 {
	if l.options.Tolerance == 0 {
		return tolerance / l.aim.share
	}
	return *cmp.Or(l.aim.payoffRange, new(0.0))
}

// firstLook is a rough search alone. It stands if the limits end the rest, some of whose work cannot be foreseen.
func (j *job) firstLook(ctx context.Context, answer core.Answer) (metrics.Certificate, error) {
	if j.isJudgedAsLarge() {
		return j.certifyLarge(ctx, answer, large.Quick)
	}
	found, err := j.meter.Exploit(ctx, j.Game, answer.X, answer.Y)
	if err != nil {
		return metrics.Certificate{}, err
	}
	return metrics.Certificate{Bracket: found, Found: found, Method: metrics.Searched, Hasty: true}, nil
}

// rule gives a bracket its status.
func (l *loop) rule(c candidate, certificate metrics.Certificate, v *verdict) {
	rounding := valueRounding * math.Abs(certificate.Value)
	blur := l.blur(certificate.Value, v.Settings.Tolerance)
	if least := max(rounding, blursInTolerance*blur); l.options.Tolerance == 0 && v.Settings.Tolerance < least {
		l.allowRounding(least, v)
	}
	if l.options.Tolerance == 0 && l.Finite { // strategies that are all but pure show a matrix no scale
		const matrixDigits = 1e-12
		v.Settings.Tolerance = max(v.Settings.Tolerance, min(rounded(matrixDigits*math.Abs(certificate.Value)), l.aim.tolerance))
	}
	tolerance, width, isProved := v.Settings.Tolerance, certificate.Exploitability(), certificate.Method == metrics.Proved
	v.improvable = false
	switch {
	case certificate.Refuted:
		v.Reason = v.BracketNote
	case width > tolerance && width <= rounding, !isProved && tolerance < rounding/roundingsInValue:
		v.Reason = fmt.Sprintf("rounding hides whether the error is within the tolerance of %g, since float64 holds "+
			"a payoff of %.3g to about %.1g; subtract a constant from it", tolerance, certificate.Value, rounding/roundingsInValue)
	case width > tolerance && blursInTolerance*blur > tolerance:
		v.Reason = fmt.Sprintf("the function's own rounding, of up to %.1g, hides whether the error is within the tolerance of %g; "+
			"compute it in float64, or raise `tol`", blur, tolerance)
	case v.found > tolerance:
		v.Reason, v.improvable = aboveTolerance(tolerance, c), true
	case width > tolerance:
		v.Reason = fmt.Sprintf("no response was found that beats the tolerance of %g, but the proof cannot rule one out", tolerance)
	case isProved:
		v.Status = Converged
	case l.Jumps:
		v.Reason = cmp.Or(v.BracketNote, "a search cannot be trusted on a payoff with jumps, and a proof needs a formula in few variables")
	case v.BracketNote != "":
		v.Reason = v.BracketNote
	case certificate.Hasty && c.Stop != core.StopTolerance: // a method that has settled has made a thorough search of its own
		v.improvable = true
	default:
		v.Status = Converged
	}
	if certificate.Method == metrics.Local {
		v.Notes = append(v.Notes, localNote)
	}
	if !isProved && !certificate.Complete {
		v.Notes = append(v.Notes, "the limits cut short the search for best responses, so the true error may be larger")
	}
}

const (
	// roundingsInValue is about how many units in the last place a proved bracket is wide, at its narrowest.
	roundingsInValue = 64
	valueRounding    = roundingsInValue * 0x1p-52
	// blursInTolerance leaves room for both ends of a bracket, and for a search that takes the best of many rounded values.
	blursInTolerance = 8
)

// allowRounding raises a default tolerance that is below the rounding of the value. It never goes past the
// usual share of the payoff's range, unless the payoff is constant as far as float64 can tell.
func (l *loop) allowRounding(rounding float64, v *verdict) {
	v.Settings.Tolerance = max(v.Settings.Tolerance, min(rounded(rounding), l.aim.tolerance))
	if l.aim.payoffRange != nil && *l.aim.payoffRange <= rounding {
		v.Notes = append(v.Notes, "the payoff is constant to within its rounding, so the tolerance is that rounding")
		v.Settings.Tolerance = rounded(rounding)
	}
}

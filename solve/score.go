package solve

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/internal/game/lineargame"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/metrics"
)

// Scores are what any pair of strategies gets. On an unbounded domain only Value applies.
type Scores struct {
	Value float64 `json:"value"` // E f
	// Lower and Upper bracket the unregularised game's value. When BracketMethod is
	// metrics.Proved they truly enclose it; when it is metrics.Searched, the truth may be wider.
	Lower          *float64        `json:"lower"`
	Upper          *float64        `json:"upper"`
	Exploitability *float64        `json:"exploitability"` // Upper − Lower
	BracketMethod  *metrics.Method `json:"bracket_method"`
	// ExploitabilityFound is what the best responses that were met achieve. If it is far below
	// Exploitability, the proof is loose, and the answer may be better than it shows.
	ExploitabilityFound *float64 `json:"exploitability_found"`
	// ExploitabilityError is its standard error, when BracketMethod is metrics.Fitted. The bracket is then what is expected of the truth.
	ExploitabilityError float64 `json:"exploitability_error,omitempty"`
	// BracketNote says why a game that is within reach of a proof has none.
	BracketNote string `json:"bracket_note,omitempty"`
	// Noise is the standard deviation from call to call, if a core.Blockwise payoff was seen to have one.
	Noise float64 `json:"noise,omitempty"`
}

// Proved reports whether the bracket is.
func (s Scores) Proved() bool { return s.BracketMethod != nil && *s.BracketMethod == metrics.Proved }

func scoresOf(c metrics.Certificate) Scores {
	return Scores{
		Value:               c.Value,
		Lower:               &c.Lower,
		Upper:               &c.Upper,
		Exploitability:      new(c.Exploitability()),
		BracketMethod:       &c.Method,
		ExploitabilityFound: new(c.Found.Exploitability()),
		BracketNote:         whyUnproved(c),
	}
}

func whyUnproved(c metrics.Certificate) string {
	switch {
	case c.Refuted:
		return "a point beats the bound that the proof gave, so nothing is proved. This is a bug to report, " +
			"with the payoff and its domains"
	case c.Provable && c.Method != metrics.Proved && !c.Complete:
		return "a limit ended the proof before it had a bound"
	case c.Provable && c.Method != metrics.Proved:
		return "no bound could be proved; the payoff may grow without limit, or have no value, near some point"
	}
	return ""
}

// Score measures strategies from any tool, in the unregularised game. Of the options it
// uses Workers, Tolerance, which asks for a proof close enough to settle it, and TimeLimit and
// MaxPairs, at which the proof is left as wide as it is.
func Score(ctx context.Context, game core.Game, x, y cloud.Cloud, options Options) (Scores, error) {
	if err := options.validate(); err != nil {
		return Scores{}, invalid(err)
	}
	game.Lambda1, game.Lambda2 = 0, 0
	if !game.Ledger.Idle() {
		game.Ledger = limits.New(time.Now(), options.TimeLimit, options.MaxPairs)
	}
	facts.Price(ctx, game)
	scores, err := limits.Do(ctx, game.Ledger, 1, func(ctx context.Context) (Scores, error) { return scoreWithin(ctx, game, x, y, options) })
	if isOfLimit(err) && (scores.BracketMethod == nil || ctx.Err() != nil) {
		return Scores{}, game.Ledger.EndedBefore(ctx, "the strategies were measured")
	}
	if unlessOfLimit(err) != nil {
		return Scores{}, advise(err, game)
	}
	noise, err := facts.Noise(ctx, game, core.Answer{X: x, Y: y})
	return scores.withNoise(noise), err
}

func scoreWithin(ctx context.Context, game core.Game, x, y cloud.Cloud, options Options) (Scores, error) {
	meter := metrics.Meter{Workers: options.Workers}
	if options.Local && !game.Bounded() || game.Bounded() && largerDim(game) > formula.MaxVariable && large.Applies(game) {
		strategies, err := checkedStart(game, [2]cloud.Cloud{x, y})
		if err != nil {
			return Scores{}, err
		}
		j := &job{Facts: &facts.Facts{Game: game}, meter: meter, chosen: Setup{Game: game}}
		certificate, err := j.certifyLarge(ctx, core.Answer{X: strategies[core.X], Y: strategies[core.Y]}, large.Thorough)
		return scoresOf(certificate), err
	}
	if !game.Bounded() {
		value, err := meter.Value(ctx, game, x, y)
		return Scores{Value: value}, err
	}
	if linear := lineargame.Find(ctx, game); linear != nil {
		strategies, err := runs.Checked(game, x, y)
		if err != nil {
			return Scores{}, err
		}
		return scoresOf(certifyLinear(linear, strategies)), nil
	}
	certificate, err := meter.Prove(ctx, game, x, y, options.Tolerance)
	if certificate.Method == "" {
		return Scores{}, err
	}
	return scoresOf(certificate), err
}

// withNoise marks scores as those of a noisy payoff, of which nothing can be proved.
func (s Scores) withNoise(noise float64) Scores {
	s.Noise = rounded(noise)
	if noise > 0 && s.BracketMethod != nil {
		s.BracketMethod = new(metrics.Searched)
	}
	return s
}

// advise shows how a formula can be given a value at a lone point, such as a 0/0.
func advise(err error, game core.Game) error {
	failure, ofPayoff := errors.AsType[*core.PayoffError](err)
	if !ofPayoff || formula.In(game) == nil || failure.Problem != "is NaN" {
		return err
	}
	// A longer condition would not fit in a message.
	const mostShown = 6
	var conditions []string
	for p, point := range [2][]float64{failure.X, failure.Y} {
		for k, z := range point {
			name := core.Player(p).String()
			if len(point) > 1 {
				name += fmt.Sprint(k + 1)
			}
			conditions = append(conditions, fmt.Sprint(name, " == ", z))
		}
	}
	condition := strings.Join(conditions, " and ")
	if len(conditions) > mostShown {
		condition = "CONDITION"
	}
	return fmt.Errorf("%w; if only such points lack a value, as with 0/0, give them one: if(%s, VALUE, FORMULA)", err,
		condition)
}

package metrics

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/sizes"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/internal/game/proof"
	"github.com/papal-go/papal/internal/game/scales"
	"github.com/papal-go/papal/internal/space/search"
)

// The methods of a bracket.
const (
	Proved   Method = "proved"   // by branch and bound on enclosures, or by convexity
	Searched Method = "searched" // by scanning and polishing, so the truth may be wider
	Local    Method = "local"    // by descent from a player's own atoms, since it has no bounds
	Fitted   Method = "fitted"   // on a model of the payoff, with what the model's error is expected to add
)

// Certificate is a bracket that says how far it can be trusted.
type Certificate struct {
	// Bracket truly encloses the game's value when Method is Proved. Otherwise it is Found.
	Bracket
	Method Method
	// Found is what the best responses that were met achieve. The truth is at least this wide.
	Found Bracket
	// Provable reports a game that is within reach of a proof: a formula, or a Written or
	// Enclosed payoff, in groups of at most three free variables for each player.
	Provable bool
	// Refuted reports that a point beat the proof's bound, by more than rounding. That is a bug in this package, or
	// in a payoff's Enclose. The Method is then Searched.
	Refuted bool
	// Complete is false when the context ended first, or a solve's limits cut a search. The figures are then the best so far.
	Complete bool
	// Hasty reports that the limits allowed less than a quick search, so that Found may be far too narrow.
	Hasty bool
}

// fineSlack, as a share of the scale, is sought while it is cheap, so that an exact answer shows its digits. The value of a close
// fit is tiny beside the scale, so the slack is also at most a share of the value, down to the last of these shares of the scale.
const fineSlack, fineValueSlack, finestSlack = 1e-11, 1e-9, 1e-17

// convexValueSlack, as a share of the value, is sought on the line against a convex player even where that is not cheap. The
// risk of a minimax estimator is flat, so its proof needs small cells everywhere.
const convexValueSlack = 2e-8

// hopelessShare of the scale is a gap from which a proof in many variables seldom closes within its budget.
const hopelessShare = 0.02

// Prove brackets a pair of strategies on bounded domains, with a proof where one is within
// reach. docs/reference/proofs.md says what that assumes. A tolerance that is not 0 has the proof come
// close enough to settle whether the exploitability is below it.
//
// When ctx ends, Prove returns its error with the best so far, or with no Method if it has
// not finished a search for each player.
func (m Meter) Prove(
	ctx context.Context,
	game core.Game,
	x, y cloud.Cloud,
	tolerance float64,
) (Certificate, error) {
	return m.prove(ctx, game, x, y, aim{tolerance: tolerance})
}

// ProveAgainst is Prove that also tries, as best responses, the points that earlier searches have met.
// Those are indexed by player, and must lie in the domains.
func (m Meter) ProveAgainst(
	ctx context.Context,
	game core.Game,
	x, y cloud.Cloud,
	tolerance float64,
	met [2]cloud.Cloud,
) (Certificate, error) {
	for _, p := range players {
		if _, err := met[p].In(game.Domain(p)); err != nil && met[p].Len() > 0 {
			return Certificate{}, fmt.Errorf("the points met for %v: %w", p, err)
		}
	}
	return m.prove(ctx, game, x, y, aim{tolerance: tolerance, met: met})
}

// ProveRoughly is Prove for many answers that are to be ranked. It stops once the bound is within
// about a tenth of the exploitability that it has found, or after about a second for each player.
func (m Meter) ProveRoughly(ctx context.Context, game core.Game, x, y cloud.Cloud) (Certificate, error) {
	return m.prove(ctx, game, x, y, aim{share: 0.05, seconds: 1})
}

// aim is what a caller asks of a proof. A zero asks nothing.
type aim struct {
	tolerance float64
	share     float64        // of the exploitability found, which is close enough for each player
	seconds   float64        // at most, for each player
	met       [2]cloud.Cloud // more points to try
}

func (m Meter) prove(ctx context.Context, game core.Game, x, y cloud.Cloud, wanted aim) (c Certificate, err error) {
	if err := game.Validate(); err != nil {
		return c, err
	}
	strategies, err := searchable(game, x, y)
	if err != nil {
		return c, err
	}
	game, _ = scales.Faithful(game, strategies)
	prover, err := proof.New(game)
	if err != nil {
		return c, err
	}
	// A close fit is a tiny difference of large terms, which an expanded square would lose. With few atoms, expanding saves little.
	const fewPairs = 4096
	compiled := formula.In(game)
	if compiled != nil && x.Len()*y.Len() <= fewPairs && (prover.IsConvex(core.X) || prover.IsConvex(core.Y)) {
		game.Payoff = compiled.AsTyped()
	}
	err = m.measure(ctx, game, func(fields *core.Fields) error {
		s := newScrutiny(ctx, fields, strategies, search.Quick)
		if s == nil {
			return nil
		}
		c = Certificate{Method: Searched, Provable: prover.Applies(), Hasty: s.cut}
		for _, p := range players {
			s.try(p, wanted.met[p])
			if !prover.Reaches(p) { // a proof finds the same responses itself
				s.search(p, search.Thorough)
			}
		}
		if prover != nil && ctx.Err() == nil {
			s.prove(&c, prover, m.Workers, wanted)
		}
		c.Found, c.Complete = s.bracket(), ctx.Err() == nil && !s.cut
		if c.Method == Searched {
			c.Bracket = c.Found
		}
		return nil
	})
	return c, err
}

// prove gives the certificate a proved bracket, if it can.
func (s *scrutiny) prove(c *Certificate, prover *proof.Prover, workers int, wanted aim) {
	game := s.fields.Game()
	whole := scales.Measure(s.fields,
		[2]cloud.Prior{{Domain: game.X, Variance: math.Inf(1)}, {Domain: game.Y, Variance: math.Inf(1)}}).Range
	scale := scales.InPlay(s.ctx, s.fields, s.strategies, whole, whole)
	var least [2]float64
	closed := true
	for _, p := range players {
		limits := sizes.For(prover.Freedom(p)).Proof
		effort := proof.Effort{
			Slack:   limits.Slack * scale,
			Fine:    max(min(fineSlack*scale, fineValueSlack*math.Abs(s.value)), finestSlack*scale),
			Seconds: cmp.Or(wanted.seconds, limits.Seconds),
			Workers: workers,
		}
		if !prover.Reaches(p) {
			effort.Hopeless = hopelessShare * scale
		}
		if prover.HasKinks() {
			effort.Slack = limits.KinkSlack * scale
		}
		if prover.Jumps() {
			effort.Slack = limits.JumpSlack * scale
		}
		if prover.Freedom(p) == 1 && prover.IsConvex(p.Opponent()) && !prover.Jumps() {
			effort.Close = max(fineSlack*scale, convexValueSlack*math.Abs(s.value), s.bracket().Exploitability())
		}
		if wanted.share > 0 {
			effort.Slack = max(effort.Fine, wanted.share*s.bracket().Exploitability())
			effort.Fine = effort.Slack
		}
		// Further digits of the bound show only if the answer is that exact.
		const shownShare = 1e-3
		effort.Fine = max(effort.Fine, min(shownShare*s.bracket().Exploitability(), fineSlack*scale))
		effort.Digits = s.bracket().Exploitability() < effort.Slack && !prover.Jumps()
		if room := wanted.tolerance - s.bracket().Exploitability(); room > 0 {
			effort.Slack = min(effort.Slack, 0.45*room) // the two players leave a tenth spare
		}
		ctx, cancel := firstHalf(s.ctx, p)
		bound := prover.Minimise(ctx, p, s.strategies[p.Opponent()], s.against[p], s.responses[p], effort)
		cancel()
		s.try(p, cloud.Cloud{Dim: len(bound.Point), Points: slices.Concat(bound.Point, bound.Met.Points)})
		least[p], closed = bound.Least, closed && bound.Closed
		if !bound.Closed && prover.Reaches(p) { // the proof may have spent itself before it met the best response
			s.search(p, search.Thorough)
		}
	}
	// No search follows, so the bracket holds every point that was met.
	b := s.bracket()
	b.Lower = min(b.Lower, least[core.X])
	b.Upper = max(b.Upper, -least[core.Y])
	c.Refuted = s.refutes(prover, core.X, least[core.X], scale) || s.refutes(prover, core.Y, least[core.Y], scale)
	bounded := b.Exploitability() < math.Inf(1)
	if bounded && !c.Refuted && (closed || prover.Applies() || b.Exploitability() <= wanted.tolerance) {
		c.Bracket, c.Method = b, Proved
	}
}

// refutes reports that the best response met is below a bound, by more than its own rounding explains.
func (s *scrutiny) refutes(prover *proof.Prover, p core.Player, bound, scale float64) bool {
	// An atom may be off a curved domain by 1e-9 of its size, and the vector functions are less exact than the enclosures.
	const ofScale, ofValue = 1e-7, 1e-13
	allowed := ofScale*scale + ofValue*math.Abs(s.losses[p])
	if s.losses[p] >= bound-allowed {
		return false
	}
	loss, opponent := s.losses[p], s.strategies[p.Opponent()]
	game := s.fields.Game()
	if compiled := formula.In(game); compiled != nil { // an expanded form may cancel far from the strategies
		value := []float64{0}
		compiled.AsTyped().(core.Batched).Field(p, opponent, s.responses[p], value, nil)
		loss = p.Sign() * value[0]
	}
	rounding := prover.Rounding(p, opponent, s.responses[p])
	return loss < bound-allowed && !(loss >= bound-rounding && rounding < math.Inf(1))
}

// firstHalf leaves the second player half of the time before a deadline.
func firstHalf(ctx context.Context, p core.Player) (context.Context, context.CancelFunc) {
	deadline, limited := ctx.Deadline()
	if !limited || p != core.X {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Until(deadline)/2)
}

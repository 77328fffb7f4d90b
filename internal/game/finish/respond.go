package finish

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/proof"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/game/scales"
	"github.com/papal-go/papal/internal/space/search"
)

// mostConvexWork, in one pass over the atoms, makes a convex player's reply take about a second.
const mostConvexWork = 500_000

// respond searches the player's domain, and again the part of it where the play is. A convex player needs no search.
func (o *Refinement) respond(p core.Player, against, own cloud.Cloud, effort search.Effort) search.Minima {
	domain, field := o.game.Domain(p), o.run.Against(p, against)
	if player := o.convex[p]; player != nil && player.Work(against.Len()) <= mostConvexWork {
		point, loss := player.Reply(o.ctx, against, o.best[p].strategy.Mean())
		if !math.IsNaN(loss) {
			candidates := cloud.Cloud{Dim: len(point), Points: slices.Concat(point, own.Points)}
			return search.Ranked(search.Signed(field.EvalAll, p.Sign()), candidates)
		}
	}
	effort = scales.Suited(o.game, effort)
	starts := cloud.Cloud{Dim: own.Dim, Points: slices.Concat(own.Points, o.witnesses[p])}
	starts = scales.WithLeads(o.game, p, field, against, starts, effort)
	found := search.Minimise(field.EvalAll, p.Sign(), domain, starts, effort)
	if o.setAside != nil {
		return search.Snap(field.EvalAll, p.Sign(), domain, found)
	}
	if o.focus[p].String() == domain.String() {
		return found
	}
	o.focus[p].Project(starts.Points)
	return found.Join(search.Minimise(field.EvalAll, p.Sign(), o.focus[p], starts, effort))
}

// mostProofs bounds the work on a game whose responses only a proof can find, one at a time.
const mostProofs = 80

// judge is a strategy's guarantee, and the responses found. Where jumps would mislead a
// search, the loss is the proved one.
func (o *Refinement) judge(p core.Player, strategy cloud.Cloud, how rigour) (guarantee, search.Minima) {
	rival := p.Opponent()
	found := o.respond(rival, strategy, o.best[rival].strategy, search.Thorough)
	g := guarantee{strategy: strategy, loss: -found.Values[0], checked: thoroughly}
	if how == byProof || o.facts.Jumps {
		g, found = o.prove(p, g, found)
	}
	if o.ended() {
		g.loss = math.Inf(1)
	}
	if g.loss < o.trusted[p].loss {
		o.trusted[p] = g
	}
	return g, found
}

// prove adds the best response that a proof meets to those that a search found.
func (o *Refinement) prove(p core.Player, g guarantee, found search.Minima) (guarantee, search.Minima) {
	g.checked = byProof
	if o.prover == nil || o.convex[p.Opponent()] != nil || o.proofs >= mostProofs && !o.facts.Jumps {
		return g, found
	}
	o.proofs++
	rival, field := p.Opponent(), o.run.Against(p.Opponent(), g.strategy)
	// A response matters only if it widens the bracket by a fair part.
	width := min(g.loss+o.best[rival].loss, o.scale)
	effort := proof.Effort{
		Slack:   max(10*o.tolerance(), width/8),
		Seconds: o.limits.ProofSeconds,
		Workers: o.run.Workers(),
	}
	if o.facts.Jumps {
		effort.Slack = max(10*o.tolerance(), min(width/8, o.scale*jumpSlack))
	}
	effort.Fine = o.tolerance()
	if o.convex[p] != nil { // the final proof gives the digits
		effort.Close = effort.Slack
	}
	bound := o.prover.Minimise(o.ctx, rival, g.strategy, field, found.Points.Point(0), effort)
	point := cloud.Cloud{Dim: found.Points.Dim, Points: bound.Point}
	if value := rival.Sign() * field.Values(point)[0]; -value > g.loss+o.tolerance()/20 {
		g.loss = -value
		o.witnesses[rival] = append(o.witnesses[rival], bound.Point...)
		found = found.Join(search.Minima{Points: point, Values: []float64{value}})
	}
	if o.facts.Jumps && o.prover.Applies() && !math.IsInf(bound.Least, 0) {
		g.loss = max(g.loss, -bound.Least)
	}
	return g, found
}

// jumpSlack, as a share of the scale, is fine enough to rank two lattices' strategies.
const jumpSlack = 2e-4

// verify has each best strategy checked at least so hard.
func (o *Refinement) verify(how rigour) {
	// A harder check adds only its best responses, so that the matrix game grows slowly.
	const mostAdded = 16
	for _, p := range runs.Players {
		believed := o.best[p]
		if believed.checked >= how {
			continue
		}
		checked, found := o.judge(p, believed.strategy, how)
		if o.ended() {
			return
		}
		o.add(p.Opponent(), found, -believed.loss, mostAdded)
		if !math.IsInf(believed.loss, 0) {
			checked.loss = max(checked.loss, believed.loss)
		}
		o.best[p] = checked
	}
}

// rescale narrows the scale and the focus to where the best strategies play, so that a
// generous box costs no accuracy. It reports whether either has changed much.
func (o *Refinement) rescale() (changed bool) {
	scale := scales.InPlay(o.ctx, o.run.Fields, o.strategies(), o.wholeRange, o.scale/much)
	if o.ended() {
		return false
	}
	if scale < o.scale/much && scale > 0 {
		o.scale, changed = scale, true
	}
	return o.refocus() || changed
}

// much is the factor by which the scale must change to count, since it is known only roughly.
const much = 2

func (o *Refinement) refocus() (changed bool) {
	for p, strategy := range o.strategies() {
		focus := around(strategy, o.game.Domain(core.Player(p)))
		for k := range focus.Dim() {
			changed = changed || focus.Range(k).Width() < o.focus[p].Range(k).Width()/(much*much)
		}
		o.focus[p] = focus
	}
	return changed
}

// around is the part of a domain near a strategy, if that is far smaller. Only coordinates that are on their own are narrowed.
func around(strategy cloud.Cloud, domain cloud.Domain) cloud.Domain {
	const (
		// A search near the strategy pays only where that region is this many times narrower than the domain.
		farSmaller = 8
		leastRoom  = 1 // for a pure strategy, which has no size of its own
	)
	ranges, narrowed := domain.Ranges(), false
	for k, whole := range ranges {
		lo, hi := kernel.Bounds(strategy.Marginal(k).Points)
		room := max(hi-lo, leastRoom, 1e-9*math.Abs(hi))
		r := (cloud.Range{
			Lo: max(lo-room, whole.Lo),
			Hi: min(hi+room, whole.Hi),
		})
		if r.Width() < whole.Width()/farSmaller && !domain.Tied(k) && !domain.Whole(k) {
			ranges[k], narrowed = r, true
		}
	}
	if !narrowed {
		return domain
	}
	return domain.Within(ranges)
}

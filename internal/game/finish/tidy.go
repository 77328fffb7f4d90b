package finish

import (
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/matrixgame"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/search"
)

// keepGiven gives a player back the strategy that it started from, if that guarantees more.
func (o *Refinement) keepGiven() {
	for _, p := range runs.Players {
		given := o.given[p]
		if given.strategy.Len() == 0 {
			continue
		}
		// A response that only a proof found may beat the given strategy too.
		suspect := given.loss < o.best[p].loss && o.witnesses[p.Opponent()] != nil
		isExact := o.settled && o.width() <= o.noise
		unjudged := given.checked == quickly && !o.Thrifty && !isExact
		if suspect || unjudged && o.mayBeat(p, given.strategy) {
			given, _ = o.judge(p, given.strategy, thoroughly)
		}
		if given.loss < o.best[p].loss {
			o.best[p] = given
		}
	}
}

// mayBeat reports that a rough search cannot show a strategy to be worse than the player's best.
func (o *Refinement) mayBeat(p core.Player, strategy cloud.Cloud) bool {
	return -o.respond(p.Opponent(), strategy, o.best[p.Opponent()].strategy, search.Rough).Values[0] < o.best[p].loss
}

// tidy makes the best strategies sparse and exact.
func (o *Refinement) tidy() {
	o.verify(thoroughly)
	if o.facts.Jumps && !math.IsInf(o.trusted[core.X].loss+o.trusted[core.Y].loss, 0) {
		o.best = o.trusted
	}
	if o.onLattices || o.ended() {
		return
	}
	if o.settled { // its digits are not to be traded
		o.simplify(core.X, max(o.width(), o.noise))
		o.simplify(core.Y, max(o.width(), o.noise))
		return
	}
	o.rescale()
	o.simplify(core.X, 2*o.tolerance())
	o.simplify(core.Y, 2*o.tolerance())
	// An answer with more atoms stands for a density, which Newton's method does not improve.
	const mostPolished = 400
	if strategies := o.strategies(); o.arena().Unknowns(strategies) <= mostPolished {
		o.polish(strategies)
	}
}

// simplify trades a little of a player's guarantee for fewer atoms. Double oracle
// straddles each true atom with several, and spreads out over ties.
func (o *Refinement) simplify(p core.Player, allowance float64) {
	domain := o.focus[p]
	allowed := o.best[p].loss + max(allowance, o.width()/10)
	isFewer := func(c cloud.Cloud) bool { return c.Len() < o.best[p].strategy.Len() && c.Len() > 0 && !o.ended() }
	tryAsItIs := func(fewer cloud.Cloud) bool {
		found := o.respond(p.Opponent(), fewer, o.best[p.Opponent()].strategy,
			search.Quick)
		if -found.Values[0] > allowed {
			return false
		}
		trial, _ := o.judge(p, fewer, thoroughly)
		if trial.loss <= allowed {
			o.best[p] = trial
		}
		return trial.loss <= allowed
	}
	try := func(fewer cloud.Cloud) bool { return isFewer(fewer) && tryAsItIs(o.reweighed(p, fewer)) }
	if o.convex[p] != nil && try(o.meanOf(p, o.best[p].strategy)) {
		return
	}
	for radius := 0.1; radius > 1e-6 && !try(o.best[p].strategy.Cluster(domain, radius)); radius /= 4 {
	}
	for least := 1e-3; least > 1e-8 && !try(o.best[p].strategy.Above(least)); least /= 30 {
	}

	o.reduce(p, try)
	// An exact answer's weights are better than any that a matrix game would give, so its strays are also dropped with no other change.
	const stray = 1e-6
	if fewer := o.best[p].strategy.Above(stray); o.settled && isFewer(fewer) {
		tryAsItIs(fewer)
	}
}

// reduce tries a player's strategy without the atoms whose fields are linear combinations of the others'.
func (o *Refinement) reduce(p core.Player, try func(cloud.Cloud) bool) {
	const mostReduced = 400 // unless the rank is known to be low
	strategy := o.best[p].strategy
	if strategy.Len() == 1 || strategy.Len() > mostReduced && core.AbilitiesOf(o.game.Payoff).Separable == nil {
		return
	}
	var pair [2]cloud.Cloud
	pair[p] = strategy
	pair[p.Opponent()] = o.focus[p.Opponent()].Scatter(2*strategy.Len()+64, 1)
	fields := kernel.Dense(o.run.Matrix(pair[core.X], pair[core.Y]), pair[core.X].Len(), pair[core.Y].Len())
	if p == core.X {
		fields = fields.T()
	}
	if o.ended() {
		return
	}
	for _, tolerance := range []float64{o.Tolerance, 1e-11} {
		if try(cloud.Cloud{
			Dim:     strategy.Dim,
			Points:  strategy.Points,
			Weights: matrixgame.Reduce(fields, strategy.Masses(), tolerance),
		}.Above(0)) {
			return
		}
	}
}

// meanOf is the one point at a strategy's mean. For a convex player, it is at least as good.
func (o *Refinement) meanOf(p core.Player, strategy cloud.Cloud) cloud.Cloud {
	return strategy.Cluster(o.game.Domain(p), math.Inf(1))
}

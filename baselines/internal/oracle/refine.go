package oracle

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/baselines/internal/matrixgame"
	"github.com/papal-go/papal/baselines/internal/runs"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/search"
)

// Refine runs double oracle from the given strategies. It also returns its own
// lower and upper bounds on the value.
func (a Config) Refine(
	ctx context.Context,
	game core.Game,
	given core.Answer,
	options core.Options,
) (_ core.Result, bracket cloud.Range, _ error) {
	// Particles within 3% of the domain's width stand for one atom. Some single particles are added, in case a
	// cluster's centre is a poor strategy. Together they keep the first matrix game small.
	const clusterRadius, mostClusters, samples = 0.03, 128, 64
	game.Lambda1, game.Lambda2 = 0, 0
	o, err := a.begin(ctx, game, options)
	if err != nil {
		return core.Result{}, bracket, err
	}
	defer o.run.Until(ctx)()
	for _, p := range runs.Players {
		strategy, err := given.Strategy(p).In(game.Domain(p))
		if err != nil {
			return core.Result{}, bracket, fmt.Errorf("the strategy of %v: %w", p, err)
		}
		o.best[p].strategy = strategy.Above(0)
		centres := o.best[p].strategy.Thin(1024, 1).Cluster(game.Domain(p), clusterRadius).Thin(mostClusters, 2)
		o.atoms[p] = cloud.Cloud{
			Dim:    strategy.Dim,
			Points: slices.Concat(centres.Points, strategy.Thin(samples, 3).Points),
		}
	}
	var original [2]guarantee
	for _, p := range runs.Players {
		original[p].loss = math.Inf(1)
		if !a.Thrifty {
			original[p], _ = o.judge(p, o.best[p].strategy, thoroughly)
		}
	}

	result, err := o.loop()
	if result.Stop == "" {
		return core.Result{}, bracket, err
	}
	if !a.Thrifty || result.Stop != core.StopBudget {
		o.finish()
	}
	for _, p := range runs.Players {
		// A response that only a proof found may beat the given strategy too.
		if original[p].loss < o.best[p].loss && o.witnesses[p.Opponent()] != nil {
			original[p], _ = o.judge(p, original[p].strategy, thoroughly)
		}
		if original[p].loss < o.best[p].loss {
			o.best[p] = original[p]
		}
	}
	result, err = o.conclude(result)
	if o.run.Err() != nil {
		return core.Result{}, bracket, err
	}
	return result, cloud.Range{Lo: -o.best[core.Y].loss, Hi: o.best[core.X].loss}, err
}

// finish makes the best strategies sparse and exact.
func (o *state) finish() {
	o.verify(thoroughly)
	if o.jumps && !math.IsInf(o.trusted[core.X].loss+o.trusted[core.Y].loss, 0) {
		o.best = o.trusted
	}
	if o.ladder == nil && !o.ended() {
		o.rescale()
		o.simplify(core.X)
		o.simplify(core.Y)
		o.polish()
	}
}

// conclude brings the loop's result up to date with the work since.
func (o *state) conclude(result core.Result) (core.Result, error) {
	if o.run.Err() != nil {
		return core.Result{}, o.run.Err()
	}
	result.X = o.best[core.X].strategy
	result.Y = o.best[core.Y].strategy
	result.Progress = o.run.Progress(result.Steps)
	if o.ctx.Err() != nil {
		result.Stop = core.StopCancelled
	}
	return result, o.ctx.Err()
}

// simplify trades a little of a player's guarantee for fewer atoms. Double oracle
// straddles each true atom with several, and spreads out over ties.
func (o *state) simplify(p core.Player) {
	domain := o.focus[p]
	allowed := o.best[p].loss + max(2*o.tolerance(), o.width()/10)
	try := func(fewer cloud.Cloud) bool {
		if fewer.Len() >= o.best[p].strategy.Len() || fewer.Len() == 0 || o.ended() {
			return false
		}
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
	for radius := 0.1; radius > 1e-6 && !try(o.best[p].strategy.Cluster(domain, radius)); radius /= 4 {
	}
	for least := 1e-3; least > 1e-8 && !try(o.best[p].strategy.Above(least)); least /= 30 {
	}

	// Atoms are redundant where their fields are linearly dependent.
	const mostReduced = 400 // unless the rank is known to be low
	strategy := o.best[p].strategy
	if strategy.Len() > mostReduced && core.AbilitiesOf(o.run.Game().Payoff).Separable == nil {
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

// Package finish turns rough strategies for an unregularised game into a sparse equilibrium. Each [Method] suits one kind of game.
//
// The methods work on a [Refinement], which holds each player's best strategy so far and the best responses that are known. So when
// one method gives up, the next goes on from what it has found.
package finish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/sizes"
	"github.com/papal-go/papal/internal/game/convex"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/proof"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/game/scales"
)

// Method is one way to finish.
type Method struct {
	Name string
	// Why says what about a game suits the method. It is "" if the method does not apply.
	Why func(*facts.Facts) string
	// Advice is what a user can do when the method's answer misses the tolerance.
	Advice string
	// begin readies the method, and returns its step. A method that gives up ends with core.StopStalled.
	begin func(*Refinement) (step func() core.Stop)
}

// SecondOrder lists the methods that take little time, and give every digit where they succeed. At most one applies to a game.
var SecondOrder = []Method{Matrix, ConvexPlayer, Newton}

// Config holds the fields of a baselines.DoubleOracle that are not a choice of methods. That type documents them.
type Config struct {
	Steps     int
	Tolerance float64
	MaxAtoms  int
	NoProofs  bool
	Polish    bool
	Thrifty   bool
}

// guarantee is a strategy with its worst case: the most that its owner can lose, in
// terms of Sign·f. The two players' add up to the exploitability.
type guarantee struct {
	strategy cloud.Cloud
	loss     float64
	checked  rigour
}

// rigour is how hard the worst case was looked for.
type rigour int

const (
	quickly rigour = iota
	thoroughly
	byProof
)

// Refinement is the work on one game. Once ctx has ended its fields are zeros, so nothing found then is kept.
type Refinement struct {
	Config
	facts  *facts.Facts
	game   core.Game
	limits sizes.Oracle
	convex [2]*convex.Player
	key    kernel.Key

	ctx     context.Context // of the method that is running
	run     *core.Run
	handsOn bool // it has given up, and leaves the strategies as they are for the next method
	settled bool // a method of second order has reached the tolerance

	author *Method
	atoms  [2]cloud.Cloud
	best   [2]guarantee
	given  [2]guarantee // the strategies that it started from, if any
	// On a payoff with jumps a search flatters a strategy, so the best that were checked are kept apart.
	trusted [2]guarantee

	wholeRange, scale float64
	noise             float64         // the narrowest bracket that a method of second order can tell
	focus             [2]cloud.Domain // where each player plays, or its whole domain

	prover    *proof.Prover // may be nil
	proofs    int
	witnesses [2][]float64 // the responses that only a proof found

	rounds int // of double oracle, and of the lattices
	// work is the cube of the matrix games' sizes so far, which bounds their time without a clock.
	work       float64
	setAside   *[2]cloud.Cloud // the atoms, while a start from the corners is tried
	onLattices bool
}

// New starts from a few scattered atoms.
func New(known *facts.Facts, config Config, seed uint64) (*Refinement, error) {
	// A few atoms are enough to start from, since each round of double oracle adds many.
	const firstAtoms, usualRounds, usualAtoms, fewestAtoms, mostAtoms = 8, 300, 1000, 16, 5000
	game := known.Game
	_, err := runs.Bounded("double oracle", game, core.Options{})
	err = errors.Join(
		err,
		check.NonNegative("DoubleOracle.Steps", config.Steps),
		check.NonNegative("DoubleOracle.Tolerance", config.Tolerance),
		check.Between("DoubleOracle.MaxAtoms", config.MaxAtoms, 0, mostAtoms),
	)
	if err != nil {
		return nil, err
	}
	o := &Refinement{Config: config, facts: known, game: game, limits: LimitsFor(game), key: kernel.Key(seed).Named("oracle")}
	o.Steps = cmp.Or(o.Steps, usualRounds)
	o.MaxAtoms = max(cmp.Or(o.MaxAtoms, usualAtoms), fewestAtoms)
	o.Tolerance = cmp.Or(o.Tolerance, o.limits.Tolerance)
	for _, p := range runs.Players {
		o.focus[p] = game.Domain(p)
		o.atoms[p] = game.Domain(p).Scatter(firstAtoms, uint64(o.key.With(int(p))))
		o.best[p] = guarantee{strategy: o.atoms[p], loss: math.Inf(1)}
		o.trusted[p].loss, o.given[p].loss = math.Inf(1), math.Inf(1)
	}
	return o, nil
}

// LimitsFor is how close the methods come by default, and how much work they may take.
func LimitsFor(game core.Game) sizes.Oracle {
	limits := sizes.For(max(game.X.Freedom(), game.Y.Freedom())).Oracle
	if core.AbilitiesOf(game.Payoff).Separable != nil { // few atoms make an exact equilibrium, as on the line
		limits.Tolerance = sizes.For(1).Oracle.Tolerance
	}
	return limits
}

// From starts from some strategies, and lets the methods use any convex player. The payoff is then computed as it was typed,
// since an expanded square loses the digits of a close fit.
func From(known *facts.Facts, given core.Answer, config Config, seed uint64) (*Refinement, error) {
	// Particles within 3% of the domain's width stand for one atom. Some single particles are added, in case a
	// cluster's centre is a poor strategy. Together they keep the first matrix game small.
	const clusterRadius, clustered, mostClusters, samples = 0.03, 1024, 128, 64
	o, err := New(known, config, seed)
	if err != nil {
		return nil, err
	}
	o.convex = known.Convex()
	if known.Formula != nil && o.convex != [2]*convex.Player{} {
		o.game.Payoff = known.Formula.AsTyped()
		o.limits = LimitsFor(o.game)
		o.Tolerance = cmp.Or(config.Tolerance, o.limits.Tolerance)
	}
	for _, p := range runs.Players {
		strategy, err := given.Strategy(p).In(o.focus[p])
		if err != nil {
			return nil, fmt.Errorf("the strategy of %v: %w", p, err)
		}
		if o.focus[p].Wholes() == strategy.Dim { // particles share their few points
			strategy = strategy.Cluster(o.focus[p], 0)
		}
		o.best[p].strategy = strategy.Above(0)
		o.given[p].strategy = o.best[p].strategy
		centres := o.best[p].strategy.Thin(clustered, 1).Cluster(o.focus[p], clusterRadius).Thin(mostClusters, 2)
		o.atoms[p].Points = slices.Concat(centres.Points, strategy.Thin(samples, 3).Points)
	}
	return o, nil
}

// Run takes some methods in turn, for as long as each gives up. When ctx ends, it returns ctx's error with the best so far.
func (o *Refinement) Run(ctx context.Context, options core.Options, methods ...Method) (result core.Result, err error) {
	run, err := core.NewRun(o.game, options)
	if err != nil {
		return core.Result{}, err
	}
	defer run.Until(ctx)()
	o.ctx, o.run = ctx, run
	if err := o.prepare(); err != nil {
		return core.Result{}, err
	}
	var step func() core.Stop
	before := o.answer()
	defer func() { o.credit(before, result.Answer, methods[0]) }()
	result, err = run.Loop(ctx, func(int) (core.Stop, error) {
		if step == nil {
			o.handsOn = false
			step = methods[0].begin(o)
		}
		stop := step()
		if stop == core.StopStalled && len(methods) > 1 {
			methods, step, stop = methods[1:], nil, ""
		}
		return stop, ctx.Err()
	}, o.answer)
	if result.Stop == "" || o.handsOn || !o.Polish {
		return result, err
	}
	if o.settled || !o.Thrifty || result.Stop != core.StopBudget {
		o.tidy()
	}
	o.keepGiven()
	if run.Err() != nil {
		return core.Result{}, run.Err()
	}
	result.X, result.Y = o.best[core.X].strategy, o.best[core.Y].strategy
	result.Progress = run.Progress(result.Steps)
	if ctx.Err() != nil {
		result.Stop = core.StopCancelled
	}
	return result, ctx.Err()
}

// credit notes whether a method has changed the strategies.
func (o *Refinement) credit(before, after core.Answer, method Method) {
	given := core.Answer{X: o.given[core.X].strategy, Y: o.given[core.Y].strategy}
	if reflect.DeepEqual(after, given) {
		o.author = nil
	} else if !reflect.DeepEqual(after, before) {
		o.author = &method
	}
}

// Author is the method that last changed the strategies. It is nil if they are those that the refinement started from.
func (o *Refinement) Author() *Method { return o.author }

// prepare measures the payoff's scale and readies the proofs, before the first method.
func (o *Refinement) prepare() (err error) {
	if o.wholeRange > 0 {
		return nil
	}
	o.wholeRange = scales.Measure(o.run.Fields, [2]cloud.Prior{o.game.Prior(core.X), o.game.Prior(core.Y)}).Range
	o.scale = o.wholeRange
	if !o.NoProofs && o.run.Err() == nil {
		o.prover, err = proof.New(o.game)
	}
	return cmp.Or(o.run.Err(), err)
}

// Bracket is the methods' own view of the game's value. It is infinite until one has measured the strategies.
func (o *Refinement) Bracket() cloud.Range {
	best := o.best
	if o.handsOn { // the strategies that were returned are then those of answer
		best = o.reliable()
	}
	return cloud.Range{Lo: -best[core.Y].loss, Hi: best[core.X].loss}
}

func (o *Refinement) width() float64     { return o.best[core.X].loss + o.best[core.Y].loss }
func (o *Refinement) tolerance() float64 { return o.Tolerance * o.scale }
func (o *Refinement) ended() bool        { return o.ctx.Err() != nil || o.run.Err() != nil }

func (o *Refinement) strategies() [2]cloud.Cloud {
	return [2]cloud.Cloud{o.best[core.X].strategy, o.best[core.Y].strategy}
}

// reliable is the best guarantees, or on a payoff with jumps the trusted ones, where there are any.
func (o *Refinement) reliable() [2]guarantee {
	best := o.best
	for p, trusted := range o.trusted {
		if o.facts.Jumps && trusted.strategy.Len() > 0 {
			best[p] = trusted
		}
	}
	return best
}

func (o *Refinement) answer() core.Answer {
	best := o.reliable()
	return core.Answer{X: best[core.X].strategy, Y: best[core.Y].strategy}
}

// untilOver makes a method's step of one that only reports when it is over, and keeps the best guarantees up to date. If those miss
// the tolerance, their atoms are left for double oracle.
func (o *Refinement) untilOver(step func() (over bool)) func() core.Stop {
	const shareOfAtoms = 4
	return func() core.Stop {
		if !step() || o.ended() {
			return ""
		}
		if o.width() > o.noise {
			o.rescale()
		}
		o.settled = o.width() <= o.tolerance()
		if o.settled {
			return core.StopTolerance
		}
		for p, best := range o.best {
			o.atoms[p].Points = slices.Concat(o.atoms[p].Points, best.strategy.Thin(o.MaxAtoms/shareOfAtoms, 1).Points)
		}
		o.handsOn = true
		return core.StopStalled
	}
}

// Package oracle is double oracle, and the refinement that is built on it. Each round solves the matrix game on
// the atoms so far, and adds both players' best responses to its solution.
package oracle

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/papal-go/papal/baselines/internal/matrixgame"
	"github.com/papal-go/papal/baselines/internal/runs"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/sizes"
	"github.com/papal-go/papal/internal/game/convex"
	"github.com/papal-go/papal/internal/game/proof"
	"github.com/papal-go/papal/internal/game/scales"
	"github.com/papal-go/papal/internal/space/search"
)

// Config is a baselines.DoubleOracle, which documents the fields.
type Config struct {
	Steps     int
	Tolerance float64
	MaxAtoms  int
	NoProofs  bool
	Polish    bool
	Thrifty   bool
	NoRounds  bool
}

// Solve runs double oracle from a few scattered atoms.
func (a Config) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	// A few atoms are enough to start from, since each round adds many.
	const firstAtoms = 8
	o, err := a.begin(ctx, game, options)
	if err != nil {
		return core.Result{}, err
	}
	defer o.run.Until(ctx)()
	for _, p := range runs.Players {
		o.atoms[p] = game.Domain(p).Scatter(firstAtoms, uint64(o.key.With(int(p))))
		o.best[p].strategy = o.atoms[p]
	}
	result, err := o.loop()
	if !a.Polish || result.Stop == "" || result.Stop == core.StopBudget {
		return result, err
	}
	o.finish()
	return o.conclude(result)
}

func limitsFor(game core.Game) sizes.Oracle {
	limits := sizes.For(max(game.X.Freedom(), game.Y.Freedom())).Oracle
	if core.AbilitiesOf(game.Payoff).Separable != nil { // few atoms make an exact equilibrium, as on the line
		limits.Tolerance = sizes.For(1).Oracle.Tolerance
	}
	return limits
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

// state is one run. Once ctx has ended its fields are zeros, so nothing found then is kept.
type state struct {
	Config
	ctx    context.Context
	run    *core.Run
	key    kernel.Key
	limits sizes.Oracle
	atoms  [2]cloud.Cloud
	best   [2]guarantee
	// work is the cube of the matrix games' sizes so far, which bounds their time without a clock.
	work, mostWork float64
	gridTried      bool
	setAside       *[2]cloud.Cloud // the atoms, while a start from the corners is tried

	wholeRange, scale float64
	focus             [2]cloud.Domain // where each player plays, or its whole domain

	prover    *proof.Prover // may be nil
	proofs    int
	witnesses [2][]float64 // the responses that only a proof found
	// On a payoff with jumps a search flatters a strategy, so the best that were checked are kept apart.
	jumps   bool
	trusted [2]guarantee
	ladder  *ladder

	convex  [2]*convex.Player // those that were recognised, in refinement
	lead    lead              // runs before the rounds, if it is not nil
	noise   float64           // the narrowest bracket that the lead can tell
	settled bool              // the lead has reached the tolerance
	// beforeRounds, if not nil, is called once the rounds turn out to be needed.
	beforeRounds func()
}

// lead is a method of second order, which is tried before double oracle's rounds. It keeps the best guarantees up to date.
type lead interface {
	step() (over bool)
}

func (a Config) begin(ctx context.Context, game core.Game, options core.Options) (*state, error) {
	run, err := runs.Bounded("double oracle", game, options)
	err = errors.Join(
		err,
		check.NonNegative("DoubleOracle.Steps", a.Steps),
		check.NonNegative("DoubleOracle.Tolerance", a.Tolerance),
		check.Between("DoubleOracle.MaxAtoms", a.MaxAtoms, 0, 5000),
	)
	if err != nil {
		return nil, err
	}
	o := &state{ctx: ctx, run: run, key: kernel.Key(options.Seed).Named("oracle"), limits: limitsFor(game)}
	a.Steps = cmp.Or(a.Steps, 300)
	a.MaxAtoms = max(cmp.Or(a.MaxAtoms, 1000), 16)
	a.Tolerance = cmp.Or(a.Tolerance, o.limits.Tolerance)
	o.Config = a
	o.mostWork = o.limits.LargestGames * math.Pow(float64(max(a.MaxAtoms, 1000)), 3)
	o.wholeRange = scales.Measure(run.Fields, [2]cloud.Prior{game.Prior(core.X), game.Prior(core.Y)}).Range
	o.scale, o.jumps = o.wholeRange, core.HasJumps(game.Payoff)
	for _, p := range runs.Players {
		o.focus[p] = game.Domain(p)
		o.best[p].loss = math.Inf(1)
		o.trusted[p].loss = math.Inf(1)
	}
	if !a.NoProofs && run.Err() == nil {
		o.prover, err = proof.New(game)
		o.jumps = o.jumps || o.prover != nil && o.prover.Jumps()
	}
	return o, cmp.Or(run.Err(), err)
}

func (o *state) width() float64     { return o.best[core.X].loss + o.best[core.Y].loss }
func (o *state) tolerance() float64 { return o.Tolerance * o.scale }
func (o *state) ended() bool        { return o.ctx.Err() != nil || o.run.Err() != nil }

func (o *state) strategies() [2]cloud.Cloud {
	return [2]cloud.Cloud{o.best[core.X].strategy, o.best[core.Y].strategy}
}

func (o *state) answer() core.Answer {
	best := o.best
	for p, trusted := range o.trusted {
		if o.jumps && trusted.strategy.Len() > 0 {
			best[p] = trusted
		}
	}
	return core.Answer{X: best[core.X].strategy, Y: best[core.Y].strategy}
}

const (
	patience    = 25 // rounds in which the bracket must narrow by a tenth
	verifyEvery = 8
	// jumpRounds settle a game whose jumps lie away from its equilibrium. Any other needs lattices.
	jumpRounds = 24
)

func (o *state) loop() (core.Result, error) {
	mark, marked, t := math.Inf(1), 0, 0
	return o.run.Loop(o.ctx, func(int) (core.Stop, error) {
		if o.lead != nil {
			return o.followLead(), o.ctx.Err()
		}
		if o.NoRounds {
			return core.StopStalled, nil
		}
		t++
		if t == 1 {
			o.beginRounds()
		}
		if o.ladder != nil {
			return cmp.Or(o.ladder.climb(), runs.StopAt(t, o.Steps)), o.ctx.Err()
		}
		added := o.round(t)
		if o.width() < 0.9*mark {
			mark, marked = o.width(), t
		}
		spent := o.work > o.mostWork || o.jumps && t >= jumpRounds
		stalled := added == 0 || t-marked >= patience || spent
		if !o.gridTried && o.looksContinuous() {
			stalled = o.tryGrid() || stalled
		}
		if stopping := o.width() <= o.tolerance() || stalled; (stopping || t%verifyEvery == 0) && o.review(stopping) {
			mark, stalled = math.Inf(1), spent
		}
		switch {
		case o.width() <= o.tolerance():
			return core.StopTolerance, o.ctx.Err()
		case o.setAside != nil && (stalled || t >= cornerRounds || o.work > cornerWork):
			o.leaveCorners()
			mark = math.Inf(1)
		case stalled && o.jumps:
			o.ladder = newLadder(o)
		case stalled:
			return core.StopStalled, o.ctx.Err()
		}
		return runs.StopAt(t, o.Steps), o.ctx.Err()
	}, o.answer)
}

func (o *state) followLead() core.Stop {
	if !o.lead.step() || o.ended() {
		return ""
	}
	o.lead = nil
	if o.width() > o.noise {
		o.rescale()
	}
	o.settled = o.width() <= o.tolerance()
	if o.settled {
		return core.StopTolerance
	}
	for p, best := range o.best {
		o.atoms[p].Points = slices.Concat(o.atoms[p].Points, best.strategy.Thin(o.MaxAtoms/4, 1).Points)
	}
	return ""
}

func (o *state) beginRounds() {
	if o.beforeRounds != nil {
		o.beforeRounds()
	}
	for _, p := range runs.Players {
		o.atoms[p].Points = slices.Concat(o.atoms[p].Points, o.vertices(p))
	}
	o.startFromCorners()
}

// review checks the best strategies harder, and reports whether that has shown more to do.
// A quick search can miss a response, and then flatters a strategy for good.
func (o *state) review(stopping bool) (reopened bool) {
	believed := o.width()
	flattered := func() bool { return o.width() > 1.5*believed+o.tolerance()/2 }
	o.verify(thoroughly)
	if !stopping || flattered() {
		return flattered()
	}
	if o.rescale() && o.width() > o.tolerance() {
		return true
	}
	o.verify(byProof)
	return flattered()
}

// round solves the matrix game and adds the responses to its solution. It returns how many.
func (o *state) round(t int) (added int) {
	const spareResponses = 16 // beyond one for each atom in play
	matrix, weights := o.solveMatrix(o.atoms)
	views := [2]kernel.Matrix{matrix, matrix.T()}
	strategies := played(o.atoms, weights)
	for _, p := range runs.Players {
		rival := p.Opponent()
		values := make([]float64, len(weights[p]))
		views[p].Apply(values, weights[rival])
		kernel.Scale(values, p.Sign())
		effort := search.Quick.For(strategies[p].Len(), uint64(o.key.With(t)))
		found := o.respond(p, strategies[rival], strategies[p], effort)
		if o.ended() {
			return 0
		}
		known := slices.Min(values)
		if loss := -min(found.Values[0], known); loss < o.best[rival].loss {
			o.best[rival] = guarantee{strategy: strategies[rival], loss: loss}
		}
		o.prune(p, values, weights[p])
		added += o.add(p, found, known-o.tolerance()/20, strategies[p].Len()+spareResponses)
	}
	return added
}

// solveMatrix is the payoffs between two sets of atoms, and each player's optimal weights.
func (o *state) solveMatrix(atoms [2]cloud.Cloud) (kernel.Matrix, [2][]float64) {
	x, y := atoms[core.X], atoms[core.Y]
	matrix := kernel.Dense(o.run.Matrix(x, y), x.Len(), y.Len())
	solution := matrixgame.Solve(o.ctx, matrix, o.run.Workers())
	o.work += float64(matrix.Rows*matrix.Cols) * float64(min(matrix.Rows, matrix.Cols))
	return matrix, [2][]float64{solution.Rows, solution.Columns}
}

func played(atoms [2]cloud.Cloud, weights [2][]float64) (strategies [2]cloud.Cloud) {
	for p := range atoms {
		strategies[p] = cloud.Cloud{Dim: atoms[p].Dim, Points: atoms[p].Points, Weights: weights[p]}.Above(0)
	}
	return strategies
}

// add takes up to most of the responses that are below a value, unless an atom is there already.
func (o *state) add(p core.Player, found search.Minima, below float64, most int) (added int) {
	// As shares of the width. Many starts end near one optimum, and one of them is enough.
	const sameOptimum, sameAtom = 1e-4, 1e-12
	fresh := cloud.Cloud{Dim: found.Points.Dim}
	most = min(most, o.MaxAtoms-o.atoms[p].Len())
	for i, value := range found.Values {
		if !(value < below) || fresh.Len() >= most {
			break
		}
		point := found.Points.Point(i)
		if search.Near(o.focus[p], fresh, point, sameOptimum) < 0 &&
			search.Near(o.focus[p], o.atoms[p], point, sameAtom) < 0 {
			fresh.Points = append(fresh.Points, point...)
		}
	}
	o.atoms[p].Points = slices.Concat(o.atoms[p].Points, fresh.Points)
	return fresh.Len()
}

// prune drops the unplayed atoms that do worst, once they far outnumber the played. It also
// drops those that do so badly that they would cost the matrix game its precision.
func (o *state) prune(p core.Player, values, weights []float64) {
	const fewest, forEachPlayed, hopeless = 200, 4, 100 // the last in units of the scale
	playedCount := 0
	hopeful := 0
	worst := slices.Min(values) + hopeless*o.scale
	for i, value := range values {
		if weights[i] > 0 {
			playedCount++
		}
		if weights[i] > 0 || value <= worst {
			hopeful++
		}
	}
	keep := min(max(fewest, forEachPlayed*playedCount), o.MaxAtoms*4/5, hopeful)
	if keep < len(values) {
		o.atoms[p] = pressing(o.atoms[p], values, weights, keep)
	}
}

// pressing keeps the atoms that are played, and those that come nearest to paying.
func pressing(atoms cloud.Cloud, values, weights []float64, most int) cloud.Cloud {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(weights[j], weights[i]), cmp.Compare(values[i], values[j]))
	})
	kept := cloud.Cloud{Dim: atoms.Dim}
	for _, i := range order[:min(most, len(order))] {
		kept.Points = append(kept.Points, atoms.Point(i)...)
	}
	return kept
}

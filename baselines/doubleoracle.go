package baselines

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/papal-go/papal/baselines/internal/matrixgame"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/check"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/scales"
	"github.com/papal-go/papal/internal/search"
)

// DoubleOracle solves the matrix game on the atoms so far, adds both players' best
// responses, and repeats, after Adam et al. (2021). It adds every profitable local
// optimum, not only the best, and returns each player's best strategy so far.
type DoubleOracle struct {
	// Steps bounds the rounds; 0 is 300. It also stops when the bracket no longer narrows,
	// or the matrix games have cost a few dozen of the largest size.
	Steps int
	// Tolerance is the width of the bracket to stop at, as a share of the payoff's range.
	// With 0 it is 1e-8 for one variable a player, 1e-6 for two, and 1e-4 for more.
	Tolerance float64
	// MaxAtoms bounds each side of the matrix game, up to 5,000. 0 is 1,000.
	MaxAtoms int
}

// Solve implements core.Solver.
func (a DoubleOracle) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	o, err := a.begin(game, options)
	if err != nil {
		return core.Result{}, err
	}
	for _, p := range players {
		o.atoms[p] = game.Domain(p).Scatter(8, uint64(o.key.With(int(p))))
		o.best[p].strategy = o.atoms[p]
	}
	return o.loop(ctx)
}

// oracleLimits end a run that was given no tolerance, or cannot reach it.
type oracleLimits struct {
	tolerance    float64 // as a share of the payoff's range
	largestGames float64 // the work of this many matrix games of the largest size
}

func oracleLimitsFor(dim int) oracleLimits {
	switch dim {
	case 1: // a scan is all but exact, and a game that fills the matrix has a density
		return oracleLimits{tolerance: 1e-8, largestGames: 1}
	case 2: // supports are larger, and take more rounds to settle
		return oracleLimits{tolerance: 1e-6, largestGames: 12}
	}
	return oracleLimits{tolerance: 1e-4, largestGames: 25} // a scan misses more than this
}

// guarantee is a strategy with its worst case: the most that its owner can lose, in
// terms of Sign·f. The two players' add up to the exploitability.
type guarantee struct {
	strategy cloud.Cloud
	loss     float64
	thorough bool // the search that found loss was
}

type oracle struct {
	DoubleOracle
	run       *core.Run
	key       kernel.Key
	tolerance float64 // in units of the payoff
	atoms     [2]cloud.Cloud
	best      [2]guarantee
	// work is the cube of the matrix games' sizes so far, which bounds their time without a clock.
	work, mostWork float64
	gridTried      bool
}

func (a DoubleOracle) begin(game core.Game, options core.Options) (*oracle, error) {
	run, err := newBoundedRun("double oracle", game, options)
	err = errors.Join(
		err,
		check.NonNegative("DoubleOracle.Steps", a.Steps),
		check.NonNegative("DoubleOracle.Tolerance", a.Tolerance),
		check.Between("DoubleOracle.MaxAtoms", a.MaxAtoms, 0, 5000),
	)
	if err != nil {
		return nil, err
	}
	a.Steps = cmp.Or(a.Steps, 300)
	a.MaxAtoms = max(cmp.Or(a.MaxAtoms, 1000), 16)
	limits := oracleLimitsFor(max(game.X.Dim(), game.Y.Dim()))
	a.Tolerance = cmp.Or(a.Tolerance, limits.tolerance)
	uniform := [2]cloud.Prior{{Domain: game.X, Variance: math.Inf(1)}, {Domain: game.Y, Variance: math.Inf(1)}}
	o := &oracle{
		DoubleOracle: a,
		run:          run,
		key:          kernel.Key(options.Seed).Named("oracle"),
		tolerance:    a.Tolerance * scales.Measure(run.Fields, uniform).Range,
	}
	o.mostWork = limits.largestGames * math.Pow(float64(max(a.MaxAtoms, 1000)), 3)
	o.best[core.X].loss, o.best[core.Y].loss = math.Inf(1), math.Inf(1)
	return o, run.Err()
}

func (o *oracle) width() float64 { return o.best[core.X].loss + o.best[core.Y].loss }

func (o *oracle) loop(ctx context.Context) (core.Result, error) {
	const patience = 25 // rounds in which the bracket must narrow by a tenth
	mark, marked := math.Inf(1), 0
	return o.run.Loop(ctx, func(t int) (core.Stop, error) {
		added := o.round(ctx, t)
		if o.width() < 0.9*mark {
			mark, marked = o.width(), t
		}
		stalled := added == 0 || t-marked >= patience || o.work > o.mostWork
		if !o.gridTried && o.looksContinuous() {
			stalled = o.tryGrid(ctx) || stalled
		}
		if o.width() <= o.tolerance || stalled || t%8 == 0 {
			// A quick search can miss a response, and then flatters a strategy for good.
			believed := o.width()
			o.verify()
			if o.width() > 1.5*believed+o.tolerance/2 {
				mark, stalled = math.Inf(1), o.work > o.mostWork
			}
		}
		switch {
		case o.width() <= o.tolerance:
			return core.StopTolerance, nil
		case stalled:
			return core.StopStalled, nil
		}
		return stopAt(t, o.Steps), nil
	}, func() core.Answer { return core.Answer{X: o.best[core.X].strategy, Y: o.best[core.Y].strategy} })
}

// round solves the matrix game and adds the responses to its solution. It returns how many.
func (o *oracle) round(ctx context.Context, t int) (added int) {
	matrix := kernel.Dense(o.run.Matrix(o.atoms[core.X], o.atoms[core.Y]), o.atoms[core.X].Len(), o.atoms[core.Y].Len())
	solution := matrixgame.Solve(ctx, matrix, o.run.Workers())
	o.work += float64(matrix.Rows*matrix.Cols) * float64(min(matrix.Rows, matrix.Cols))
	weights := [2][]float64{solution.Rows, solution.Columns}
	views := [2]kernel.Matrix{matrix, matrix.T()}
	var strategies [2]cloud.Cloud
	for p, atoms := range o.atoms {
		strategies[p] = cloud.Cloud{Dim: atoms.Dim, Points: atoms.Points, Weights: weights[p]}.Above(0)
	}
	for _, p := range players {
		rival := p.Opponent()
		values := make([]float64, len(weights[p]))
		views[p].Apply(values, weights[rival])
		kernel.Scale(values, p.Sign())
		effort := search.Quick.For(strategies[p].Len(), uint64(o.key.With(t)))
		found := o.respond(p, strategies[rival], strategies[p], effort)
		known := slices.Min(values)
		if loss := -min(found.Values[0], known); loss < o.best[rival].loss {
			o.best[rival] = guarantee{strategy: strategies[rival], loss: loss}
		}
		o.prune(p, values, weights[p])
		added += o.add(p, found, known-o.tolerance/20, strategies[p].Len()+16)
	}
	return added
}

func (o *oracle) respond(p core.Player, against, own cloud.Cloud, effort search.Effort) search.Minima {
	return search.Minimise(o.run.Against(p, against).EvalAll, p.Sign(), o.run.Game().Domain(p), own, effort)
}

// judge is a strategy's guarantee by a thorough search, and the responses found.
func (o *oracle) judge(p core.Player, strategy cloud.Cloud) (guarantee, search.Minima) {
	found := o.respond(p.Opponent(), strategy, o.best[p.Opponent()].strategy, search.Thorough)
	return guarantee{strategy, -found.Values[0], true}, found
}

func (o *oracle) verify() {
	for _, p := range players {
		if believed := o.best[p]; !believed.thorough {
			var found search.Minima
			o.best[p], found = o.judge(p, believed.strategy)
			o.add(p.Opponent(), found, -believed.loss, 16)
			if !math.IsInf(believed.loss, 0) {
				o.best[p].loss = max(o.best[p].loss, believed.loss)
			}
		}
	}
}

// add takes up to most of the responses that are below a value, unless an atom is there already.
func (o *oracle) add(p core.Player, found search.Minima, below float64, most int) (added int) {
	domain := o.run.Game().Domain(p)
	fresh := cloud.Cloud{Dim: domain.Dim()}
	for i := 0; i < len(found.Values) && found.Values[i] < below && fresh.Len() < most &&
		o.atoms[p].Len()+fresh.Len() < o.MaxAtoms; i++ {
		// Many starts end near one optimum, and one of them is enough.
		point := found.Points.Point(i)
		if search.Near(domain, fresh, point, 1e-4) < 0 && search.Near(domain, o.atoms[p], point, 1e-12) < 0 {
			fresh.Points = append(fresh.Points, point...)
		}
	}
	o.atoms[p].Points = slices.Concat(o.atoms[p].Points, fresh.Points)
	return fresh.Len()
}

// prune drops the unplayed atoms that do worst, once they far outnumber the played.
func (o *oracle) prune(p core.Player, values, weights []float64) {
	played := 0
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
		if weights[i] > 0 {
			played++
		}
	}
	keep := min(max(200, 4*played), o.MaxAtoms*4/5)
	if len(order) <= keep {
		return
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(weights[j], weights[i]), cmp.Compare(values[i], values[j]))
	})
	kept := cloud.Cloud{Dim: o.atoms[p].Dim}
	for _, i := range order[:keep] {
		kept.Points = append(kept.Points, o.atoms[p].Point(i)...)
	}
	o.atoms[p] = kept
}

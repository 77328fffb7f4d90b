package solve_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/solve"
)

// counter counts the pairs of a payoff, and cancels a context at one of them.
type counter struct {
	pairs    atomic.Int64
	cancelAt int64
	cancel   context.CancelFunc
}

func (c *counter) of(f func(x, y float64) float64) func(x, y float64) float64 {
	return func(x, y float64) float64 {
		if c.pairs.Add(1) == c.cancelAt {
			c.cancel()
		}
		return f(x, y)
	}
}

// declared is convex in x, by its own word. Its gradient is not counted apart from its value.
type declared struct{ core.Func }

func (declared) Convex(p core.Player) bool { return p == core.X }

// written has a formula too.
type written struct{ core.Func }

func (written) Formula() string { return "2*x^2+2*x*y^2+y-5*x*y" }

// countedGames are Go payoffs of each kind. Between them they take every stage that such a payoff can.
func countedGames(c *counter) map[string]core.Game {
	pairwise := func(f func(x, y float64) float64) core.Func {
		counted := c.of(f)
		return core.Func{F: func(x, y []float64) float64 { return counted(x[0], y[0]) }}
	}
	withGradient := pairwise(parrilo)
	withGradient.Grad = func(x, y, gradX, gradY []float64) {
		gradX[0], gradY[0] = 4*x[0]+2*y[0]*y[0]-5*y[0], 4*x[0]*y[0]+1-5*x[0]
	}
	box, whole := testkit.Cube(-1, 1, 1), cloud.Integer(cloud.Range{Lo: -4, Hi: 4})
	regularised := inBlocks(c.of(parrilo))
	regularised.Lambda2 = 0.2
	return map[string]core.Game{
		"plain":       {Payoff: pairwise(parrilo), X: box, Y: box},
		"one-sided":   {Payoff: pairwise(func(x, y float64) float64 { return math.Sqrt(x+1)*y - x }), X: box, Y: box},
		"convex":      {Payoff: declared{withGradient}, X: box, Y: box},
		"written":     {Payoff: written{withGradient}, X: box, Y: box},
		"matrix":      {Payoff: pairwise(parrilo), X: whole, Y: whole},
		"unbounded":   {Payoff: pairwise(func(x, y float64) float64 { return math.Sin(x - y) }), X: cloud.Real(1), Y: cloud.Real(1)},
		"series":      inBlocks(c.of(parrilo)),
		"no series":   inBlocks(c.of(func(x, y float64) float64 { return math.Abs(x - y) })),
		"regularised": regularised,
	}
}

// requireAnswerOrClearError takes the outcome of a solve that was cut short. A bracket must hold the value, if that is given.
func requireAnswerOrClearError(t *testing.T, what string, r solve.Result, err error, value float64) {
	t.Helper()
	if r.Status == "" {
		if err == nil || !strings.Contains(err.Error(), "before") || strings.Contains(err.Error(), "bug") {
			t.Errorf("%s: there is no answer, and the error is %v", what, err)
		}
		return
	}
	if err != nil && (r.Status != solve.Interrupted || !errors.Is(err, context.Canceled)) {
		t.Errorf("%s: the answer is %s, with the error %v", what, r.Status, err)
	}
	requireRoute(t, r)
	for _, p := range []core.Player{core.X, core.Y} {
		if _, err := r.Strategy(p).In(r.Game.Domain(p)); err != nil {
			t.Errorf("%s: the strategy of %v: %v", what, p, err)
		}
	}
	if math.IsNaN(r.Value) || strings.Contains(fmt.Sprint(r.Notes, r.Reason), "bug") || r.Status != solve.Converged && r.Reason == "" {
		t.Errorf("%s: the answer is %s (%s), with the value %v and the notes %q", what, r.Status, r.Reason, r.Value, r.Notes)
	}
	const rounding = 1e-6
	if r.Proved() && !r.Game.Regularised() && (*r.Lower > value+rounding || *r.Upper < value-rounding) {
		t.Errorf("%s: the bracket from %v to %v misses %v", what, *r.Lower, *r.Upper, value)
	}
	if r.Status == solve.Converged && r.Gap == nil && math.Abs(r.Value-value) > r.Settings.Tolerance+rounding {
		t.Errorf("%s: the answer is converged at %v, and the value is %v", what, r.Value, value)
	}
}

// countsUpTo is 1, and then counts that grow by a factor.
func countsUpTo(most, factor float64) (counts []int64) {
	if testing.Short() {
		factor *= factor * factor
	}
	for count := 1.0; count <= most; count = math.Ceil(count * factor) {
		counts = append(counts, int64(count))
	}
	return counts
}

// withoutFits drops the caps under which a model would be fitted. Each would take seconds, so the fits have tests of their own.
func withoutFits(t *testing.T, game core.Game, caps []int64) []int64 {
	return slices.DeleteFunc(caps, func(most int64) bool {
		e, _ := solve.Explain(t.Context(), game, solve.Options{MaxPairs: most}) // a cap may be too small for even that
		return slices.ContainsFunc(e.Plan, func(s solve.PlannedStage) bool { return strings.HasPrefix(s.Stage, "fitted") })
	})
}

func TestAPayoffIsNeverAskedForMorePairsThanTheCap(t *testing.T) {
	for name := range countedGames(new(counter)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, most := range withoutFits(t, countedGames(new(counter))[name], countsUpTo(4e6, 2.3)) {
				c := new(counter)
				r, err := solve.Solve(t.Context(), countedGames(c)[name], solve.Options{MaxPairs: most, Seed: seed.Of(1)})
				requireAnswerOrClearError(t, fmt.Sprint("a cap of ", most), r, err, math.NaN())
				if err == nil {
					r.Strategies()
				}
				if asked := c.pairs.Load(); asked > most || err == nil && (asked > r.Pairs || r.Pairs > most) {
					t.Errorf("with a cap of %d, the payoff was asked for %d pairs, and the summary has %d", most, asked, r.Pairs)
				}
				if most > 1000 && err != nil {
					t.Errorf("a cap of %d leaves no answer: %v", most, err)
				}
			}
		})
	}
}

func TestCancellingAtAnyPairLeavesAnAnswer(t *testing.T) {
	for name := range countedGames(new(counter)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, at := range append(countsUpTo(3e6, 3), 0) {
				ctx, cancel := context.WithCancel(t.Context())
				if at == 0 {
					cancel()
				}
				r, err := solve.Solve(ctx, countedGames(&counter{cancelAt: at, cancel: cancel})[name], solve.Options{Seed: seed.Of(1), Workers: 1})
				requireAnswerOrClearError(t, fmt.Sprint("cancelled at pair ", at), r, err, math.NaN())
				if (ctx.Err() != nil) != errors.Is(err, context.Canceled) {
					t.Errorf("cancelled at pair %d, the error is %v", at, err)
				}
				cancel()
			}
		})
	}
}

// formulas take the stages that need one, and the proofs. A value is NaN where the game is regularised or has none.
func formulas() map[string]struct {
	solve.Problem
	value float64
} {
	security := solve.Problem{Payoff: "(1+y/10)*(1-x[y])", XDomain: "box:0:1:3", YDomain: "integer:1:3", XConstraints: []string{"x1+x2+x3<=1"}}
	return map[string]struct {
		solve.Problem
		value float64
	}{
		"convex":   {security, 2 / (1/1.1 + 1/1.2 + 1/1.3)},
		"smooth":   {solve.Problem{Game: "forsaken"}, math.NaN()},
		"summands": {on("sum(i,1,3,2*x[i]^2+2*x[i]*y[i]^2+y[i]-5*x[i]*y[i])", "box:-1:1"), 3 * 0.48},
		"jumps":    {solve.Problem{Game: "tullock"}, 0.5},
		"grids":    {solve.Problem{Game: "bump"}, math.NaN()},
		"unmixed":  {solve.Problem{Game: "funnel:4"}, math.NaN()},
	}
}

// A cap ends a step's context just as a time limit does, but at a point that does not depend on the clock.
func TestEveryStepOfAFormulasSolveCanBeCutShort(t *testing.T) {
	for name, c := range formulas() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, most := range withoutFits(t, testkit.Must(c.Build()), countsUpTo(3e7, 2.7)) {
				r, err := c.Solve(t.Context(), solve.Options{MaxPairs: most, Seed: seed.Of(1)})
				requireAnswerOrClearError(t, fmt.Sprint("a cap of ", most), r, err, c.value)
				testkit.AtMost(t, "the pairs", float64(r.Pairs), float64(most))
			}
		})
	}
}

func TestTheClockAndCtrlCMayStrikeAnywhere(t *testing.T) {
	for name, c := range formulas() {
		t.Run(name, func(t *testing.T) {
			testkit.Slow(t)
			t.Parallel()
			for _, microseconds := range countsUpTo(1e5, 7) {
				limit := time.Duration(microseconds) * time.Microsecond
				r, err := c.Solve(t.Context(), solve.Options{TimeLimit: limit, Seed: seed.Of(1)})
				requireAnswerOrClearError(t, fmt.Sprint("a limit of ", limit), r, err, c.value)

				ctx, cancel := context.WithCancel(t.Context())
				time.AfterFunc(limit, cancel)
				r, err = c.Solve(ctx, solve.Options{Seed: seed.Of(1)})
				requireAnswerOrClearError(t, fmt.Sprint("Ctrl-C after ", limit), r, err, c.value)
			}
		})
	}
}

func TestCancellingAtTheFirstStepOfEachStageLeavesAnAnswer(t *testing.T) {
	testkit.Slow(t)
	for name, c := range formulas() {
		for _, leg := range testkit.Must(c.Solve(t.Context(), solve.Options{Seed: seed.Of(1)})).Route {
			ctx, cancel := context.WithCancel(t.Context())
			r, err := c.Solve(ctx, solve.Options{Seed: seed.Of(1), Progress: func(at solve.Checkpoint) {
				if at.Method == leg.Stage {
					cancel()
				}
			}})
			requireAnswerOrClearError(t, name+" in "+leg.Stage, r, err, c.value)
			cancel()
		}
	}
}

func TestACappedSolveRepeatsWithAnyWorkers(t *testing.T) {
	var results [2]solve.Result
	for i := range results {
		game := countedGames(new(counter))["plain"]
		results[i] = testkit.Must(solve.Solve(t.Context(), game, solve.Options{MaxPairs: 300_000, Workers: 1 + 3*i}))
	}
	if !reflect.DeepEqual(results[0].Answer, results[1].Answer) {
		t.Error("1 and 4 workers differ")
	}
}

// The cap ends Newton's method before it has stopped by itself, and then the search for best responses.
func TestAnAnswerWithinItsToleranceIsConvergedThoughALimitEndedIt(t *testing.T) {
	converged := 0
	for _, most := range withoutFits(t, countedGames(new(counter))["written"], countsUpTo(3e6, 1.3)) {
		r, err := solve.Solve(t.Context(), countedGames(new(counter))["written"], solve.Options{MaxPairs: most, Seed: seed.Of(1)})
		if err != nil || !r.Proved() || *r.Exploitability > r.Settings.Tolerance {
			continue
		}
		converged++
		if r.Status != solve.Converged || r.Settings.Tolerance == 0 {
			t.Errorf("with a cap of %d the error is %v, within %v, but the answer is %s", most, *r.Exploitability, r.Settings.Tolerance, r.Status)
		}
	}
	testkit.AtMost(t, "one, beside the caps that were enough", 1, float64(converged))
}

func TestAnAnswersEnergiesStillWorkOnceTheCapIsSpent(t *testing.T) {
	r := testkit.Must(solve.Solve(t.Context(), named("bump"), solve.Options{MaxPairs: 3e7, Seed: seed.Of(1)}))
	points := testkit.Cube(-1, 1, 1).Grid(101).Points
	first, last := make([]float64, len(points)), make([]float64, len(points))
	r.Gibbs.Energy[core.X].Eval(points, first, nil)
	for range 3000 {
		r.Gibbs.Energy[core.X].Eval(points, last, nil)
	}
	if !reflect.DeepEqual(first, last) || r.Game.Ledger != nil {
		t.Error("the solve's limits have outlived it")
	}
}

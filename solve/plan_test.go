package solve_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/solve"
)

func stagesOf(r solve.Result) (names []string) {
	for _, leg := range r.Route {
		names = append(names, leg.Stage)
	}
	return names
}

// requireRoute checks what holds of every route.
func requireRoute(t *testing.T, r solve.Result) {
	t.Helper()
	var evaluations, pairs int64
	for _, leg := range r.Route {
		evaluations, pairs = evaluations+leg.Evaluations, pairs+leg.Pairs
		if leg.Why == "" || leg.Outcome == "" || leg.Outcome == solve.Bug {
			t.Errorf("a stage is %+v", leg)
		}
	}
	if evaluations != r.Evaluations || pairs > r.Pairs {
		t.Errorf("the route has %d evaluations and %d pairs, and the summary %d and %d", evaluations, pairs, r.Evaluations, r.Pairs)
	}
	if r.AnsweredBy != solve.NoStage && !slices.Contains(stagesOf(r), r.AnsweredBy) {
		t.Errorf("the answer is by %q, which is not among %v", r.AnsweredBy, stagesOf(r))
	}
}

func TestWhichStageAnswers(t *testing.T) {
	// Each game's answers are with no λs and then with λ2 = 0.2. Within those, `refine` is left out, true and false.
	for name, c := range map[string]struct {
		problem              solve.Problem
		without, withLambdas string
	}{
		"matrix":       {on("mod(x-y+1,3)-1+(x==1)*(y==1)", "integer:1:3"), "interior-point interior-point papal", "quantal-response quantal-response papal"},
		"convex":       {on("2*x^2+2*x*y^2+y-5*x*y", "box:-1:1"), "convex-player convex-player papal", "grid grid papal"},
		"smooth":       {on("cos((x-0.1)*y)^2+x*sin(3*x+y)", "box:-2:2"), "newton newton papal", "grid grid papal"},
		"moving kinks": {on("max(sin(3*x)*y, -x*sin(2*y+1))", "box:-1:1"), "double-oracle double-oracle papal", "grid grid papal"},
		"jumps":        {on("1-sign(x-y)+sign(x-y-0.5)", "box:0:1"), "lattice lattice papal", "papal papal papal"},
		"like sums":    {on("(x1-y1)^2+2*(x2-y2)^2", "box:0:1"), "convex-player convex-player papal", "grid grid papal"},
		"unlike sums":  {on("(x1-y1)^2+cos(2*x2*y2+x2)", "box:-1:1"), "independent-games independent-games papal", "grid grid papal"},
		"simplices":    {on("x1*y2+x2*y3+x3*y1", "simplex:3"), "linear-program linear-program papal", "papal papal papal"},
	} {
		for lambda2, wanted := range map[float64]string{0: c.without, 0.2: c.withLambdas} {
			for i, refine := range []*bool{nil, new(true), new(false)} {
				t.Run(fmt.Sprint(name, "/", lambda2, "/", [...]string{"open", "refined", "unrefined"}[i]), func(t *testing.T) {
					options := solve.Options{Lambda2: &lambda2, Refine: refine, Workers: 1}
					want := strings.Fields(wanted)[i]
					if want == "papal" { // only who answers is asked, so a small run will do
						options.Settings = []solve.Choice{solve.Particles.Is(32)}
					}
					if refine != nil && !*refine {
						options.Settings = append(options.Settings, solve.Steps.Is(3))
					}
					r := solved(t, c.problem, options)
					requireRoute(t, r)
					isTie := name == "jumps" && want == "lattice" && r.AnsweredBy == "double-oracle" // the lattices may gain nothing
					if r.AnsweredBy != want && !isTie {
						t.Errorf("the answer is by %s, want %s; the route is %+v", r.AnsweredBy, want, r.Route)
					}
					if r.Game.Lambda2 != lambda2 || (r.Gap != nil) != (lambda2 > 0) {
						t.Errorf("the game that was solved has λ2 = %v, and the gap is %v", r.Game.Lambda2, r.Gap)
					}
				})
			}
		}
	}
}

func TestARivalAnswersForItselfUnlessItIsRefined(t *testing.T) {
	options := solve.Options{Solver: "cp-mp", Seed: seed.Of(1), Settings: []solve.Choice{solve.Steps.Is(20)}}
	own := testkit.Must(solve.Solve(t.Context(), named("townsend"), options))
	options.Refine = new(true)
	refined := testkit.Must(solve.Solve(t.Context(), named("townsend"), options))
	if own.AnsweredBy != "cp-mp" || len(own.Route) != 1 || refined.AnsweredBy != "newton" || refined.Route[0].Stage != "cp-mp" {
		t.Errorf("the routes are %v and %v", stagesOf(own), stagesOf(refined))
	}
}

func TestARegularisedSumKeepsItsLambdas(t *testing.T) {
	r := solved(t, solve.Problem{Game: "product:2"}, solve.Options{Refine: new(true)})
	// A gap ε leaves the densities, and so the value, off by about √(ε/λ2).
	testkit.AtMost(t, "the gap", *r.Gap, 1e-9)
	testkit.Near(t, "the value, which is twice that of bump", r.Value, 0.3928987, math.Sqrt(*r.Gap/r.Game.Lambda2))
	if r.Status != solve.Converged {
		t.Errorf("the answer is %s: %s", r.Status, r.Reason)
	}
}

func TestTheRouteNamesTheSettingThatChangedTheMethod(t *testing.T) {
	r := solved(t, solve.Problem{Game: "bump"}, solve.Options{Settings: []solve.Choice{solve.Output.Is("average")}})
	if why := r.Route[0].Why; r.AnsweredBy != "papal" || !strings.Contains(why, "`output`") || !strings.Contains(why, "`refine`") {
		t.Errorf("the answer is by %s, since %s", r.AnsweredBy, why)
	}
}

func TestAdviceIsThatOfTheStageThatFellShort(t *testing.T) {
	for advice, c := range map[string]struct {
		problem solve.Problem
		options solve.Options
	}{
		"differ too much in size": {on("(x==1)*(y==1)+1e200*(x==2)*(y==2)", "integer:1:2"), solve.Options{}},
		"may have no value":       {solve.Problem{Game: "sion-wolfe"}, solve.Options{}},
		"more `particles`":        {solve.Problem{Game: "townsend"}, solve.Options{Refine: new(false), Settings: []solve.Choice{solve.Steps.Is(3)}}},
	} {
		t.Run(advice, func(t *testing.T) {
			r := solved(t, c.problem, c.options)
			mentionsParticles := strings.Contains(r.Reason, "`particles`")
			if mentionsParticles != (r.AnsweredBy == "papal") || r.AnsweredBy != "double-oracle" && !strings.Contains(r.Reason, advice) {
				t.Errorf("the answer is by %s, and the reason is: %s", r.AnsweredBy, r.Reason)
			}
		})
	}
}

// Newton's method sees no slope on whole numbers, and can believe that it has settled such a game.
func TestWholeNumberBlottoIsSolved(t *testing.T) {
	blotto := func(fields, most, x, y int) solve.Problem {
		problem := on(fmt.Sprintf("sum(i,1,%d,i*sign(y[i]-x[i]))", fields), fmt.Sprintf("integer:0:%d:%d", most, fields))
		problem.XConstraints = []string{fmt.Sprintf("sum(i,1,%d,x[i])==%d", fields, x)}
		problem.YConstraints = []string{fmt.Sprintf("sum(i,1,%d,y[i])==%d", fields, y)}
		return problem
	}
	for value, problem := range map[float64]solve.Problem{93.0 / 28: blotto(6, 12, 20, 24), 0: blotto(5, 12, 18, 18)} {
		t.Run(fmt.Sprint(value), func(t *testing.T) {
			if value == 0 {
				testkit.Exhaustive(t)
			}
			r := solved(t, problem, solve.Options{})
			requireProved(t, r, solve.Converged)
			testkit.Near(t, "the value", r.Value, value, 1e-6)
		})
	}
}

func TestExplainGivesTheStagesThatASolveTakes(t *testing.T) {
	for _, name := range []string{"townsend", "parrilo-3.2", "bump", "tullock"} {
		e := testkit.Must(solve.Explain(t.Context(), named(name), solve.Options{}))
		r := testkit.Must(solve.Solve(t.Context(), named(name), solve.Options{Seed: seed.Of(1)}))
		for i, leg := range r.Route {
			if planned := e.Plan[i]; planned.Stage != leg.Stage || planned.Why != leg.Why {
				t.Errorf("%s: stage %d is %+v, and the plan has %+v", name, i+1, leg, planned)
			}
		}
		if e.Facts.Jumps != (name == "tullock") || e.Facts.Convex[core.X] != (name == "parrilo-3.2") {
			t.Errorf("the facts of %s are %+v", name, e.Facts)
		}
	}
}

// inBlocks is a payoff on the line whose calls count as dear.
func inBlocks(f func(x, y float64) float64) core.Game {
	matrix := func(_ context.Context, x, y cloud.Cloud, payoffs []float64) error {
		for i := range payoffs {
			payoffs[i] = f(x.Points[i/y.Len()], y.Points[i%y.Len()])
		}
		return nil
	}
	return core.Game{Payoff: priced{core.BlockFunc{Matrix: matrix}}, X: testkit.Cube(-1, 1, 1), Y: testkit.Cube(-1, 1, 1)}
}

// priced keeps the clock out of a test's sizes.
type priced struct{ core.BlockFunc }

func (priced) Nanoseconds() float64 { return 20 }

func parrilo(x, y float64) float64 { return 2*x*x + 2*x*y*y + y - 5*x*y }

func TestASeriesStandsInOnlyForASmoothPayoff(t *testing.T) {
	smooth := testkit.Must(solve.Solve(t.Context(), inBlocks(parrilo), solve.Options{Seed: seed.Of(1)}))
	kinked := testkit.Must(solve.Solve(t.Context(), inBlocks(func(x, y float64) float64 { return math.Abs(x - y) }), solve.Options{Seed: seed.Of(1)}))
	for r, value := range map[*solve.Result]float64{&smooth: 0.48, &kinked: 1} {
		requireRoute(t, *r)
		testkit.Near(t, "the value", r.Value, value, 1e-6)
		isFitted := r == &smooth
		if first := r.Route[0]; first.Stage != "chebyshev-series" || (first.Outcome == solve.Finished) != isFitted || (r.Interpolant != nil) != isFitted {
			t.Errorf("the route is %+v", r.Route)
		}
	}
}

func TestFewPairsGoToACoarseGrid(t *testing.T) {
	game := inBlocks(func(x, y float64) float64 { return math.Exp(-math.Abs(x - y)) })
	r := testkit.Must(solve.Solve(t.Context(), game, solve.Options{MaxPairs: 20_000}))
	// Both play a half uniformly, and a quarter on each end, which makes the payoff ½ everywhere.
	testkit.Near(t, "the value", r.Value, 0.5, 1e-3)
	testkit.AtMost(t, "the exploitability", *r.Exploitability, 1e-3)
	if r.AnsweredBy != "coarse-grid" || r.Status != solve.Unconverged || !strings.Contains(r.Reason, "`max-pairs`") {
		t.Errorf("the answer is %s, by %s: %s", r.Status, r.AnsweredBy, r.Reason)
	}
}

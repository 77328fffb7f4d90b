package solve_test

import (
	"math"
	"strings"
	"testing"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
)

func solved(t *testing.T, problem solve.Problem, options solve.Options) solve.Result {
	t.Helper()
	testkit.Slow(t)
	t.Parallel()
	options.Seed = seed.Of(1)
	return testkit.Must(problem.Solve(t.Context(), options))
}

func on(payoff, domain string) solve.Problem {
	return solve.Problem{Payoff: payoff, XDomain: domain, YDomain: domain}
}

func requireProved(t *testing.T, r solve.Result, status solve.Status) {
	t.Helper()
	if r.Status != status || *r.BracketMethod != metrics.Proved {
		t.Errorf("the answer is %s (%s), and its bracket is %s", r.Status, r.Reason, *r.BracketMethod)
	}
}

func TestClassicsMeetTheirKnownValues(t *testing.T) {
	for _, name := range []string{"blotto-smooth", "tullock", "nie-cyclic", "nie-spheres", "minimax-estimator", "optimal-design"} {
		t.Run(name, func(t *testing.T) {
			if name == "blotto-smooth" {
				testkit.Exhaustive(t)
			}
			r := solved(t, solve.Problem{Game: name}, solve.Options{})
			known := testkit.Must(games.Lookup(name)).Known
			requireProved(t, r, solve.Converged)
			testkit.AtMost(t, "the lower end", *r.Lower, known.Value)
			testkit.AtMost(t, "the known value", known.Value, *r.Upper)
			testkit.AtMost(t, "the exploitability", *r.Exploitability, 1e-4*known.Range)
			testkit.Near(t, "the range", *r.Range, known.Range, 0.005)
			testkit.Must(r.X.In(r.Game.X))
		})
	}
}

func TestTheSilentDuelHasItsKnownLaw(t *testing.T) {
	r := solved(t, solve.Problem{Game: "silent-duel"}, solve.Options{})
	requireProved(t, r, solve.Converged)
	for _, strategy := range []cloud.Cloud{r.X, r.Y} {
		for at := 0.0; at <= 1; at += 1.0 / 1024 {
			mass := 0.0
			for i, z := range strategy.Points {
				if z <= at {
					mass += strategy.Weight(i)
				}
			}
			testkit.Near(t, "the distribution function", mass, max(0, (9-1/(at*at))/8), 0.02)
		}
	}
}

func TestAGameWithNoValueIsNotConverged(t *testing.T) {
	r := solved(t, solve.Problem{Game: "sion-wolfe"}, solve.Options{})
	requireProved(t, r, solve.Unconverged)
	testkit.Near(t, "the lower end", *r.Lower, 1.0/3-0.005, 0.005)
	testkit.Near(t, "the upper end", *r.Upper, 3.0/7+0.005, 0.005)
	if !strings.Contains(r.Reason, "may have no value") {
		t.Errorf("the reason is %q", r.Reason)
	}
}

// Against finitely many atoms the payoff is constant between its jumps, so the worst cases can be listed.
func TestSilvermansBracketIsThatOfItsStrategies(t *testing.T) {
	r := solved(t, solve.Problem{Game: "silverman"}, solve.Options{})
	worstCase := func(strategy cloud.Cloud) (worst float64) { // the game is symmetric, so this serves both players
		replies := []float64{1, 10}
		for _, x := range strategy.Points {
			for _, jump := range []float64{x / 3, x, 3 * x} {
				replies = append(replies, max(1, min(jump-1e-11, 10)), max(1, min(jump+1e-11, 10)))
			}
		}
		for _, y := range replies {
			gain := 0.0
			for i := range strategy.Len() {
				gain += strategy.Weight(i) * r.Game.Payoff.Value(strategy.Point(i), []float64{y})
			}
			worst = max(worst, gain)
		}
		return worst
	}
	testkit.Near(t, "the upper end", *r.Upper, worstCase(r.X), 1e-5)
	testkit.Near(t, "the lower end", *r.Lower, -worstCase(r.Y), 1e-5)
	testkit.AtMost(t, "the exploitability, of a range of 4", *r.Exploitability, 0.1)
}

// With three fields and armies within 2/3 of each other, the weaker wins half their ratio (Roberson 2006, Theorem 2).
func TestUnequalBlottoHasRobersonsValue(t *testing.T) {
	const value, tolerance = 1 - 0.75/2, 0.15
	r := solved(t, solve.Problem{Game: "blotto-unequal"}, solve.Options{Refine: new(false), MaxEvaluations: 3e7})
	testkit.AtMost(t, "the lower end", *r.Lower, value)
	testkit.AtMost(t, "the value", value, *r.Upper)
	testkit.AtMost(t, "the exploitability", *r.Exploitability, tolerance)
}

// Random points and the payoff's plain Value stand in for the search, the proof and the fields.
func TestNoPointOfARandomSphereGameBeatsItsAnswer(t *testing.T) {
	for _, name := range []string{"sphere-3", "sphere-4"} {
		t.Run(name, func(t *testing.T) {
			r := solved(t, solve.Problem{Game: name}, solve.Options{})
			points := r.Game.X.Scatter(100_000, seed.Of(2))
			least, most := math.Inf(1), math.Inf(-1)
			for i := range points.Len() {
				var asX, asY float64
				for j := range r.Y.Len() {
					asX += r.Y.Weight(j) * r.Game.Payoff.Value(points.Point(i), r.Y.Point(j))
				}
				for j := range r.X.Len() {
					asY += r.X.Weight(j) * r.Game.Payoff.Value(r.X.Point(j), points.Point(i))
				}
				least, most = min(least, asX), max(most, asY)
			}
			// No point does better than the value, and the best come within the scan's spacing of it.
			slack := *r.Range / 400
			testkit.Near(t, "x's best payoff", least, r.Value+slack/2-1e-4, slack/2+1e-4)
			testkit.Near(t, "y's best payoff", most, r.Value-slack/2+1e-4, slack/2+1e-4)
		})
	}
}

// Beyond ±1.2 the quartic costs more than the cosine can gain, so a grid on that box has the same value.
func TestAGenerousBoxChangesNothing(t *testing.T) {
	const payoff, atoms, curvature = "x^4-y^4+cos(5*(x-y))", 961, 25 + 12*1.2*1.2
	r := solved(t, on(payoff, "box:-100:100"), solve.Options{})
	requireProved(t, r, solve.Converged)
	small := testkit.Must(on(payoff, "box:-1.2:1.2").Build())
	grid := testkit.Must(baselines.GridLP{Atoms: atoms}.Solve(t.Context(), small, core.Options{}))
	value := testkit.Must(metrics.Meter{}.Value(t.Context(), small, grid.X, grid.Y))
	spacing := 2.4 / (atoms - 1)
	testkit.Near(t, "the value", r.Value, value, curvature*spacing*spacing/8)
}

func TestFarWellsAndFarEquilibriaAreFound(t *testing.T) {
	// Each deviation is that of the payoff under the equilibrium.
	for payoff, want := range map[string]struct{ value, deviation float64 }{
		"-5*exp(-(x1-3)^2-(x2-3)^2-(x3-3)^2)+0.1*x1*y-y^2": {-4.871, 0.1},
		"(x-40)^2-y^2": {1600.0 / 121, 1.1},
	} {
		t.Run(payoff, func(t *testing.T) {
			r := solved(t, on(payoff, "real"), solve.Options{Lambda1: new(0.1), Lambda2: new(0.05)})
			testkit.Within(t, "the value", r.Value, want.value, want.deviation/math.Sqrt(2000))
		})
	}
}

func TestLangevinStepsSeeAPriorThatIsNotPeriodic(t *testing.T) {
	options := solve.Options{Lambda1: new(0.15), Lambda2: new(0.1), Settings: []solve.Choice{solve.Sampler.Is("ula")}}
	mean, variance := testkit.Moments(solved(t, on("0.1*cos(2*pi*(x-y))", "torus:0:1"), options).X, 0)
	testkit.Within(t, "the mean", mean, 0.428, math.Sqrt(variance/4000))
}

func TestABilinearGameAgreesWithALinearProgram(t *testing.T) {
	const n = 20
	matrix := testkit.Gaussian(n, n, 1).Points
	problem := on("sum(i, 1, 20, sum(j, 1, 20, A[i][j]*x[i]*y[j]))", "simplex:20")
	problem.Params = games.Params{"A": {Shape: []int{n, n}, Values: matrix}}
	r := solved(t, problem, solve.Options{})
	testkit.Near(t, "the value", r.Value, matrixValue(n, n, func(i, j int) float64 { return matrix[i*n+j] }), 1e-7)
	requireProved(t, r, solve.Converged)
}

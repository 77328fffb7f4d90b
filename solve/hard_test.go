package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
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
	for _, name := range []string{"blotto-smooth", "tullock", "nie-cyclic", "nie-spheres"} {
		t.Run(name, func(t *testing.T) {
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

func TestSilvermansBracketHoldsZero(t *testing.T) {
	r := solved(t, solve.Problem{Game: "silverman"}, solve.Options{})
	testkit.AtMost(t, "the lower end", *r.Lower, 0)
	testkit.AtMost(t, "zero", 0, *r.Upper)
}

func TestAGenerousBoxChangesNothing(t *testing.T) {
	r := solved(t, on("x^4-y^4+cos(5*(x-y))", "box:-100:100"), solve.Options{})
	requireProved(t, r, solve.Converged)
	testkit.Near(t, "the value", r.Value, 0.000614, 1e-6)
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
	// With the matrix shifted to be positive, the value is 1/max Σp subject to Aᵀp ≤ 1.
	const shift = 10
	constraints, costs := mat.NewDense(n, 2*n, nil), make([]float64, 2*n)
	for j := range n {
		for i := range n {
			constraints.Set(j, i, matrix[i*n+j]+shift)
		}
		constraints.Set(j, n+j, 1)
		costs[j] = -1
	}
	least, _, err := lp.Simplex(costs, constraints, slices.Repeat([]float64{1}, n), 0, nil)
	testkit.Near(t, "the value", r.Value, testkit.Must(-1/least-shift, err), 1e-7)
	requireProved(t, r, solve.Converged)
}

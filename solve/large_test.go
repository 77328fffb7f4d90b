package solve_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
)

const manyVariables = 24

// coupled is own(x) + c·x·y − other(y), as a function that takes blocks. A term sets its gradient.
func coupled(c float64, own, other func(z, grad []float64) float64) core.Payoff {
	terms := [2]func(z, grad []float64) float64{own, other}
	field := func(_ context.Context, p core.Player, opponent cloud.Cloud, points, values, grads []float64) error {
		grad, mean := make([]float64, manyVariables), make([]float64, manyVariables)
		var mass, rest float64 // a piece of a strategy weighs less than 1
		for j := range opponent.Len() {
			mass += opponent.Weight(j)
			kernel.Axpy(mean, opponent.Weight(j), opponent.Point(j))
			rest += opponent.Weight(j) * terms[p.Opponent()](opponent.Point(j), grad)
		}

		for i := range values {
			z := points[i*manyVariables:][:manyVariables]
			values[i] = p.Sign()*(mass*terms[p](z, grad)-rest) + c*kernel.Dot(z, mean)
			if grads != nil {
				kernel.Axpby(grads[i*manyVariables:][:manyVariables], p.Sign()*mass, grad, c, mean)
			}
		}
		return nil
	}
	matrix := func(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error {
		for i := range x.Len() {
			_ = field(ctx, core.Y, cloud.Cloud{Dim: x.Dim, Points: x.Point(i)}, y.Points, payoffs[i*y.Len():][:y.Len()], nil)
		}
		return nil
	}
	return priced{core.BlockFunc{Matrix: matrix, Field: field}}
}

// bowl is size·|z − centre|².
func bowl(size, centre float64) func(z, grad []float64) float64 {
	return func(z, grad []float64) (value float64) {
		for k := range z {
			value += size * (z[k] - centre) * (z[k] - centre)
			grad[k] = 2 * size * (z[k] - centre)
		}
		return value
	}
}

// chase is |x − y|² on a cube. x stays at the centre and y mixes corners, so the value is the dimension.
func chase() core.Game {
	cube := testkit.Cube(-1, 1, manyVariables)
	return core.Game{Payoff: coupled(-2, bowl(1, 0), bowl(-1, 0)), X: cube, Y: cube}
}

// chaseError is exact. x's best reply is y's mean, and y's is the corner furthest from x's mean.
func chaseError(a core.Answer) float64 {
	meanSquare := func(c cloud.Cloud) (square float64) {
		for i := range c.Len() {
			square += c.Weight(i) * kernel.Dot(c.Point(i), c.Point(i))
		}
		return square
	}
	upper := meanSquare(a.X) + manyVariables
	for _, mean := range a.X.Mean() {
		upper += 2 * math.Abs(mean)
	}
	return upper - meanSquare(a.Y) + kernel.Dot(a.Y.Mean(), a.Y.Mean())
}

func TestALargeFunctionGoesToTheSwarm(t *testing.T) {
	r := testkit.Must(solve.Solve(t.Context(), chase(), solve.Options{Seed: seed.Of(1)}))
	requireRoute(t, r)
	exact := chaseError(r.Answer)
	testkit.AtMost(t, "the exploitability", exact, 0.01*manyVariables)
	testkit.Near(t, "the exploitability that is reported", *r.Exploitability, exact, 0.2*exact+1e-3)
	if r.AnsweredBy != "adam-swarm" || *r.BracketMethod != metrics.Searched {
		t.Errorf("the answer is by %s, and its bracket is %s", r.AnsweredBy, *r.BracketMethod)
	}
}

func TestTheSwarmGivesOneResultForAnyWorkers(t *testing.T) {
	options := solve.Options{Solver: "adam-swarm", Seed: seed.Of(1), Workers: 1, Settings: []solve.Choice{solve.Steps.Is(100)}}
	one := testkit.Must(solve.Solve(t.Context(), chase(), options))
	options.Workers = 3
	if three := testkit.Must(solve.Solve(t.Context(), chase(), options)); !slices.Equal(one.Y.Points, three.Y.Points) {
		t.Error("the workers have changed the answer")
	}
}

func TestALocalSolveFindsASaddleWithNoBox(t *testing.T) {
	space := cloud.Real(manyVariables)
	game := core.Game{Payoff: coupled(1, bowl(0.5, 0.2), bowl(0.5, 0)), X: space, Y: space}
	r := testkit.Must(solve.Solve(t.Context(), game, solve.Options{Local: true, Seed: seed.Of(1)}))
	testkit.Near(t, "x's mean", r.X.Mean()[3], 0.1, 2e-3)
	testkit.Near(t, "y's mean", r.Y.Mean()[5], 0.1, 2e-3)
	if r.Game.Regularised() || *r.BracketMethod != metrics.Local {
		t.Errorf("λ2 is %v, and the bracket is %s", r.Game.Lambda2, *r.BracketMethod)
	}
}

// With λ1 = ½ and λ2 = 1, each coordinate of this game has the variance ½. Their means solve 2x + y = 1 and 2y = x.
func TestLeanPAPALFindsTheGaussians(t *testing.T) {
	space := cloud.Real(manyVariables)
	game := core.Game{Payoff: coupled(1, bowl(0.5, 1), bowl(0.5, 0)), X: space, Y: space, Lambda1: 0.5, Lambda2: 1}
	r := testkit.Must(solve.Solve(t.Context(), game, solve.Options{Seed: seed.Of(1)}))
	standardError := math.Sqrt(0.5 / float64(r.X.Len()/2)) // each thinning adds some
	for p, want := range []float64{0.4, 0.2} {
		mean, variance := testkit.Moments(r.Strategy(core.Player(p)), 7)
		testkit.Within(t, "a mean", mean, want, standardError)
		testkit.Within(t, "a variance", variance, 0.5, standardError)
	}
	if r.Status != solve.Converged || !strings.Contains(r.Route[0].Why, "lean") {
		t.Errorf("the answer is %s (%s), since %s", r.Status, r.Reason, r.Route[0].Why)
	}
}

// The wells of the first coordinate are unequal, and no chain crosses between them once the field has grown.
func TestLeanPAPALDoesNotPassChainsThatAreStuck(t *testing.T) {
	wells := func(z, grad []float64) float64 {
		clear(grad)
		grad[0] = 160*z[0]*(z[0]*z[0]-1) + 1
		return 40*(z[0]*z[0]-1)*(z[0]*z[0]-1) + z[0]
	}
	space := cloud.Real(manyVariables)
	game := core.Game{Payoff: coupled(0.01, wells, bowl(0.5, 0)), X: space, Y: space, Lambda1: 0.5, Lambda2: 1}
	r := testkit.Must(solve.Solve(t.Context(), game, solve.Options{Seed: seed.Of(1), Settings: []solve.Choice{solve.Steps.Is(100)}}))
	if r.Status != solve.Unmixed {
		t.Errorf("the answer is %s with the mean %v, and the truth is about %v", r.Status, r.X.Mean()[0], -math.Tanh(1))
	}
}

func TestAConvergedStartSavesMostOfTheWork(t *testing.T) {
	for name, game := range map[string]core.Game{"large": chase(), "small": named("townsend"), "regularised": named("bump")} {
		first := testkit.Must(solve.Solve(t.Context(), game, solve.Options{Seed: seed.Of(1)}))
		again := testkit.Must(solve.Solve(t.Context(), game, solve.Options{Seed: seed.Of(2), Start: [2]cloud.Cloud{first.X, first.Y}}))
		requireRoute(t, again)
		if first.Status != solve.Converged || again.Status != solve.Converged || 2*again.Evaluations >= first.Evaluations {
			t.Errorf("%s: %s in %d evaluations, and then %s in %d", name, first.Status, first.Evaluations, again.Status, again.Evaluations)
		}
		testkit.Near(t, name+": the value", again.Value, first.Value, first.Settings.Tolerance)
	}
}

func TestAPoorStartIsLeftBehind(t *testing.T) {
	point := cloud.Cloud{Dim: 1, Points: []float64{0.9}}
	for _, start := range [][2]cloud.Cloud{{point, point}, {point, {}}, {{}, point}} {
		r := testkit.Must(on("2*x^2+2*x*y^2+y-5*x*y", "box:-1:1").Solve(t.Context(), solve.Options{Start: start}))
		testkit.Near(t, "the value", r.Value, 0.48, 1e-8)
	}
	outside := [2]cloud.Cloud{{Dim: 1, Points: []float64{70}}}
	_, err := solve.Solve(t.Context(), named("townsend"), solve.Options{Start: outside})
	testkit.Refused(t, err, "the start of x")
}

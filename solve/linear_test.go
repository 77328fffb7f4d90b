package solve_test

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

func requireLinear(t *testing.T, r solve.Result, value float64) {
	t.Helper()
	requireProved(t, r, solve.Converged)
	testkit.Near(t, "the value", r.Value, value, 1e-9**r.Range)
	testkit.AtMost(t, "the exploitability", *r.Exploitability, 1e-8**r.Range)
	if r.AnsweredBy != "linear-program" {
		t.Errorf("the answer is by %s", r.AnsweredBy)
	}
}

// x covers the dearest targets until each pays the same, so the value v is where the covers 1 − v/worth use up the guards.
func TestALargeSecurityGameHasItsClosedForm(t *testing.T) {
	const targets, guards = 300, 40
	low, high := 0.0, 2.0
	for range 100 {
		value, used := (low+high)/2, 0.0
		for i := 1; i <= targets; i++ {
			used += max(0, 1-value/(1+float64(i)/targets))
		}
		if used > guards {
			low = value
		} else {
			high = value
		}
	}
	problem := solve.Problem{Payoff: "(1+y/300)*(1-x[y])", XDomain: "box:0:1:300", YDomain: "integer:1:300"}
	problem.XConstraints = []string{"sum(i,1,300,x[i])<=40"}
	requireLinear(t, solved(t, problem, solve.Options{}), low)
}

// The value of diag(d) on simplices is 1 ÷ Σ 1/d. Here the simplices are cut from boxes, in units that differ by many powers of ten.
func TestALinearGameMayBeBadlyScaled(t *testing.T) {
	problem := solve.Problem{Payoff: "sum(i,1,6,i*(x[i]/10^i)*(y[i]*10^i))", XDomain: "box:0:1e7:6", YDomain: "box:0:1:6"}
	problem.XConstraints, problem.YConstraints = []string{"sum(i,1,6,x[i]/10^i)==1"}, []string{"sum(i,1,6,y[i]*10^i)==1"}
	requireLinear(t, solved(t, problem, solve.Options{}), 1/2.45)
}

func TestAQuantalResponseIsEachPlayersLogit(t *testing.T) {
	const size, lambda2 = 30, 0.05
	payoff := func(x, y float64) float64 { return math.Sin(x*y + x) }
	r := solved(t, on("sin(x*y+x)", "integer:1:30"), solve.Options{Lambda1: new(0.0), Lambda2: new(lambda2)})
	if r.AnsweredBy != "quantal-response" || r.X.Len() > size || r.Y.Len() > size {
		t.Fatalf("the answer is by %s, with %d and %d atoms", r.AnsweredBy, r.X.Len(), r.Y.Len())
	}
	for _, p := range []core.Player{core.X, core.Y} {
		own, opponent, logit := r.Strategy(p), r.Strategy(p.Opponent()), make([]float64, size)
		for i := range logit {
			for j, z := range opponent.Points {
				pair := [2]float64{z, z}
				pair[p] = float64(i + 1)
				logit[i] -= p.Sign() * opponent.Weight(j) * payoff(pair[core.X], pair[core.Y]) / lambda2
			}
		}
		kernel.Softmax(logit)
		for i, z := range own.Points {
			testkit.Near(t, "a probability", own.Weight(i), logit[int(z)-1], 1e-10)
		}
	}
}

// The two pieces share nothing, so the game with a whole number is worth what its pieces are, each solved by another method.
func TestAWholeNumberBesideARangeIsSolvedOnTheGrids(t *testing.T) {
	options := solve.Options{Lambda1: new(0.0), Lambda2: new(0.3)}
	both := solved(t, on("sin(x1*y1+x1)+cos(3*x2*y2+x2)", "integer:1:3;box:-1:1"), options)
	whole := testkit.Must(on("sin(x*y+x)", "integer:1:3").Solve(t.Context(), options))
	line := testkit.Must(on("cos(3*x*y+x)", "box:-1:1").Solve(t.Context(), options))
	testkit.AtMost(t, "the gap", *both.Gap, 1e-9)
	testkit.Near(t, "the value", both.Value, whole.Value+line.Value, 1e-5)
}

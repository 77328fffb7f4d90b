package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

func between(payoff, x, y string, xConstraints ...string) solve.Problem {
	return solve.Problem{Payoff: payoff, XDomain: x, YDomain: y, XConstraints: xConstraints}
}

func with(problem solve.Problem, params ...string) solve.Problem {
	problem.Params = testkit.Must(solve.ParseParams(params))
	return problem
}

func TestExtremeSizesAndFacesGiveTheirValues(t *testing.T) {
	for _, c := range []struct {
		solve.Problem
		value float64
	}{
		{between("20*x1-x2*y", "integer:0:1000,0:5", "integer:1:2", "x2<=1e12*x1"), 0},
		{between("abs(x1-2)+abs(x2-1)-y^2", "box:-1e8:1e8:2", "box:0:1", "2*x1-x2<=0"), 1.5},
		{with(on("A[x][y]", "integer:1:3"), "A=0,1,-2;-1,0,1e9;2,-3,0"), 1.0/3 - 2e-9},
		{on("(x==1)*(y==1)+1e12*(x==2)*(y==2)", "integer:1:2"), 1},
		{on("(-1)^x*y+(-1)^y*x", "integer:1:5"), -1},
		{between("(-1)^x*y+x/10", "integer:1:4", "box:-1:1"), 0.15},
		// The capacity of a channel, by Blahut and Arimoto's method.
		{with(between("sum(k,1,4,xlogy(W[y][k],W[y][k]/x[k]))/log(2)", "simplex:4", "integer:1:3"), "W=0.8,0.2,0,0;0,0.6,0.4,0;0.1,0,0.2,0.7"), 1.0361211335},
		{on("-sum(k,1,3,y[k]*log(x[k]))", "simplex:3"), math.Log(3)},
		{on("y/x+(1-y)/(1-x)", "box:0:1"), 2},
		{on("log(y)+x*(1-2*y)", "box:0:1"), -math.Ln2},
		{between("-log(1-x1^2-x2^2)+y*x1", "ball:2", "box:-1:1"), 0},
	} {
		t.Run(c.Payoff, func(t *testing.T) {
			r := solved(t, c.Problem, solve.Options{})
			if r.Status != solve.Converged {
				t.Errorf("the answer is %s: %s", r.Status, r.Reason)
			}
			testkit.Near(t, "the value", r.Value, c.value, 1e-8)
		})
	}
}

func TestAnInfinityThatAPlayerSeeksIsStillRefused(t *testing.T) {
	for _, payoff := range []string{"log(x)+y", "x+1/y"} {
		_, err := on(payoff, "box:0:1").Solve(t.Context(), solve.Options{})
		testkit.Refused(t, err, "Inf at")
	}
}

func TestAGapBetweenConstraintsShowsOnAnyBox(t *testing.T) {
	for _, box := range []string{"box:-2:2:2", "box:-1e9:1e9:2", "box:-1e15:1e15:2"} {
		_, err := between("x1*y", box, "box:0:1", "x1+x2<=1", "x1+x2>=1.00001").Build()
		testkit.Refused(t, err, "the set is empty")
		_, err = between("x1*y", box, "box:0:1", "x1>=x2+1e-6", "0.1*x2>=0.1*x1").Build()
		testkit.Refused(t, err, "the set is empty")
	}
	testkit.Must(between("x1*y", "box:-1e9:1e9:2", "box:0:1", "x1+x2>=1.5e9", "x1-x2==7").Build())
}

func TestFunctionsOfWholeNumbersAreExact(t *testing.T) {
	for payoff, want := range map[string]float64{
		"comb(x,y)==120": 1, "comb(1e11*x,y-2)": 1e12, "comb(1e12,1)": 1e12, "comb(5*x+6,9*y)": 7384942649010080, "mod(1e17,3)": 1,
		"mod(1e16*x,y)": 1, "mod(-x,y)": 2, "mod(3^40,7)": 4, "x^y==1000": 1, "floor(log10(100*x))": 3, "log2(x-2)==y": 1,
		"floor(cbrt(100*x))": 10, "factorial(x+y)==6227020800": 1,
	} {
		game := testkit.Must(on(payoff, "integer:1:12").Build())
		if got := game.Payoff.Value([]float64{10}, []float64{3}); got != want {
			t.Errorf("%s is %v at (10, 3), want %v", payoff, got, want)
		}
	}
	r := solved(t, on("comb(x,y)==x", "integer:2:12"), solve.Options{})
	requireProved(t, r, solve.Converged)
}

func TestNarrowWellsAreFoundFromTheirTerms(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	wells := []string{
		"exp(-k[j]*sum(i,1,n,(x[i]-C[j][i])^2))", "prod(i,1,n,exp(-k[j]*(x[i]-C[j][i])^2))",
		"1/(1+k[j]*sum(i,1,n,(x[i]-C[j][i])^2))^4", "max(0,1-k[j]*sum(i,1,n,(x[i]-C[j][i])^2))^2",
	}
	for _, well := range wells {
		dim := 8 + random.IntN(12)
		centres := games.Param{Shape: []int{2, dim}}
		for range 2 * dim {
			centres.Values = append(centres.Values, 1.6*random.Float64()-0.8)
		}
		problem := with(on("-sum(j,1,2,j*"+well+")+0.1*x1*y-y^2", "box:-1:1"), "k=1,200", fmt.Sprint("n=", dim))
		problem.Params["C"] = centres
		r := testkit.Must(problem.Solve(t.Context(), solve.Options{}))
		testkit.AtMost(t, well+": the value, which the deep well brings below −2", r.Value, -1.99)
	}
}

// Against an even spread, the best reply wins the dearest fields by a hair and gives up the cheapest.
func TestAReplyUnderABudgetIsFoundByDynamicProgramming(t *testing.T) {
	const fields = 15
	game := testkit.Must(on("sum(i,1,15,(2+sin(i))*tanh(2000*(y[i]-x[i])))", "simplex:15").Build())
	even := cloud.Cloud{Dim: fields, Points: slices.Repeat([]float64{1.0 / fields}, fields)}
	var prizes []float64
	total := 0.0
	for i := range fields {
		prizes = append(prizes, 2+math.Sin(float64(i+1)))
		total += prizes[i]
	}
	scores := testkit.Must(solve.Score(t.Context(), game, even, even, solve.Options{}))
	testkit.Near(t, "the best reply's gain", *scores.Upper, total-2*slices.Min(prizes), 1e-6)
}

func TestManyLightWellsAreNotEachIgnored(t *testing.T) {
	problem := on("0.1*x*y-1.65*exp(-1e12*sin(1000*x+1)^2)", "box:0:1")
	r := solved(t, problem, solve.Options{Lambda1: new(0.0), Lambda2: new(0.1)})
	if r.Status == solve.Converged && math.Abs(r.Value+1.055) > 0.05 {
		t.Errorf("it is converged at %v", r.Value)
	}
}

func TestAFunnelIsSolvedDownItsNeck(t *testing.T) {
	const funnel = "x1^2/2+6*x1+sum(i,2,13,(x[i]+2)^2)*exp(-x1)/2-0.005*sum(i,1,13,x[i]^2)+2*(cos(x1)-exp(-0.5))*(cos(y)-exp(-0.5))-0.495*y^2"
	r := solved(t, solve.Problem{Payoff: funnel}, solve.Options{Lambda1: new(0.005), Lambda2: new(1.0), Seed: 4})
	if r.Status != solve.Converged {
		t.Errorf("the answer is %s: %s", r.Status, r.Reason)
	}
	mean := r.X.Mean()[0] // of N(0, 1)
	testkit.AtMost(t, "the squared bias", mean*mean, 0.03)
}

func TestAMadeUpBoundIsNoted(t *testing.T) {
	for domain, rests := range map[string]bool{"box:-2:2": true, "box:-9:9": false, "box:0:1": false} {
		r := testkit.Must(between("(x-3)^2+x*y", domain, "box:0:1").Solve(t.Context(), solve.Options{}))
		if strings.Contains(fmt.Sprint(r.Notes), "x rests on its box") != rests {
			t.Errorf("on %s the notes are %q", domain, r.Notes)
		}
	}
}

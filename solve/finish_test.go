package solve_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
)

func TestAConvexPlayerGetsOnePointAndAProofOfSevenDigits(t *testing.T) {
	const estimator = "sum(k,0,12,prod(j,1,k,(12-k+j)/j)*y^k*(1-y)^(12-k)*(x[k+1]-y)^2)"
	const design = "(x1+x2*y+x4*y^2+x7*y^3)^2+(x3*y+x5*y^2+x8*y^3)^2+(x6*y^2+x9*y^3)^2+(x10*y^3)^2-2*log(x1*x3*x6*x10)"
	const factors = "box:0.1:9,-9:9,0.1:9,-9:9,-9:9,0.1:9,-9:9,-9:9,-9:9,0.1:9"
	for name, c := range map[string]struct {
		payoff, x, y string
		value        float64
		convex       core.Player
		mostAtoms    int // of the other player
	}{
		"estimator": {estimator, "box:0:1", "box:0:1", 1 / (4 * math.Pow(1+math.Sqrt(12), 2)), core.X, 16},
		"squared":   {"(y^11-sum(k,0,10,x[k+1]*y^k))^2", "box:-1000:1000", "box:-1:1", 0x1p-20, core.X, 12},
		"uniform":   {"abs(y^11-sum(k,0,10,x[k+1]*y^k))", "box:-1e6:1e6", "box:-1:1", 0x1p-10, core.X, 12},
		"pole":      {"abs(1/(y-2)-sum(k,0,6,x[k+1]*y^k))", "box:-50:50", "box:-1:1", math.Pow(2-math.Sqrt(3), 6) / 3, core.X, 8}, // Chebyshev's
		"concave":   {"-(x^7-sum(k,0,6,y[k+1]*x^k))^2", "box:-1:1", "box:-10:10", -0x1p-12, core.Y, 8},
		"ties":      {"max(i,1,6,abs(x[i]-y^i))", "box:-5:5", "box:0:1", 0.5, core.X, 2},
		"design":    {design, factors, "box:-1:1", 4 + math.Log(16.0/3125), core.X, 4},
	} {
		t.Run(name, func(t *testing.T) {
			r := solved(t, solve.Problem{Payoff: c.payoff, XDomain: c.x, YDomain: c.y}, solve.Options{})
			requireProved(t, r, solve.Converged)
			rounding := 1e-15 * math.Abs(c.value)
			testkit.AtMost(t, "the lower end", *r.Lower, c.value+rounding)
			testkit.AtMost(t, "the known value", c.value-rounding, *r.Upper)
			testkit.AtMost(t, "the bracket's share of the value", *r.Exploitability/math.Abs(c.value), 1e-7)
			if r.Atoms[c.convex] != 1 || r.Atoms[c.convex.Opponent()] > c.mostAtoms {
				t.Errorf("the atoms are %v", r.Atoms)
			}
		})
	}
}

// monic is (y^n − Σ x_k·y^k)² in Go, which hides it from the rules of composition.
type monic struct{ declared bool }

func (monic) residual(x, y []float64) (r, slope float64) {
	r = 1
	for k := len(x) - 1; k >= 0; k-- {
		slope = slope*y[0] + r
		r = r*y[0] - x[k]
	}
	return r, slope
}

func (m monic) Value(x, y []float64) float64 {
	r, _ := m.residual(x, y)
	return r * r
}

func (m monic) Gradient(x, y, gradX, gradY []float64) {
	r, slope := m.residual(x, y)
	for k := range gradX {
		gradX[k] = -2 * r * math.Pow(y[0], float64(k))
	}
	gradY[0] = 2 * r * slope
}

func (m monic) Convex(p core.Player) bool { return m.declared && p == core.X }

func TestAGoPayoffCanDeclareItselfConvex(t *testing.T) {
	game := core.Game{Payoff: monic{declared: true}, X: testkit.Cube(-100, 100, 8), Y: testkit.Cube(-1, 1, 1)}
	r := testkit.Must(solve.Solve(t.Context(), game, solve.Options{Seed: seed.Of(1)}))
	testkit.Near(t, "the lower end", *r.Lower, 0x1p-14, 1e-11)
	testkit.Near(t, "the upper end", *r.Upper, 0x1p-14, 1e-11)
	if r.X.Len() != 1 || r.Proved() {
		t.Errorf("x has %d atoms, and the bracket is %s", r.X.Len(), *r.BracketMethod)
	}
}

// Against 41 even atoms, the best x is a least-squares fit in a basis of ten powers.
func TestScoreFollowsANarrowValleyToItsEnd(t *testing.T) {
	const degree = 10
	y := testkit.Cube(-1, 1, 1).Grid(41)
	basis, target := mat.NewDense(y.Len(), degree, nil), mat.NewVecDense(y.Len(), nil)
	for j, z := range y.Points {
		for k := range degree {
			basis.Set(j, k, math.Pow(z, float64(k)))
		}
		target.SetVec(j, math.Pow(z, degree))
	}
	var fit, fitted mat.VecDense
	if err := fit.SolveVec(basis, target); err != nil {
		t.Fatal(err)
	}
	fitted.MulVec(basis, &fit)
	fitted.SubVec(&fitted, target)
	want := mat.Dot(&fitted, &fitted) / float64(y.Len())

	hidden := core.Game{Payoff: monic{}, X: testkit.Cube(-100, 100, degree), Y: testkit.Cube(-1, 1, 1)}
	typed := testkit.Must(games.Formula("(y^10-sum(k,0,9,x[k+1]*y^k))^2", hidden.X, hidden.Y))
	for method, game := range map[metrics.Method]core.Game{metrics.Searched: hidden, metrics.Proved: typed} {
		scores := testkit.Must(solve.Score(t.Context(), game, cloud.Cloud{Dim: degree, Points: make([]float64, degree)}, y, solve.Options{}))
		testkit.Near(t, string(method)+": the lower end", *scores.Lower, want, 1e-7*want)
		if *scores.BracketMethod != method {
			t.Errorf("the bracket is %s, want %s", *scores.BracketMethod, method)
		}
	}
}

func TestSmoothGamesAreFinishedToEightDigits(t *testing.T) {
	for i, domain := range []string{"box:-1:1", "simplex:4", "sphere:4", "ball:3", "torus:-3:3"} {
		t.Run(domain, func(t *testing.T) {
			rng := kernel.Key(seed.Of(1)).With(i).Rand()
			dim := []int{5, 4, 4, 3, 1}[i]
			var payoff strings.Builder
			for range 8 {
				fmt.Fprintf(&payoff, "%+.3f*sin(%.3f", rng.NormFloat64(), 6*rng.Float64())
				for k := range 2 * dim {
					frequency := rng.NormFloat64()
					if dim == 1 { // the torus needs whole periods
						frequency = math.Round(2*frequency) * math.Pi / 3
					}
					fmt.Fprintf(&payoff, "%+.17f*%v%d", frequency, core.Player(k/dim), k%dim+1)
				}
				payoff.WriteString(")")
			}
			r := solved(t, on(payoff.String(), domain), solve.Options{})
			testkit.AtMost(t, "the exploitability over the range", *r.ExploitabilityFound / *r.Range, 1e-8)
			// The payoff has a rank of 16, so an equilibrium needs at most 17 atoms.
			testkit.AtMost(t, "the atoms", float64(max(r.Atoms[0], r.Atoms[1])), 17)
		})
	}
}

func TestColdGamesAreFinishedOnGrids(t *testing.T) {
	for name, c := range map[string]struct {
		problem          solve.Problem
		lambda1, lambda2 float64
	}{
		"double well": {on("x^4/4-x^2/2-y^4/4+y^2/2+1.5*x*y", "real"), 0.001, 0.02},
		"chase":       {on("exp(-2*(x-y-0.5)^2)", "real"), 0.002, 0.002},
		"walls":       {on("exp(-(x-2*y)^2)+sin(3*x+y)", "box:-2:2"), 0, 0.003},
		"plane":       {on("x1^4-x1^2+x2^2-y1^4+y1^2-y2^2+2*x1*y1+x2*y2+x1*y2", "real"), 0.001, 0.02},
	} {
		t.Run(name, func(t *testing.T) {
			r := solved(t, c.problem, solve.Options{Lambda1: &c.lambda1, Lambda2: &c.lambda2})
			if r.Status != solve.Converged || !r.Settings.Refine {
				t.Fatalf("the answer is %s (%s), and refine is %v", r.Status, r.Reason, r.Settings.Refine)
			}
			testkit.AtMost(t, "the gap over λ2", (*r.Gap+*r.GapError)/c.lambda2, 1e-6)
		})
	}
}

// With f = (x − 1)² + 3xy − y², both densities are Gaussian, and their means solve two linear equations.
func TestAFinishedGameHasItsClosedForm(t *testing.T) {
	const lambda1, lambda2, stiffness = 0.01, 0.005, 1.01
	r := solved(t, on("(x-1)^2+3*x*y-y^2", "real"), solve.Options{Lambda1: new(lambda1), Lambda2: new(lambda2)})
	meanX, variance := 1/(stiffness+9/(4*stiffness)), lambda2/(2*stiffness)
	meanY := 3 * meanX / (2 * stiffness)
	testkit.Near(t, "the value", r.Value, (meanX-1)*(meanX-1)+3*meanX*meanY-meanY*meanY, 1e-10)
	gotMean, gotVariance := testkit.Moments(r.X, 0)
	testkit.Near(t, "the mean of x", gotMean, meanX, 1e-6)
	testkit.Near(t, "its variance", gotVariance, variance, 1e-3*variance)
}

func TestNamingPAPALsSettingsKeepsItsOwnAnswer(t *testing.T) {
	for name, options := range map[string]solve.Options{
		"refine":  {Refine: new(false)},
		"sampler": {Settings: []solve.Choice{solve.Sampler.Is("mala")}},
		"K":       {Settings: []solve.Choice{solve.InnerSteps.Is(4)}},
	} {
		t.Run(name, func(t *testing.T) {
			if r := solved(t, solve.Problem{Game: "bump"}, options); r.Settings.Refine || *r.Gap < 1e-9 {
				t.Errorf("refine is %v, and the gap %v", r.Settings.Refine, *r.Gap)
			}
		})
	}
}

func TestTheGridSolverHasTheKnownValues(t *testing.T) {
	for _, entry := range games.Regularised() {
		r := testkit.Must(solve.Solve(t.Context(), entry.Game, solve.Options{Solver: "grid"}))
		testkit.Near(t, entry.Name, r.Value, entry.Known.Value, entry.Known.Precision)
	}
	_, err := solve.Solve(t.Context(), named("quadratic"), solve.Options{Solver: "grid"})
	testkit.Refused(t, err, "one or two variables")
}

package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

// warm makes the prior N(0, 1).
var warm = solve.Options{Lambda1: new(0.05), Lambda2: new(0.1)}

func TestAwkwardGamesAreProvedAtTheirValues(t *testing.T) {
	const spike = "5*exp(-1e8*((x1-0.3137)^2+(x2-0.2219)^2))"
	for _, c := range []struct {
		solve.Problem
		value float64
	}{
		{solve.Problem{Payoff: "0.5*exp(-1/y)-y+(x1-0.5)^2+x2^2-" + spike, XDomain: "simplex:3", YDomain: "box:0:1"}, -4.9160527},
		{on("(x1*y2-x2*y1)^2", "ball:2"), 0},
		{on("x^2*sin(y)^2", "box:-1:2"), 0},
		{on("floor(x)==floor(y)", "box:0:1.999"), 0.5},
		{on("ceil(x)==round(y)", "box:0.6:2.4"), 0},
		{on("if(x>0,x*log(x),0)+x*y", "box:0:1"), -math.Exp(-2)},
		{on("5+0*x*y", "box:0:1"), 5},
	} {
		t.Run(c.Payoff, func(t *testing.T) {
			r := solved(t, c.Problem, solve.Options{})
			requireProved(t, r, solve.Converged)
			testkit.AtMost(t, "the lower end", *r.Lower, c.value+1e-7)
			testkit.AtMost(t, "the known value", c.value-1e-7, *r.Upper)
			testkit.AtMost(t, "the exploitability", *r.Exploitability, min(r.Settings.Tolerance, 1e-4))
			testkit.AtMost(t, "the exploitability found", *r.ExploitabilityFound, *r.Exploitability)
		})
	}
}

func TestRoundingIsNoExcuseForMissingTheTolerance(t *testing.T) {
	for _, tolerance := range []float64{0, 1e-3} {
		r := testkit.Must(on("1e13+(x-y)^2", "box:0:1").Solve(t.Context(), solve.Options{Tolerance: tolerance}))
		if r.Status == solve.Converged || !strings.Contains(r.Reason, "rounding") {
			t.Errorf("with the tolerance %v, the answer is %s: %s", tolerance, r.Status, r.Reason)
		}
	}
}

func TestALostConstantIsRefusedOnlyWhereItMatters(t *testing.T) {
	for _, payoff := range []string{"log1p(exp(-800)*exp(400*y)*exp(400*y))+x^2", "exp(800*x)/exp(800)-y", "(cos(1e-9)-1)*1e18*x*y"} {
		_, err := on(payoff, "box:0:1").Build()
		testkit.Refused(t, err, "depends on a constant")
	}
	testkit.Must(on("sum(k, 0, 40, (exp(-k^2)+sin(k*pi))*x^k*y)", "box:0:1").Build())
}

// overconfident claims that x·y is never below 1, wherever x is not a single number.
type overconfident struct{ core.Func }

func (overconfident) Enclose(x, y, _, _ []cloud.Range) cloud.Range {
	r := cloud.Range{Lo: x[0].Lo * y[0].Lo, Hi: x[0].Hi * y[0].Hi}
	if x[0].Width() > 0 {
		r = cloud.Range{Lo: max(r.Lo, 1), Hi: max(r.Hi, 1)}
	}
	return r
}

func TestABoundThatAPointBeatsIsNoProof(t *testing.T) {
	box := testkit.Cube(0.5, 1, 1)
	game := core.Game{Payoff: overconfident{core.Func{F: func(x, y []float64) float64 { return x[0] * y[0] }}}, X: box, Y: box}
	r := testkit.Must(solve.Solve(t.Context(), game, solve.Options{}))
	if r.Proved() || r.Status == solve.Converged || !strings.Contains(r.Reason, "bug to report") {
		t.Errorf("the answer is %s, with a bracket that is %s: %s", r.Status, *r.BracketMethod, r.Reason)
	}
}

func TestFarMassIsReachedOrReported(t *testing.T) {
	const narrow = "5*exp(-1e6*((x1-0.3137)^2+(x2-0.2219)^2))"
	onCurved := func(domain string) solve.Problem {
		return solve.Problem{Payoff: "0.1*x1*y-" + narrow, XDomain: domain, YDomain: "box:0:1"}
	}
	for _, c := range []struct {
		solve.Problem
		value, within float64 // within is 0 where the answer is out of reach
	}{
		// By a fixed point on 4 million nodes. The far well has 44% of the mass.
		{on("0.1*sin(x)*sin(y)-(0.05*x^2+0.3)*exp(-(x-30)^2/2)-0.3*exp(-abs(x-30)*1e5)", "real"), -20.05, 0.4},
		// In a Gaussian well in two variables, the payoff is on average λ2 above its bottom.
		{onCurved("simplex:3"), -4.89, 0.02},
		{onCurved("ball:2"), -4.89, 0.02},
		{onCurved("sphere:3"), -4.89, 0.02},
		{on("0.1*sin(x1)*sin(y)-(0.05*(x1^2+x2^2)+1)*exp(-1e4*(x1-x2)^2-0.0001*(x1+x2-60)^2)*(x1>15)", "real"), -76.41, 0},
	} {
		t.Run(c.XDomain, func(t *testing.T) {
			if c.within == 0 || c.XDomain == "sphere:3" || c.XDomain == "ball:2" {
				testkit.Exhaustive(t)
			}
			r := solved(t, c.Problem, warm)
			if c.within == 0 && r.Status == solve.Unmixed {
				return
			}
			if r.Status != solve.Converged || *r.MissedMass != solve.MassBounded {
				t.Errorf("the answer is %s (%s), and the missed mass %s", r.Status, r.Reason, *r.MissedMass)
			}
			testkit.Near(t, "the value", r.Value, c.value, c.within)
		})
	}
}

func TestMassThatIsOnlySearchedForHasANote(t *testing.T) {
	line := cloud.Real(1)
	game := core.Game{Payoff: core.Func{F: func(x, y []float64) float64 { return 0.1 * math.Sin(x[0]-y[0]) }}, X: line, Y: line}
	options := warm
	options.Settings = []solve.Choice{solve.Particles.Is(400)}
	r := testkit.Must(solve.Solve(t.Context(), game, options))
	noted := slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "only searched") })
	if *r.MissedMass != solve.MassSearched || !noted {
		t.Errorf("the missed mass is %s, and the notes are %q", *r.MissedMass, r.Notes)
	}
}

func TestADensityWithNoFiniteMassHasNoEquilibrium(t *testing.T) {
	testkit.Slow(t)
	for payoff, finite := range map[string]bool{
		"-0.05*x^2+3*(1-exp(-x^2))+0.1*sin(x)*sin(y)":                 false,
		"y^2/20-3*tanh(y^2)+0.1*sin(x)*sin(y)":                        false,
		"-0.05*x^2+3*(1-exp(-x^2))+0.04*log(1+x^2)+0.1*sin(x)*sin(y)": false,
		"-0.025*(x1+x2)^2+3*(1-exp(-x1^2-x2^2))+0.1*sin(x1)*sin(y)":   false,
		"-0.05*x^2+0.3*log(1+x^2)+0.1*sin(x)*sin(y)":                  true,
		"-0.05*x^2+abs(x)+0.1*sin(x)*sin(y)":                          true,
	} {
		_, err := on(payoff, "real").Solve(t.Context(), warm)
		if !finite {
			testkit.Refused(t, err, "no equilibrium")
		} else if err != nil {
			t.Errorf("%s: %v", payoff, err)
		}
	}
}

// A cosine of any whole frequency has the same law on the circle, so the gap cannot depend on the frequency.
func TestAFastWaveDoesNotFoolTheQuadrature(t *testing.T) {
	options := solve.Options{Lambda1: new(1e-9), Lambda2: new(0.1), Settings: []solve.Choice{solve.Steps.Is(2)}}
	r := solved(t, on("5*(cos(2*pi*1024*x)-0.5)*(cos(2*pi*1024*y)-0.3)", "torus:0:1"), options)
	// Each density is exp(κ·cos), and each best reply too, so one period gives the gap.
	period := testkit.Cube(0, 1.0/1024, 1).Grid(2001).Points[1:]
	var kappa, mean [2]float64
	moments := func(kappa float64) (logMass, mean float64) {
		for _, z := range period {
			wave := math.Cos(2048 * math.Pi * z)
			logMass, mean = logMass+math.Exp(kappa*wave), mean+wave*math.Exp(kappa*wave)
		}
		return math.Log(logMass), mean / logMass
	}
	for p, energy := range r.Gibbs.Energy {
		ends := make([]float64, 2)
		energy.Eval([]float64{0, 1.0 / 2048}, ends, nil)
		kappa[p] = (ends[1] - ends[0]) / 2
		_, mean[p] = moments(kappa[p])
	}
	gap := 0.0
	for p, reply := range [2]float64{-50 * (mean[core.Y] - 0.3), 50 * (mean[core.X] - 0.5)} {
		own, _ := moments(kappa[p])
		best, _ := moments(reply)
		gap += 0.1 * ((kappa[p]-reply)*mean[p] - own + best)
	}
	testkit.Near(t, "the gap", *r.Gap, gap, 1e-5)
}

func TestTheValueComesFromTheDensities(t *testing.T) {
	r := solved(t, on("(x-40)^2-y^2", "real"), solve.Options{Lambda1: new(0.1), Lambda2: new(0.05)})
	testkit.Near(t, "the value", r.Value, 1600.0/121, 1e-7)
}

func TestALightWellThatIsMissedIsNoted(t *testing.T) {
	r := solved(t, on("0.1*sin(x)*sin(y)-0.72*exp(-1e8*(x-1.234)^2)", "real"), warm)
	noted := slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "near [1.23]") })
	// The well has about 1.5% of the mass, at a payoff near −0.65. Particles may also have fallen into it.
	if r.Status == solve.Converged && !noted && r.Value > -0.003 {
		t.Errorf("the value is %v, with the notes %q", r.Value, r.Notes)
	}
}

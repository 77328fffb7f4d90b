package proof_test

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/game/proof"
	"github.com/papal-go/papal/internal/testkit"
)

var unit = testkit.Cube(0, 1, 1)

func atoms(points ...float64) cloud.Cloud { return cloud.Cloud{Dim: 1, Points: points} }

func TestBoundsCloseOnTheKnownLeast(t *testing.T) {
	const bottom = "exp(-1e8*((x1-0.3137)^2+(x2-0.2219)^2))"
	for _, c := range []struct {
		payoff string
		domain cloud.Domain
		y      cloud.Cloud
		least  float64
	}{
		// An infinity inside a finite payoff.
		{"0.5*exp(-1/y)-y+(x1-0.5)^2+x2^2-5*" + bottom, cloud.Simplex(3, 1), atoms(0), 0.1863*0.1863 + 0.2219*0.2219 - 5},
		{"if(abs(x-0.3137)<1e-6, exp(-1/y^2)-1, 0)", unit, atoms(0), -1},
		{"atan(log(y))*x", unit, atoms(0), -math.Pi / 2},
		{"-atan(1/(x-1))", unit, atoms(0), -math.Pi / 2},
		{"-atan(1/min(x-0.999, 0))", unit, atoms(0), -math.Pi / 2},
		{"if(abs(x) < 1, -exp(1/(x^2-1)), 0)+y", testkit.Cube(-1, 1, 1), atoms(0), -1 / math.E},
		// Subnormal numbers.
		{"y*x^0.001", testkit.Cube(1e-320, 1, 1), atoms(1), 0.478630},
		{"y*log(x)", testkit.Cube(5e-324, 1, 1), atoms(1), -1074 * math.Ln2},
		// Constants as they were typed.
		{"(1e16+1-1e16)*(y-x)", unit, atoms(0), -1},
		{"sum(i, 1, 10, (i/10 <= 0.3)*(y-x))", unit, atoms(0), -3},
		{"(x-2)^(0.1*30)+y", unit, atoms(0), -8},
		// Steps whose cases must be taken together.
		{"floor(x) == floor(y)", testkit.Cube(0, 1.999, 1), atoms(0.5, 0.75), 0},
		{"floor(x) == floor(2*y)", testkit.Cube(0, 1.999, 1), atoms(0.25, 0.75), 0.5},
		{"round(x1) == round(y) and ceil(x2) > 0", testkit.Cube(0.1, 1.3, 2), atoms(0.25, 0.75), 0.5},
		{"floor(x-y)+ceil(y-x)", unit, atoms(0.25, 0.5), 0},
		// A factor that meets its own logarithm.
		{"if(x > 0, x*log(x), 0)+x*y", unit, atoms(1), -math.Exp(-2)},
		{"if(x > 0, x*(log(x/y)-1), 0)", unit, atoms(0.5), -0.5},
		{"if(x < 1, (1-x)*log2(1-x), 0)+y", unit, atoms(0), -math.Log2E / math.E},
		{"if(x > 0, y*sqrt(x)*log(x), 0)", unit, atoms(1), -2 / math.E},
		{"x^x+y", unit, atoms(0), math.Exp(-1 / math.E)},
		{"sum(i, 1, 3, if(x[i] > 0, x[i]*log(x[i]), 0))+y", cloud.Simplex(3, 1), atoms(0), -math.Log(3)},
	} {
		game := testkit.Must(games.Formula(c.payoff, c.domain, unit))
		field := testkit.Must(core.NewFields(game, 1)).Against(core.X, c.y)
		start := c.domain.Scatter(1, 0).Points
		bound := testkit.Must(proof.New(game)).Minimise(t.Context(), core.X, c.y, field, start, proof.Effort{Slack: 1e-6, Seconds: 2})
		testkit.Near(t, "the bound on "+c.payoff, bound.Least, c.least-1e-6, 2e-6)
	}
}

func TestAPointWithNoValueIsMetAndLeavesNoBound(t *testing.T) {
	for _, payoff := range []string{"sqrt((x-0.3137)^2-1e-10)+y", "if(abs(x-0.3137) < 1e-6, log(y-1), 0)"} {
		game := testkit.Must(games.Formula(payoff, unit, unit))
		fields := testkit.Must(core.NewFields(game, 1))
		field := fields.Against(core.X, atoms(0))
		bound := testkit.Must(proof.New(game)).Minimise(t.Context(), core.X, atoms(0), field, []float64{1}, proof.Effort{Seconds: 2})
		field.Values(bound.Met)
		if !math.IsInf(bound.Least, -1) || fields.Err() == nil {
			t.Errorf("%s has the bound %v, and the error %v", payoff, bound.Least, fields.Err())
		}
	}
}

func weigh(t *testing.T, payoff string, domain cloud.Domain, lambda1 float64) proof.MassMap {
	game := testkit.Must(games.Formula(payoff, domain, unit))
	game.Lambda1, game.Lambda2 = lambda1, 1
	return testkit.Must(proof.New(game)).Weigh(t.Context(), core.X, atoms(0.5, 1), 2, proof.Effort{Seconds: 2})[0]
}

// mass adds up the bounds of a region's leaves.
func mass(r *proof.Region) (lo, hi float64) {
	if r.Halves == nil {
		return math.Exp(r.LogMass.Lo), math.Exp(r.LogMass.Hi)
	}
	for _, half := range r.Halves {
		least, most := mass(half)
		lo, hi = lo+least, hi+most
	}
	return lo, hi
}

func TestAMassMapEnclosesKnownIntegrals(t *testing.T) {
	for _, c := range []struct {
		payoff  string
		domain  cloud.Domain
		lambda1 float64
		mass    float64
	}{
		{"4*x*y", cloud.Real(1), 0.5, math.Sqrt(2*math.Pi) * math.Exp(4.5)},
		{"0.9*x1*x2", cloud.Real(2), 0.5, 2 * math.Pi / math.Sqrt(1-0.81)},
		{"-log(1+1e6*exp(-1e12*(x-0.3137)^2))", unit, 0, 1 + math.SqrtPi},
		{"if(x1 < x2, 2, 0)", testkit.Cube(0, 1, 2), 0, (1 + math.Exp(-2)) / 2},
		{"20*x2", cloud.Simplex(3, 1), 0, 1.0/20 - (1-math.Exp(-20))/400},
		{"8*x3", cloud.Sphere(3), 0, 4 * math.Pi * math.Sinh(8) / 8},
		{"8*x2", cloud.Sphere(2), 0, 2 * math.Pi * 427.5641157}, // the Bessel function I₀(8)
		{"10*(x1^2+x2^2)", cloud.Ball(2, 1), 2, math.Pi * (1 - math.Exp(-12)) / 12},
		{"3*x", cloud.Ball(1, 1), 0, 2 * math.Sinh(3) / 3},
	} {
		m := weigh(t, c.payoff, c.domain, c.lambda1)
		lo, hi := mass(m.Root)
		if !m.Bounded || lo > c.mass*1.001 || hi < c.mass*0.999 || hi > 1.02*math.E*lo {
			t.Errorf("exp(−(%s)) on %v has the mass %.4g, which is put from %.4g to %.4g; bounded: %v",
				c.payoff, c.domain, c.mass, lo, hi, m.Bounded)
		}
	}
}

func TestARegionsCentreIsLocatedInIt(t *testing.T) {
	for _, domain := range []cloud.Domain{cloud.Simplex(4, 2), cloud.Sphere(4), cloud.Ball(3, 2), testkit.Cube(-1, 2, 3)} {
		m := weigh(t, "2*x1*x2*x3+x1*y", domain, 0)
		var visit func(r *proof.Region)
		visit = func(r *proof.Region) {
			for _, half := range r.Halves {
				visit(half)
			}
			if centre, _ := m.Moments(r); r.Halves == nil && (!domain.Contains(centre) || m.Locate(centre) != r) {
				t.Fatalf("on %v, the centre %v is not in its region", domain, centre)
			}
		}
		visit(m.Root)
	}
}

func TestATailIsBoundedOnlyWhereTheEnergyGrows(t *testing.T) {
	for payoff, bounded := range map[string]bool{
		"(x1-40)^2+x1*x2*y":                true,
		"x1^4-5*x1^2+x1*x2":                true,
		"-log(1+x1^2+x2^2)-3*hypot(x1,x2)": true,
		"x1*sin(x2)-max(x1, x2)":           true,
		"x1*x2/(1+x1^2)":                   true,
		"x1*x2*1e-9-1e-16*x1^4":            false, // it falls only beyond the cells
		"x1*x2*1e-9-x1^2*(abs(x1) > 1e7)":  false,
		"x1*x2*1e-9-exp(x1-1e7)":           false,
	} {
		if got := weigh(t, payoff, cloud.Real(2), 0.5).Bounded; got != bounded {
			t.Errorf("the mass under %s is bounded: %v", payoff, got)
		}
	}
}

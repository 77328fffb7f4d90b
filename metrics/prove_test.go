package metrics_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/formula"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/proof"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

var formulaCount = flag.Int("formulas", 150, "how many random formulas to try")

func randomDomain(rng *rand.Rand, dim int) cloud.Domain {
	if kind := rng.IntN(6); dim > 1 && kind < 3 {
		return [...]cloud.Domain{cloud.Simplex(dim, 1.5), cloud.Sphere(dim), cloud.Ball(dim, 2)}[kind]
	}
	lo := [...]float64{-1, 0, 999, -100}[rng.IntN(4)]
	return testkit.Cube(lo, lo+[...]float64{1, 2, 200}[rng.IntN(3)], dim)
}

// challengers are points all over a domain, and at and just beside the opponent's atoms.
func challengers(domain cloud.Domain, opponent cloud.Cloud) cloud.Cloud {
	points := domain.Scatter(3000, seed.Of(3))
	for _, shift := range []float64{0, 1e-12, -1e-12, 1e-5, -1e-5} {
		for _, z := range opponent.Points {
			points.Points = append(points.Points, z+shift*(1+math.Abs(z)))
		}
	}
	domain.Project(points.Points)
	return points
}

func TestNoPointBeatsAProvedBoundAndFastFormsAgree(t *testing.T) {
	bounded := 0
	for i := range *formulaCount {
		rng := kernel.Key(seed.Of(1)).With(i).Rand()
		dim := 1 + rng.IntN(3)
		text := testkit.RandomFormula(rng, dim, 4)
		domain := randomDomain(rng, dim)
		game := testkit.Must(games.Formula(text, domain, domain))
		typed := game
		typed.Payoff = game.Payoff.(formula.Compiled).AsTyped()
		player := core.Player(i % 2)
		opponent := domain.Scatter(1+rng.IntN(5), rng.Uint64())
		fields := testkit.Must(core.NewFields(typed, 1))
		field := fields.Against(player, opponent)
		points := challengers(domain, opponent)
		values := field.Values(points)
		if fields.Err() != nil { // it overflows
			continue
		}
		lo, hi := kernel.Bounds(values)
		what := fmt.Sprintf("for %v in formula %d, %s on %v,", player, i, text, domain)

		// The typed values are themselves rounded, by 1e-10 beside an offset of 1e6.
		rounding := 1e-12 * max(hi, -lo, 1)
		if strings.Contains(text, "1e6") {
			rounding *= 1e5
		}
		fast := testkit.Must(core.NewFields(game, 1)).Against(player, opponent).Values(points)
		kernel.Axpy(fast, -1, values)
		under, over := kernel.Bounds(fast)
		testkit.AtMost(t, what+" the fast form's error", max(over, -under), 1e-7*(hi-lo)+10*rounding)

		effort := proof.Effort{Slack: 1e-6 * (hi - lo), Seconds: 0.01, Workers: 1}
		bound := testkit.Must(proof.New(game)).Minimise(t.Context(), player, opponent, field, points.Point(0), effort)
		least := [2]float64{lo, -hi}[player]
		testkit.AtMost(t, what+" the bound", bound.Least, least+rounding)
		if bound.Least > least-0.01*(hi-lo)-rounding {
			bounded++
		}
	}
	testkit.AtMost(t, "the share of bounds that say little", 1-float64(bounded)/float64(*formulaCount), 0.35)
}

func point(z ...float64) cloud.Cloud { return cloud.Cloud{Dim: len(z), Points: z} }

func TestAProofFindsASpike(t *testing.T) {
	unit := testkit.Cube(0, 1, 1)
	game := testkit.Must(games.Formula("x*y - 3*exp(-((x-0.7312)*1e6)^2)", unit, unit))
	c := testkit.Must(metrics.Meter{}.Prove(t.Context(), game, point(0.5), point(0.5), 0))
	testkit.Near(t, "the lower end", c.Lower, 0.7312/2-3, 1e-6)
	testkit.Near(t, "the best response", c.Found.Lower, 0.7312/2-3, 1e-6)
}

func TestAnExpandedPowerDoesNotCancel(t *testing.T) {
	ends := cloud.Cloud{Dim: 1, Points: []float64{999, 1000}}
	for _, lo := range []float64{0, 999} {
		box := testkit.Cube(lo, 1000, 1)
		c := testkit.Must(
			metrics.Meter{}.Prove(t.Context(), testkit.Must(games.Formula("(x-y)^6", box, box)), point(999.5), ends, 0))
		testkit.Near(t, "the value", c.Value, 0.015625, 1e-12)
	}
}

type writtenProduct struct {
	core.Func
	text string
}

func (w writtenProduct) Formula() string { return w.text }

type enclosedProduct struct{ core.Func }

// Enclose is for a box of positive numbers.
func (enclosedProduct) Enclose(x, y, slopesX, slopesY []cloud.Range) cloud.Range {
	slopesX[0], slopesY[0] = y[0], x[0]
	return cloud.Range{Lo: math.Nextafter(x[0].Lo*y[0].Lo, 0), Hi: math.Nextafter(x[0].Hi*y[0].Hi, 9)}
}

func TestAGoPayoffOptsInToProofs(t *testing.T) {
	product := core.Func{F: func(x, y []float64) float64 { return x[0] * y[0] }}
	prove := func(payoff core.Payoff) (metrics.Certificate, error) {
		box := testkit.Cube(1, 2, 1)
		return metrics.Meter{}.Prove(t.Context(), core.Game{Payoff: payoff, X: box, Y: box}, point(1.5), point(1.25), 0)
	}
	for i, payoff := range []core.Payoff{product, writtenProduct{product, "x*y"}, enclosedProduct{product}} {
		c := testkit.Must(prove(payoff))
		testkit.Near(t, "the exploitability", c.Exploitability(), 3-1.25, 1e-5)
		if (c.Method == metrics.Proved) != (i > 0) {
			t.Errorf("a %T is %s", payoff, c.Method)
		}
	}
	_, err := prove(writtenProduct{product, "x+y"})
	testkit.Refused(t, err, "and Value gives")
}

func TestWorkersDoNotChangeAProof(t *testing.T) {
	game := testkit.Must(games.Lookup("nie-spheres")).Game
	x, y := game.X.Scatter(40, seed.Of(1)), game.Y.Scatter(40, seed.Of(2))
	one := testkit.Must(metrics.Meter{Workers: 1}.Prove(t.Context(), game, x, y, 0))
	if many := testkit.Must(metrics.Meter{Workers: 4}.Prove(t.Context(), game, x, y, 0)); !reflect.DeepEqual(one, many) {
		t.Errorf("1 worker gives %+v, and 4 give %+v", one, many)
	}
}

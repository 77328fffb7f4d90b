package metrics_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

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

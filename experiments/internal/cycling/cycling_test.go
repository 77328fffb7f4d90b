package cycling

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/experiments/internal/studytest"
)

func TestDoctoredResultsTurnTheClaim(t *testing.T) {
	studytest.Doctor[Params, Measures]{
		Claims: claims,
		Points: []Params{{Solver: "papal"}, {Solver: "papal-paper"}, {Solver: "l-da"}},
		Honest: func(p Params) Measures { return Measures{W1: map[string]float64{"papal": 0.02, "l-da": 1}[p.Solver]} },
		Edits:  []func(Params, *Measures){func(_ Params, m *Measures) { m.W1 = 0.02 }, func(_ Params, m *Measures) { m.W1 = 1 }},
	}.Test(t)
}

func TestDescentAscentCirclesWherePAPALArrives(t *testing.T) {
	at := func(solver string) Params {
		return Params{Lambda2: 0.02, Centre: 1, Solver: solver, Particles: 1000, Budget: 8_000_000}
	}
	if claim := studytest.Presented(t, Study(), 1, at("l-da"), at("papal")).Claims[0]; claim.Verdict() != "holds" {
		t.Error(claim.Measured)
	}
}

func TestW1IsMassTimesDistance(t *testing.T) {
	wells := []float64{-1, 1}
	got := w1(cloud.Cloud{Dim: 1, Points: wells}, cloud.Cloud{Dim: 1, Points: wells, Weights: []float64{0.6, 0.4}})
	if math.Abs(got-0.2) > 1e-15 {
		t.Errorf("moving a tenth of the mass by 2 gives %v", got)
	}
}

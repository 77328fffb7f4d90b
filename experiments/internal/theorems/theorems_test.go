package theorems

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/experiments/internal/studytest"
	"github.com/papal-go/papal/internal/testkit"
)

// On a Gaussian, ULA's law stays Gaussian, and its variance follows a recursion.
func TestTheInnerErrorOfAGaussianHasItsClosedForm(t *testing.T) {
	const aimed, step = 0.25, 0.05
	line := cloud.Real(1)
	variance := 1.0
	for steps := 1; steps <= 12; steps++ {
		variance = math.Pow(1-step/aimed, 2)*variance + 2*step
		want := (variance/aimed - 1 - math.Log(variance/aimed)) / 2
		got := errorOfULA(cloud.Prior{Domain: line, Variance: aimed}, cloud.Prior{Domain: line, Variance: 1}, step, steps)
		testkit.AtMost(t, "the error's own error", math.Abs(got-want), 1e-9)
	}
}

func TestDoctoredResultsTurnTheClaims(t *testing.T) {
	points := []Params{base}
	for _, count := range []int{2, 8} {
		few := base
		few.InnerSteps = count
		points = append(points, few)
	}
	for _, dim := range []int{1, 2, 4} {
		for _, particles := range []int{8, 4096} {
			points = append(points, Params{Particles: particles, Dim: dim, InnerSteps: base.InnerSteps, Step: base.Step})
		}
	}
	studytest.Doctor[Params, Measures]{
		Claims: studytest.ClaimsOf(present),
		Points: points,
		Honest: func(p Params) Measures {
			inner, at := 1/math.Pow(float64(p.InnerSteps), 2), Point{KL: 1, KLBound: 2, W2: 1, W2Bound: 2, Gap: 1, GapBound: 2}
			return Measures{Floor: inner + float64(p.Dim)/float64(p.Particles), InnerError: &inner, Trace: []Point{at, at}}
		},
		Edits: []func(Params, *Measures){
			func(_ Params, m *Measures) { m.Trace[0].KL = 3 },
			func(_ Params, m *Measures) { m.Trace[0].W2 = 3 },
			func(_ Params, m *Measures) { m.Trace[0].Gap = 3 },
			func(_ Params, m *Measures) { m.Floor = 1 },
			func(p Params, m *Measures) { m.Floor *= float64(p.Dim) },
		},
	}.Test(t)
}

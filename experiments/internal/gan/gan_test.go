package gan

import (
	"math"
	"strconv"
	"testing"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/studytest"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/study"
)

func ganPoints(solvers string) (points []Params) {
	for _, solver := range kit.List(solvers) {
		for _, dim := range []int{100, 500, 1000} {
			points = append(points, Params{Solver: solver, Particles: 5, Dim: dim})
		}
	}
	return points
}

func TestDoctoredResultsTurnFigure2sClaims(t *testing.T) {
	set := func(solver string, kl float64) func(Params, *Measures) {
		return func(p Params, m *Measures) {
			if p.Solver == solver && p.Dim == 500 {
				m.KL = kl
			}
		}
	}
	studytest.Doctor[Params, Measures]{
		Claims: ganClaims,
		Points: ganPoints("papal,papal-cold,wfr-da,best-of-n"),
		Honest: func(p Params) Measures {
			d := float64(p.Dim)
			return Measures{KL: map[string]float64{"papal": 1e-3, "papal-cold": 1e-6, "wfr-da": d, "best-of-n": d}[p.Solver]}
		},
		Edits: []func(Params, *Measures){set("wfr-da", 100), set("papal", 50), set("best-of-n", 100), set("papal", 1), set("papal-cold", 0.01),
			func(p Params, m *Measures) { m.KL = float64(p.Dim) }},
	}.Test(t)
}

func TestFigure2sClaimsOnASmallGrid(t *testing.T) {
	var points []Params
	for _, solver := range kit.List("papal,papal-cold,wfr-da,best-of-n") {
		for _, size := range [][2]int{{5, 100}, {5, 500}, {10, 100}, {10, 500}} {
			points = append(points, Params{Solver: solver, Particles: size[0], Dim: size[1], Step: 0.5})
		}
	}
	shown := studytest.Presented(t, Study(), 15, points...)
	// The fourth is that the paper's flat curve can be reproduced, which it cannot.
	for i, want := range []bool{true, true, true, false, true} {
		if claim := shown.Claims[i]; claim.Holds != want {
			t.Errorf("%+v", claim)
		}
	}
}

// A sum of n squared Gaussian numbers has a mean in proportion to n, and a relative deviation of √(2/n).
func TestThePublishedScatterIsThatOfASumOfSquares(t *testing.T) {
	const dims = 12 // points on each of the paper's curves
	rows := scatterTable().Rows
	number := func(row, column int) float64 { return testkit.Must(strconv.ParseFloat(rows[row][column], 64)) }
	meanOfOne := number(len(rows)-1, 2)
	for i := range rows {
		n := number(i, 0)
		deviation, kurtosis := math.Sqrt(2/n), 3+12/n
		testkit.Within(t, "the scatter", number(i, 3), deviation, deviation*math.Sqrt((kurtosis-1)/(4*dims)))
		testkit.Within(t, "the mean ÷ n", number(i, 2), meanOfOne, meanOfOne*math.Hypot(deviation, math.Sqrt(2.0/1000))/math.Sqrt(dims))
	}
}

// Its errors are n squared Gaussian numbers with a known mean, whatever d is.
func TestTheReadingIsFlatAtThePublishedLevel(t *testing.T) {
	const particles, level = 1000, 2e-4
	for _, dim := range []int{1, 10_000} {
		p := Params{Solver: oneCoordinate, Particles: particles, Dim: dim, Step: 0.5}
		m := testkit.Must(Run(t.Context(), p, study.Env{Seed: seed.Of(1), Workers: 1}, nil))
		testkit.Within(t, "the summed error ÷ n", *m.Summed/particles, level, level*math.Sqrt(2.0/particles))
	}
}

package digits

import (
	"cmp"
	"testing"

	"github.com/papal-go/papal/experiments/internal/cheap"
	"github.com/papal-go/papal/experiments/internal/neural"
	"github.com/papal-go/papal/experiments/internal/studytest"
	"github.com/papal-go/papal/internal/space/digitdata"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/study"
)

func TestDoctoredResultsTurnTheDigitsClaims(t *testing.T) {
	set := func(solver string, w2 float64) func(Params, *Measures) {
		return func(p Params, m *Measures) {
			if p.Solver == solver {
				m.W2 = w2
			}
		}
	}
	studytest.Doctor[Params, Measures]{
		Claims: digitsClaims,
		Points: []Params{{Solver: "papal"}, {Solver: "l-da"}, {Solver: "mfl-ag"}, {Solver: "wfr-da"}, {Solver: neural.WeightsOnly},
			{Solver: cheap.Centroids}, {Solver: cheap.NarrowGaussians}, {Solver: cheap.LocalGaussians},
			{Solver: cheap.NeighbourGaussians}, {Solver: cheap.GaussianMixture}},
		Honest: func(p Params) (m Measures) {
			m.W2 = cmp.Or(map[string]float64{"papal": 1, neural.WeightsOnly: 3}[p.Solver], 2)
			m.Neighbours = new(cmp.Or(map[string]float64{"papal": 0.52}[p.Solver], 0.6))
			return m
		},
		Edits: []func(Params, *Measures){set(neural.WeightsOnly, 1.5), set("mfl-ag", 1), func(p Params, m *Measures) {
			if p.Solver == "papal" { // as if it copied the held-out images
				m.Neighbours = new(0.3)
			}
		}},
	}.Test(t)
}

func TestPAPALDrawsDigitsBetterThanAGaussianAndCopiesNone(t *testing.T) {
	testkit.Slow(t)
	env := study.Env{Seed: seed.Of(1), Workers: 2}
	result := testkit.Must(Params{"papal", digitsSamples, 300_000_000}.training().Run(t.Context(), make([]int, 4), env, nil))
	var m Measures
	if err := m.judge(t.Context(), result.X, referenceSamples(env.Seed)); err != nil {
		t.Fatal(err)
	}
	testkit.AtMost(t, "W2", m.W2, (m.FreshW2+m.GaussianW2)/2)
	if m.Classes != digitdata.Classes || m.Novelty < 0.8 {
		t.Errorf("%+v", m.Quality)
	}
	if copies := testkit.Must(qualityOf(t.Context(), referenceSamples(1)[freshName])); copies.Novelty != 0 {
		t.Errorf("copies have a novelty of %v", copies.Novelty)
	}
}

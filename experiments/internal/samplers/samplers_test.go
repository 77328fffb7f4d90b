package samplers

import (
	"cmp"
	"testing"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/studytest"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

func TestDoctoredResultsTurnTheSamplersClaims(t *testing.T) {
	var points []Params
	for _, name := range kit.List("ula,mala,hmc,proximal") {
		for dim := 4; dim <= 256; dim *= 4 {
			points = append(points, Params{Game: "product", Dim: dim, Sampler: name, Particles: 100})
		}
	}
	reach := func(gradients, w2 float64) []Point {
		return []Point{{Gradients: int64(gradients), W2: &w2}}
	}
	set := func(name string, trace func(dim float64) []Point) func(Params, *Measures) {
		return func(p Params, m *Measures) {
			if p.Sampler == name {
				m.Trace = trace(float64(p.Dim))
			}
		}
	}
	studytest.Doctor[Params, Measures]{
		Claims: samplersClaims,
		Points: points,
		Honest: func(p Params) Measures {
			return Measures{Trace: reach(cmp.Or(map[string]float64{"ula": 2e4}[p.Sampler], 1e4), statedW2)}
		},
		Edits: []func(Params, *Measures){
			set("hmc", func(float64) []Point { return reach(1e4, 1) }),
			set("ula", func(float64) []Point { return reach(1e3, statedW2) }),
			set("proximal", func(dim float64) []Point { return reach(1e4*dim, statedW2) }),
		},
	}.Test(t)
}

func TestASamplerThatHasNotMixedCannotWin(t *testing.T) {
	var rows []Row
	for name, gap := range map[string]float64{"ula": 1, "mala": 2} {
		r := Row{Params: Params{Sampler: name, Start: "warm"}, Seed: 1, Status: study.OK}
		r.Measured.Gap = &gap
		if name == "ula" {
			r.Status = string(metrics.Unmixed)
		}
		rows = append(rows, r)
	}
	if got := winners(rows, alongRun); got != "mala (warm)" {
		t.Errorf("the winner is %s", got)
	}
}

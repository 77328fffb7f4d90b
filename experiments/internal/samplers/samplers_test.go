package samplers

import (
	"cmp"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/studytest"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/space/targets"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

func TestDoctoredResultsTurnTheSamplersClaims(t *testing.T) {
	var points []Params
	for _, name := range kit.List("ula,mala,hmc") {
		points = append(points, Params{Game: "banana", Dim: 4, Sampler: name, Part: insidePAPAL, Precondition: "none", Settings: defaultSettings})
	}
	for dim := 4; dim <= 256; dim *= 4 {
		points = append(points, Params{Game: scalingTarget, Dim: dim, Sampler: "proximal", Part: innerAlone})
	}
	set := func(name string, cost func(dim float64) *float64) func(Params, *Measures) {
		return func(p Params, m *Measures) {
			if p.Sampler == name {
				m.Cost = cost(float64(p.Dim))
			}
		}
	}
	studytest.Doctor[Params, Measures]{
		Claims: func(rows []Row) []study.Claim {
			return claims(ofSampler(rows, "proximal"), rows)
		},
		Points: points,
		Honest: func(p Params) Measures {
			return Measures{Cost: new(cmp.Or(map[string]float64{"ula": 200}[p.Sampler], 100))}
		},
		Edits: []func(Params, *Measures){
			set("hmc", func(float64) *float64 { return nil }),
			set("ula", func(float64) *float64 { return new(10.0) }),
			set("proximal", func(dim float64) *float64 { return new(100 * dim) }),
		},
	}.Test(t)
}

func TestPassingThroughTheAimIsNotReachingIt(t *testing.T) {
	c := newCourse(targets.Families()[0], 2)
	r := &race{course: c, meter: &meter{}, particles: 1, budget: 100, schedule: checkpoints.Schedule{Next: 1}}
	right := func() cloud.Cloud { return c.Draw(5000, seed.Of(1)) }
	wrong := func() cloud.Cloud { return cloud.Prior{Domain: cloud.Real(2), Variance: 2}.Sample(5000, seed.Of(1)) }
	for i, sample := range []func() cloud.Cloud{wrong, right, wrong, right, right, right} {
		r.meter.shares.Add(10 * wholeGradient)
		if over := r.check(sample, 0); over != (i == 5) {
			t.Fatalf("after %v gradients, over is %v", r.spent(), over)
		}
	}
	if r.reached.Gradients != 40 {
		t.Errorf("the aim was reached at %d gradients", r.reached.Gradients)
	}
}

// From the same start, plain MALA is given twenty times what the default needed, and still does not get there.
func TestTheDefaultNeedsAFractionOfPlainMALAsGradients(t *testing.T) {
	testkit.Slow(t)
	run, env := Study().Run, study.Env{Seed: seed.Of(1), Workers: 2}
	p := Params{Game: "scaled:32", Sampler: "chees", Start: usualStart, Part: insidePAPAL, Precondition: "auto"}.resolved()
	shaped := costOf(testkit.Must(run(t.Context(), p, env)))
	testkit.AtMost(t, "the default's gradients", shaped, 300)
	p.Sampler, p.Precondition, p.Budget = "mala", "none", int(20*shaped)
	testkit.AtMost(t, "twenty times those", 20*shaped, costOf(testkit.Must(run(t.Context(), p, env))))
}

func TestASamplerThatHasNotMixedCannotWin(t *testing.T) {
	var rows []Row
	for name, gap := range map[string]float64{"ula": 1, "mala": 2} {
		r := Row{Params: Params{Sampler: name, Start: "warm", Precondition: "none"}, Seed: 1, Status: study.OK}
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

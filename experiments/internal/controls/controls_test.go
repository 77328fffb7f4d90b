package controls

import (
	"slices"
	"testing"

	"github.com/papal-go/papal/experiments/internal/gan"
	"github.com/papal-go/papal/experiments/internal/studytest"
	"github.com/papal-go/papal/study"
)

func TestDoctoredResultsTurnTheControlsClaim(t *testing.T) {
	d := studytest.Doctor[gan.Params, Measures]{
		Claims: studytest.ClaimsOf(present),
		Points: []gan.Params{{Solver: "papal", Particles: 5, Dim: 100}, {Solver: narrowWFRDA, Particles: 5, Dim: 100}},
		Honest: func(p gan.Params) (m Measures) {
			m.KL = map[string]float64{"papal": 1, narrowWFRDA: 2}[p.Solver]
			return m
		},
		Edits: []func(gan.Params, *Measures){func(_ gan.Params, m *Measures) { m.KL = 1 / m.KL }},
	}
	d.Test(t)
	rows := d.Rows(func(gan.Params, *Measures) {})
	crashed := slices.Clone(rows)
	crashed[len(crashed)-1].Status = study.Diverged
	for name, rows := range map[string][]study.Row[gan.Params, Measures]{"crashed": crashed, "missing": rows[:len(rows)-3]} {
		if claim := d.Claims(rows)[0]; !claim.Unestablished {
			t.Errorf("with a rival's run %s: %+v", name, claim)
		}
	}
}

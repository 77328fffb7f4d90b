package landscape

import (
	"testing"

	"github.com/papal-go/papal/experiments/internal/studytest"
)

func TestDoctoredResultsTurnFigure1sClaim(t *testing.T) {
	studytest.Doctor[Params, Measures]{
		Claims: studytest.ClaimsOf(present),
		Points: []Params{{"papal", 50}, {"wfr-da", 50}},
		Honest: func(p Params) Measures {
			return Measures{Modes: 3, Distance: map[string]float64{"papal": 0.1, "wfr-da": 0.2}[p.Solver]}
		},
		Edits: []func(Params, *Measures){func(_ Params, m *Measures) { m.Modes = 2 }},
	}.Test(t)
}

func TestFigure1(t *testing.T) {
	shown := studytest.Presented(t, Study(), 9, Params{"papal", 50}, Params{"wfr-da", 50})
	if claim := shown.Claims[0]; !claim.Holds {
		t.Errorf("%+v", claim)
	}
}

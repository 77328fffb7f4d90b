package stochastic

import (
	"math"
	"testing"

	"github.com/papal-go/papal/experiments/internal/studytest"
)

func TestDoctoredResultsTurnTheBatchClaim(t *testing.T) {
	studytest.Doctor[Params, Measures]{
		Claims: studytest.ClaimsOf(present),
		Points: []Params{{Method: "frozen", Batch: 1}, {Method: "frozen", Batch: 4}, {Method: "frozen", Batch: 16}},
		Honest: func(p Params) Measures { return Measures{Gap: 1 / float64(p.Batch)} },
		Edits:  []func(Params, *Measures){func(_ Params, m *Measures) { m.Gap = math.Pow(m.Gap, 0.4) }},
	}.Test(t)
}

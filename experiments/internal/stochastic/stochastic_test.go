package stochastic

import (
	"math"
	"strings"
	"testing"

	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/experiments/internal/studytest"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/study"
)

func TestDoctoredResultsTurnTheBatchClaim(t *testing.T) {
	studytest.Doctor[Params, Measures]{
		Claims: studytest.ClaimsOf(present),
		Points: []Params{{Method: "frozen", Batch: 1}, {Method: "frozen", Batch: 4}, {Method: "frozen", Batch: 16}},
		Honest: func(p Params) Measures { return Measures{Gap: 1 / float64(p.Batch)} },
		Edits:  []func(Params, *Measures){func(_ Params, m *Measures) { m.Gap = math.Pow(m.Gap, 0.4) }},
	}.Test(t)
}

// The rows pull x both ways, so one row alone misleads far more than 64 of them.
func TestOnAUsersTableALargerBatchLeavesASmallerGap(t *testing.T) {
	flags := map[string][]string{
		"payoff": {"mean(i,1,20,(x-D[i])^2)+x*y-y^2"}, "param": {"D=" + strings.Repeat("3,-3,", 9) + "3,-3"}, "lambda1": {"0.1"}, "lambda2": {"0.1"},
	}
	err := adjust(flags)
	if err != nil {
		t.Fatal(err)
	}
	game := own.Flags{Payoff: flags["payoff"][0], Params: flags["param"][0], Lambda1: 0.1, Lambda2: 0.1}
	gapAt := func(batch int) float64 {
		p := Params{Method: "frozen", Batch: batch, Particles: 64, Steps: 30, Flags: game}
		return testkit.Must(run(t.Context(), p, study.Env{Seed: seed.Of(1), Workers: 1})).Gap
	}
	testkit.AtMost(t, "the gap with 64 rows", gapAt(64), gapAt(1)/4)
	testkit.Refused(t, adjust(map[string][]string{"payoff": {"x*y"}}), "no data")
}

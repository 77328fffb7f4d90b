package metrics

import (
	"math"
	"slices"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/space/targets"
	"github.com/papal-go/papal/internal/testkit"
)

func shiftFault(target targets.Target, draws cloud.Cloud) (fault string, shifts []shift) {
	sample := newSteinSample(target.Energy, cloud.Prior{Domain: cloud.Real(target.Dim), Variance: 100}, draws, 1)
	return mixingTest{logTests: math.Log(float64(target.Dim) / 2)}.againstShifts(sample), sample.shifts()
}

func TestExactDrawsShowNoShift(t *testing.T) {
	alarms, trials := 0, 0
	for _, family := range targets.Families() {
		target := family.New(12)
		for seed := range uint64(10) {
			trials++
			if fault, _ := shiftFault(target, target.Draw(1000, seed)); fault != "" {
				t.Logf("%s, seed %d: %s", family.Name, seed, fault)
				alarms++
			}
		}
	}
	testkit.AtMost(t, "the share of false alarms", float64(alarms)/float64(trials), 0.05)
}

// The funnel's first variable is N(0, 1.5²). Cutting off its lowest tenth moves its mean by 0.195 deviations.
func TestAMissedNeckIsMeasured(t *testing.T) {
	families := targets.Families()
	target := families[slices.IndexFunc(families, func(f targets.Family) bool { return f.Name == "funnel" })].New(16)
	draws, kept := target.Draw(4000, 1), cloud.Cloud{Dim: 16}
	for i := range draws.Len() {
		if draws.Point(i)[0] > -1.2816*1.5 {
			kept.Points = append(kept.Points, draws.Point(i)...)
		}
	}
	fault, shifts := shiftFault(target, kept)
	if fault == "" {
		t.Error("the missing neck is not seen")
	}
	const deviationLeft = 0.844 // of the cut Gaussian, in which the shift is given
	testkit.Within(t, "the shift", shifts[0].size, 0.195/deviationLeft, shifts[0].error)
}

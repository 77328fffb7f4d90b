package tuning

import (
	"math"
	"slices"
	"testing"
)

func TestSearchWidensPastItsReachAndPassesOverFailures(t *testing.T) {
	dials := []Dial{Geometric("a", 1, 2, 1e-9, 1e9), Geometric("b", 1, 2, 1e-9, 1e9)}
	outcome, err := Search(dials, Effort{Reach: 1, Trials: 100}, func(positions []int) (float64, error) {
		if positions[1] > 0 {
			return math.Inf(1), nil
		}
		return 1 + math.Abs(float64(positions[0]-9)) + math.Abs(float64(positions[1]+4)), nil
	})
	if err != nil || !slices.Equal(outcome.Best.Positions, []int{9, -4}) || outcome.AtEdge != nil {
		t.Errorf("%+v, %v", outcome, err)
	}
}

func TestAWinnerThatStaysAtAnEdgeIsReported(t *testing.T) {
	falling := func(positions []int) (float64, error) { return math.Exp(-float64(positions[0])), nil }
	for name, c := range map[string]struct {
		most   float64
		trials int
	}{"the dial ends": {8, 100}, "the trials are spent": {1e9, 5}} {
		outcome, _ := Search([]Dial{Geometric("a", 1, 2, 0.1, c.most)}, Effort{Reach: 1, Trials: c.trials}, falling)
		if !slices.Equal(outcome.AtEdge, []string{"a"}) || len(outcome.Trials) > c.trials {
			t.Errorf("%s: %+v", name, outcome)
		}
	}
}

func TestEveryUnorderedChoiceIsTried(t *testing.T) {
	scores := []float64{2, 3, 3, 3, 1}
	choices := Dial{Name: "a", Unordered: true, Values: make([]float64, len(scores))}
	outcome, _ := Search([]Dial{choices}, Effort{Reach: 1, Trials: 9},
		func(positions []int) (float64, error) { return scores[positions[0]], nil })
	if outcome.Best.Score != 1 || outcome.AtEdge != nil {
		t.Errorf("%+v", outcome)
	}
}

func TestALeapCrossesAPlateauAndTheSearchGoesOnFromThere(t *testing.T) {
	dials := []Dial{Geometric("a", 1, 2, 1e-9, 1e9)}
	valley := func(positions []int) (float64, error) { return 1 + min(3, math.Abs(float64(positions[0]+8))), nil }
	for want, leaps := range map[int][]int{0: nil, -8: {4, 6}} {
		outcome, err := Search(dials, Effort{Reach: 2, Leaps: leaps, Trials: 100}, valley)
		if err != nil || outcome.Best.Positions[0] != want {
			t.Errorf("with the leaps %v: %+v, %v", leaps, outcome.Best, err)
		}
	}
}

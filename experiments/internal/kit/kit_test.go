package kit

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/study"
)

func TestADivergedRunIsNotDroppedFromAMedian(t *testing.T) {
	rows := []study.Row[int, float64]{
		{Status: study.OK, Measured: 1},
		{Status: study.OK, Measured: 2},
		{Status: study.Diverged},
	}
	if got := Over(rows, func(m float64) float64 { return m }); got.Median != 2 || !math.IsInf(got.Hi, 1) {
		t.Errorf("the spread is %+v", got)
	}
}

func TestTuningPassesOverDivergence(t *testing.T) {
	dials := []tuning.Dial{tuning.Geometric("step", 1, 2, 0.5, 2)}
	outcome, err := Tune(t.Context(), dials, tuning.Effort{Reach: 1, Trials: 9}, func(positions []int) (float64, error) {
		if positions[0] >= 0 {
			return 0, core.ErrDiverged
		}
		return 2, nil
	})
	if outcome.Best.Positions[0] != -1 || err != nil {
		t.Errorf("it chose %v, with the error %v", outcome.Best, err)
	}
}

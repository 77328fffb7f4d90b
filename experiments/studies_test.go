package experiments

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/study"
)

// presented runs a study at some points of its grid, on seeds that $PAPAL_SEED_SHIFT moves.
func presented[P, M any](t *testing.T, s study.Study[P, M], seeds int, points ...P) study.Presentation {
	t.Helper()
	var rows []study.Row[P, M]
	for _, p := range points {
		for k := 1; k <= seeds; k++ {
			measured := testkit.Must(s.Run(t.Context(), p, study.Env{Seed: seed.Of(uint64(k)), Workers: 2}))
			rows = append(rows, study.Row[P, M]{Params: p, Seed: k, Status: study.OK, Measured: measured})
		}
	}
	return s.Present(rows)
}

func TestFigure2sClaimsOnASmallGrid(t *testing.T) {
	var points []ganParams
	for _, solver := range list("papal,papal-cold,wfr-da,best-of-n") {
		for _, size := range [][2]int{{5, 100}, {5, 500}, {10, 100}, {10, 500}} {
			points = append(points, ganParams{Solver: solver, Particles: size[0], Dim: size[1], Step: 0.5})
		}
	}
	shown := presented(t, ganStudy(), 15, points...)
	// The fourth is that the paper's flat curve can be reproduced, which it cannot.
	for i, want := range []bool{true, true, true, false, true} {
		if claim := shown.Claims[i]; claim.Holds != want {
			t.Errorf("%+v", claim)
		}
	}
}

func TestFigure1(t *testing.T) {
	shown := presented(t, landscapeStudy(), 9, landscapeParams{"papal", 50}, landscapeParams{"wfr-da", 50})
	if claim := shown.Claims[0]; !claim.Holds {
		t.Errorf("%+v", claim)
	}
}

func TestMixtureCoversUnequalModesInTheDataUnits(t *testing.T) {
	testkit.Slow(t)
	centres := [][]float64{{1000, 5}, {1400, 5}, {1200, 9}}
	shares := []float64{0.7, 0.2, 0.1}
	data, text := testkit.Gaussian(1000, 2, 1), "a,b\n"
	for i := range data.Len() {
		mode, z := centres[max(0, i/100-5)/2], data.Point(i)
		text += fmt.Sprintf("%g,%g\n", mode[0]+20*z[0], mode[1]+0.2*z[1])
	}
	path := savedData(t, text)
	// Only the first seed keeps its samples, so here a shift moves the data alone.
	mixture := mixtureStudy()
	params := mixtureParams{Solver: "papal", Particles: 400, Budget: 8_000_000, Data: path}
	measured := testkit.Must(mixture.Run(t.Context(), params, study.Env{Seed: 1, Workers: 2}))
	shown := mixture.Present(
		[]study.Row[mixtureParams, mixtureMeasures]{{Params: params, Seed: 1, Status: study.OK, Measured: measured}})
	var written bytes.Buffer
	if err := shown.Files[0].Write(&written); err != nil {
		t.Fatal(err)
	}
	samples := testkit.Must(testkit.Must(cloudfile.Parse(shown.Files[0].Name, written.Bytes())).Cloud(2))
	for k, centre := range centres {
		near := 0.0
		for i := range samples.Len() {
			if z := samples.Point(i); math.Hypot((z[0]-centre[0])/20, (z[1]-centre[1])/0.2) < 4 {
				near++
			}
		}
		testkit.Within(t, "a mode's share of 2,000 samples", near/2000, shares[k],
			math.Sqrt(shares[k]*(1-shares[k])/1000))
	}
}

func TestADivergedRunIsNotDroppedFromAMedian(t *testing.T) {
	rows := []study.Row[int, float64]{
		{Status: study.OK, Measured: 1},
		{Status: study.OK, Measured: 2},
		{Status: study.Diverged},
	}
	if got := over(rows, func(m float64) float64 { return m }); got.Median != 2 || !math.IsInf(got.Hi, 1) {
		t.Errorf("the spread is %+v", got)
	}
}

func TestTuningPassesOverDivergence(t *testing.T) {
	ladders := []tuning.Ladder{tuning.Geometric("step", 1, 2, 0.5, 2)}
	outcome, err := tune(t.Context(), ladders, tuning.Effort{Reach: 1, Trials: 9}, func(rungs []int) (float64, error) {
		if rungs[0] >= 0 {
			return 0, core.ErrDiverged
		}
		return 2, nil
	})
	if outcome.Best.Rungs[0] != -1 || err != nil {
		t.Errorf("it chose %v, with the error %v", outcome.Best, err)
	}
}

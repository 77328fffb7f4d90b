package experiments

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/cloudfile"
	"github.com/papal-go/papal/internal/sweep"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

// runStudy runs a study's command, and returns its folder and the manifest there.
func runStudy(t *testing.T, name string, flags ...string) (string, *sweep.Manifest) {
	t.Helper()
	dir, cmd, output := t.TempDir(), sweep.Lookup(name).Command(), new(strings.Builder)
	cmd.SetOut(output)
	cmd.SetErr(output)
	if status := cli.Execute(cmd, append(flags, "--out", dir)); status != 0 {
		t.Fatalf("the status is %d\n%s", status, output)
	}
	return dir, testkit.Must(sweep.ReadManifest(dir))
}

func TestFigure2sClaimsOnASmallGrid(t *testing.T) {
	_, m := runStudy(t, "gan", "--particles", "5,10", "--dim", "100,500")
	// The fourth is that the paper's flat curve can be reproduced, which it cannot.
	for i, want := range []bool{true, true, true, false, true} {
		if claim := m.Contents.Claims[i]; claim.Holds != want {
			t.Errorf("%+v", claim)
		}
	}
}

func TestFigure1(t *testing.T) {
	_, m := runStudy(t, "landscape")
	if claim := m.Contents.Claims[0]; !claim.Holds {
		t.Errorf("%+v", claim)
	}
}

func TestMixtureCoversUnequalModesInTheDataUnits(t *testing.T) {
	testkit.Slow(t)
	centres, shares := [][]float64{{1000, 5}, {1400, 5}, {1200, 9}}, []float64{0.7, 0.2, 0.1}
	data, text := testkit.Gaussian(1000, 2, 1), "a,b\n"
	for i := range data.Len() {
		mode, z := centres[max(0, i/100-5)/2], data.Point(i)
		text += fmt.Sprintf("%g,%g\n", mode[0]+20*z[0], mode[1]+0.2*z[1])
	}
	path := filepath.Join(t.TempDir(), "my data.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	dir, _ := runStudy(t, "mixture", "--data", path, "--solver", "papal", "--seeds", "1", "--particles", "400", "--budget", "8000000")
	samples := testkit.Must(testkit.Must(cloudfile.Read(filepath.Join(dir, "samples.csv"))).Cloud(2))
	for k, centre := range centres {
		near := 0.0
		for i := range samples.Len() {
			if z := samples.Point(i); math.Hypot((z[0]-centre[0])/20, (z[1]-centre[1])/0.2) < 4 {
				near++
			}
		}
		testkit.Within(t, "a mode's share of 2,000 samples", near/2000, shares[k], math.Sqrt(shares[k]*(1-shares[k])/1000))
	}
}

func TestProductGapIsTheSumOverFactors(t *testing.T) {
	testkit.Slow(t)
	known := testkit.Must(newTruth("bump", 0, 2))
	densities := testkit.Must(core.PAPAL{Particles: 20, Steps: 3}.Solve(t.Context(), known.game, core.Options{})).Gibbs
	testkit.Near(t, "the gap", testkit.Must(known.gap(densities)), testkit.Must(metrics.Gap(known.game, densities, 0)).Value, 1e-6)
}

func TestADivergedRunIsNotDroppedFromAMedian(t *testing.T) {
	rows := []study.Row[int, float64]{{Status: study.OK, Measured: 1}, {Status: study.OK, Measured: 2}, {Status: study.Diverged}}
	if got := over(rows, func(m float64) float64 { return m }); got.Median != 2 || !math.IsInf(got.Hi, 1) {
		t.Errorf("the spread is %+v", got)
	}
}

func TestTuningPassesOverDivergence(t *testing.T) {
	var tuned tuner[string, float64]
	best, err := tuned.best(context.Background(), "", []float64{0, 3, 2}, func(v float64) (float64, error) {
		if v == 0 {
			return 0, core.ErrDiverged
		}
		return v, nil
	})
	if best != 2 || err != nil {
		t.Errorf("it chose %v, with the error %v", best, err)
	}
}

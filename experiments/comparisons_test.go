package experiments

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/internal/space/digits"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

func TestNoEntrantPassesItsBudget(t *testing.T) {
	league := solversStudy()
	for _, game := range list("townsend,parrilo-3.2,bump") {
		for _, solver := range list("papal,papal-paper,papal-refined,wfr-da,cp-mp,double-oracle,grid-lp,best-of-n,l-da,mfl-ag,mfl-abr") {
			p := solversParams{Game: game, Solver: solver, Particles: 20, Dim: 1, Budget: 60_000, Trials: 1}
			m, err := league.Run(t.Context(), p, study.Env{Seed: seed.Of(1), Workers: 2})
			if err != nil && !errors.Is(err, core.ErrNotApplicable) {
				t.Fatal(err)
			}
			testkit.AtMost(t, solver+"'s evaluations on "+game, float64(m.Evaluations), 1.05*float64(p.Budget))
		}
	}
}

func TestTheBudgetColumnIsTheRealBudget(t *testing.T) {
	resolve := solversStudy().Resolve
	for _, c := range []struct {
		game        string
		typed, want int
	}{{"townsend", 0, usualBudget}, {"parrilo-3.2", 0, usualBudget / separableShare}, {"parrilo-3.2", 5000, 5000}} {
		if got := resolve(solversParams{Game: c.game, Budget: c.typed}).Budget; got != c.want {
			t.Errorf("%+v gets %d", c, got)
		}
	}
}

func TestASamplerThatHasNotMixedCannotWin(t *testing.T) {
	var rows []samplersRow
	for name, gap := range map[string]float64{"ula": 1, "mala": 2} {
		r := samplersRow{Params: samplersParams{Sampler: name, Start: "warm"}, Seed: 1, Status: study.OK}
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

func TestPAPALDrawsDigitsBetterThanAGaussianAndCopiesNone(t *testing.T) {
	testkit.Slow(t)
	env := study.Env{Seed: seed.Of(1), Workers: 2}
	result := testkit.Must(digitsParams{"papal", digitsSamples, 300_000_000}.training().run(t.Context(), make([]int, 4), env, nil))
	var m digitsMeasures
	if err := m.judge(t.Context(), result.X, referenceSamples(env.Seed)); err != nil {
		t.Fatal(err)
	}
	testkit.AtMost(t, "W2", m.W2, (m.FreshW2+m.GaussianW2)/2)
	if m.Classes != digits.Classes || m.Novelty < 0.8 {
		t.Errorf("%+v", m.digitsQuality)
	}
	if copies := testkit.Must(qualityOf(t.Context(), referenceSamples(1)[freshName])); copies.Novelty != 0 {
		t.Errorf("copies have a novelty of %v", copies.Novelty)
	}
}

func savedData(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "my data.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestMixtureLearnsManyColumnsInTheirOwnUnitsAndNames(t *testing.T) {
	testkit.Slow(t)
	const dim, rows, rareShare, particles = 20, 500, 0.2, 200
	unit := func(k int) float64 { return math.Pow(10, float64(k%7-3)) }
	header := "Constant"
	for k := range dim {
		header += fmt.Sprintf(",Gene %c", 'A'+k)
	}
	noise, text := testkit.Gaussian(rows, dim, 1), header
	for i := range rows {
		text += "\n7"
		for k, z := range noise.Point(i) {
			if i < rareShare*rows {
				z += 8
			}
			text += fmt.Sprint(",", z*unit(k))
		}
	}
	params := mixtureParams{Solver: "papal", Particles: particles, Budget: 8_000_000, Data: savedData(t, text)}
	var written bytes.Buffer
	if err := testkit.Must(mixtureStudy().Run(t.Context(), params, study.Env{Seed: 1, Workers: 2})).writeSamples(&written); err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(written.String(), header+"\n7,") {
		t.Errorf("the samples begin with %.200q", &written)
	}
	samples, rare := testkit.Must(testkit.Must(cloudfile.Parse("samples.csv", written.Bytes())).Cloud(0)), 0.0
	for i := range samples.Len() {
		squares := 0.0
		for k, value := range samples.Point(i)[1:] {
			squares += math.Pow(value/unit(k)-8, 2)
		}
		if squares < 4*dim {
			rare += 1 / float64(samples.Len())
		}
	}
	testkit.Within(t, "the rare mode's share", rare, rareShare, math.Sqrt(rareShare*(1-rareShare)/particles))
}

func TestDataThatCannotBeLearnedIsRefused(t *testing.T) {
	for text, cause := range map[string]string{"a,b\n1,2\n": "at least 4 rows", "a,b\n" + strings.Repeat("1.5,2\n", 9): "all the same"} {
		_, err := loadData(savedData(t, text), 1)
		testkit.Refused(t, err, cause)
	}
}

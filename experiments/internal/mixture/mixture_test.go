package mixture

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/study"
)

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
	params := Params{Solver: "papal", Particles: particles, Budget: 8_000_000, Data: savedData(t, text)}
	var written bytes.Buffer
	if err := testkit.Must(Study().Run(t.Context(), params, study.Env{Seed: 1, Workers: 2})).writeSamples(&written); err != nil {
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
	mixture := Study()
	params := Params{Solver: "papal", Particles: 400, Budget: 8_000_000, Data: path}
	measured := testkit.Must(mixture.Run(t.Context(), params, study.Env{Seed: 1, Workers: 2}))
	shown := mixture.Present(
		[]study.Row[Params, Measures]{{Params: params, Seed: 1, Status: study.OK, Measured: measured}})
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

package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/internal/typed"
	"github.com/papal-go/papal/solve"
)

// withRows gives a problem the table D, of pairs (u, v) with v near 2u.
func withRows(t *testing.T, problem solve.Problem, count int) (_ solve.Problem, rows cloud.Cloud) {
	rows = testkit.Gaussian(count, 2, 1)
	var text strings.Builder
	for row := range slices.Chunk(rows.Points, 2) {
		row[1] += 2 * row[0]
		fmt.Fprintf(&text, "%v,%v\n", row[0], row[1])
	}
	path := filepath.Join(t.TempDir(), "rows.csv")
	err := os.WriteFile(path, []byte(text.String()), 0o666)
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Must(typed.Game{Problem: problem, Params: []string{"D=@" + path}}.Read()), rows
}

func TestALoopComputesItsSumAndItsSlopes(t *testing.T) {
	const count, step = 1500, 1e-6
	problem, rows := withRows(t, on("x^2-3*mean(i,1,1500,log(1+exp(x*D[i][1]-y*D[i][2]))+i*y/1500)", "box:-1:1"), count)
	direct := func(x, y float64) (sum float64) {
		for i := range count {
			sum += math.Log1p(math.Exp(x*rows.Point(i)[0]-y*rows.Point(i)[1])) + float64(i+1)*y/count
		}
		return x*x - 3*sum/count
	}
	game, x, y := testkit.Must(problem.Build()), []float64{0.3}, []float64{-0.8}
	testkit.Near(t, "the payoff", game.Payoff.Value(x, y), direct(0.3, -0.8), 1e-12)
	slopeX, slopeY := make([]float64, 1), make([]float64, 1)
	game.Payoff.Gradient(x, y, slopeX, slopeY)
	testkit.Near(t, "x's slope", slopeX[0], (direct(0.3+step, -0.8)-direct(0.3-step, -0.8))/(2*step), 1e-7)
	testkit.Near(t, "y's slope", slopeY[0], (direct(0.3, -0.8+step)-direct(0.3, -0.8-step))/(2*step), 1e-7)

	const batches = 400
	means, rng := make([]float64, batches), rand.New(rand.NewPCG(seed.Of(1), 2))
	for b := range means {
		means[b] = game.Payoff.(core.Stochastic).Batch(8, rng).Value(x, y)
	}
	mean, deviation := stat.MeanStdDev(means, nil)
	testkit.Within(t, "the batches' mean", mean, direct(0.3, -0.8), deviation/math.Sqrt(batches))
}

// y shifts every u by at most 0.2, so x's worst loss is at one end of that range, and is convex.
func TestARobustRegressionOverManyRowsHasItsValue(t *testing.T) {
	const count = 3000
	problem := solve.Problem{Payoff: "mean(i,1,3000,(x*(D[i][1]+y)-D[i][2])^2)", XDomain: "box:-5:5", YDomain: "box:-0.2:0.2"}
	problem, rows := withRows(t, problem, count)
	worst := func(x float64) float64 {
		var losses [2]float64
		for row := range slices.Chunk(rows.Points, 2) {
			losses[0] += math.Pow(x*(row[0]-0.2)-row[1], 2) / count
			losses[1] += math.Pow(x*(row[0]+0.2)-row[1], 2) / count
		}
		return max(losses[0], losses[1])
	}
	low, high := -5.0, 5.0
	for range 80 {
		third := (high - low) / 3
		if worst(low+third) < worst(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	r := solved(t, problem, solve.Options{})
	testkit.Near(t, "the value", r.Value, worst(low), 1e-7)
	if r.Status != solve.Converged || r.AnsweredBy != "convex-player" {
		t.Errorf("the answer is %s, by %s", r.Status, r.AnsweredBy)
	}
}

func TestALoopIsNotCalledConvexForOneBadRow(t *testing.T) {
	// The weights |u| − 0.01 are negative in about one row of a hundred.
	for formula, want := range map[string]bool{"abs(D[i][1])": true, "(abs(D[i][1])-0.01)": false} {
		problem, _ := withRows(t, on("mean(i,1,2000,"+formula+"*exp(x*D[i][2]+y))", "box:-1:1"), 2000)
		e := testkit.Must(solve.Explain(t.Context(), testkit.Must(problem.Build()), solve.Options{}))
		if e.Facts.Convex[core.X] != want {
			t.Errorf("with the weights %s, x is convex: %v", formula, !want)
		}
	}
}

func TestALoopPastItsTableIsRefused(t *testing.T) {
	problem, _ := withRows(t, on("mean(i,1,2001,x*y*D[i][1])", "box:-1:1"), 2000)
	_, err := problem.Build()
	testkit.Refused(t, err, "2001")
}

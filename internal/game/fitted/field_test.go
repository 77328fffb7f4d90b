package fitted

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// A model that misses x's field by δ = x/2 moves x's reply by a KL divergence of Var δ ÷ 2λ2². A miss of x·y changes neither field.
func TestTheCheckMeasuresWhatAModelMissesOfTheFields(t *testing.T) {
	const lambda2, atoms = 0.5, 4000
	truth := func(x, y []float64) float64 { return math.Sin(x[0] - y[0]) }
	game := core.Game{Payoff: core.Func{F: truth}, X: cloud.Real(1), Y: cloud.Real(1), Lambda1: 1, Lambda2: lambda2}
	run := testkit.Must(core.NewRun(game, core.Options{Workers: 1}))
	answer := core.Answer{X: testkit.Gaussian(atoms, 1, 1), Y: testkit.Gaussian(atoms, 1, 2)}
	_, variance := testkit.Moments(answer.X, 0)
	for want, miss := range map[float64]func(x, y float64) float64{
		variance / 4 / (2 * lambda2 * lambda2): func(x, _ float64) float64 { return x / 2 },
		0:                                      func(x, y float64) float64 { return x * y / 2 },
	} {
		model := core.Func{F: func(x, y []float64) float64 { return truth(x, y) + miss(x[0], y[0]) }}
		found := Check(run.Fields, model, answer, 20_000, kernel.Key(seed.Of(1)))
		testkit.Within(t, "the divergence", found.Value, want, found.Error)
		testkit.AtMost(t, "its standard error", found.Error, 0.05)
	}
}

func TestAFieldGoesOnFromItsFileWithTheGradients(t *testing.T) {
	payoff := core.Func{
		F:    func(x, y []float64) float64 { return 3 * x[0] * y[0] },
		Grad: func(x, y, gradX, gradY []float64) { gradX[0], gradY[0] = 3*y[0], 3*x[0] },
	}
	game := core.Game{Payoff: payoff, X: cloud.Real(1), Y: cloud.Real(1), Lambda1: 1, Lambda2: 1}
	path := filepath.Join(t.TempDir(), "pairs.csv")
	afterOneRound := func() *Rounds {
		run := testkit.Must(core.NewRun(game, core.Options{Workers: 1}))
		kept := testkit.Must(Keep(path, "the game", [2]int{1, 1}, !ByValues(run)))
		defer kept.Close()
		r := NewRounds(run, 1000, 1, kept)
		err := r.Refit(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	first, second := afterOneRound(), afterOneRound()
	count := first.Pairs()
	if second.Pairs() != 2*count || !slices.Equal(second.sample.Grads[:2*count], first.sample.Grads) {
		t.Fatalf("after %d pairs, the next fit has %d", count, second.Pairs())
	}
	if slices.Equal(second.sample.Values[count:], first.sample.Values) {
		t.Error("the same pairs were paid for twice")
	}
	testkit.Near(t, "a slope that was read back", second.sample.Grads[0], 3*second.sample.Points[1], 0)
	_, err := Keep(path, "the game", [2]int{1, 1}, false)
	testkit.Refused(t, err, "df/dx1")
}

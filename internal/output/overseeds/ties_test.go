package overseeds

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/papal-go/papal/internal/testkit/seed"
)

func TestTwoCopiesOfOneSolverArePartedOneTimeInAHundred(t *testing.T) {
	const trials, seeds = 20_000, 10
	rng := rand.New(rand.NewPCG(seed.Of(1), 0))
	shareParted := func(factor float64) (share float64) {
		for range trials {
			var a, b []float64
			for range seeds {
				a, b = append(a, math.Exp(rng.NormFloat64()/2)), append(b, factor*math.Exp(rng.NormFloat64()/2))
			}
			if !Of(a).Ties(Of(b)) {
				share += 1.0 / trials
			}
		}
		return share
	}
	standardError := math.Sqrt(tieLevel / trials)
	if share := shareParted(1); math.Abs(share-tieLevel) > 5*standardError {
		t.Errorf("equal solvers were parted in %.4f of the trials", share)
	}
	// The difference is then 6.2 standard errors, and the test needs 2.9.
	if share := shareParted(4); share < 0.99 {
		t.Errorf("a fourfold error was seen in only %.4f of the trials", share)
	}
}

func TestTiesFormGroups(t *testing.T) {
	never := math.Inf(1)
	var spreads []Spread
	for _, values := range [][]float64{{1, 2, 3}, {2, 3, 4}, {90, 100, 110}, {1e9, 1e9, 1e9}, {1e9, 1e9, 1e9}, {never, never, never}} {
		spreads = append(spreads, Of(values))
	}
	got, want := Groups(spreads), [][]int{{0, 1}, {2}, {3, 4}, {5}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the groups are %v, want %v", got, want)
	}
}

func TestNeitherAStepOfTheCheckpointsNorAnErraticEntrantUpsetsTheOrder(t *testing.T) {
	spreads := []Spread{Of([]float64{177, 177, 177}), Of([]float64{182, 182, 182}), Of([]float64{410, 420, 430}), Of([]float64{150, 900, 3000})}
	got, want := Groups(spreads), [][]int{{0, 1}, {2, 3}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the groups are %v, want %v", got, want)
	}
}

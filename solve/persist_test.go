package solve_test

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/space/moments"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/solve"
)

func biasOf(r solve.Result, family string) float64 {
	bias, _ := moments.Of(testkit.Must(games.PlantedDraws(family, r.X.Dim, 100_000, seed.Of(2)))).WorstBias(r.X)
	return bias
}

func TestPlantedGamesConvergeToTheirTargets(t *testing.T) {
	for family, dim := range map[string]string{"correlated": "32", "scaled": "16", "banana": "16", "two-wells": "16"} {
		t.Run(family, func(t *testing.T) {
			r := solved(t, solve.Problem{Game: family + ":" + dim}, solve.Options{})
			testkit.AtMost(t, "the worst b²", biasOf(r, family), moments.Aim)
			if r.Status != solve.Converged {
				t.Errorf("the answer is %s: %s", r.Status, r.Reason)
			}
		})
	}
}

// A trajectory that diverges in the funnel's neck reaches points at which exp overflows.
func TestATypedFunnelIsSolved(t *testing.T) {
	testkit.Exhaustive(t)
	const funnel = "x1^2/4.5 + sum(i,2,10, x[i]^2*exp(-x1)/2 + x1/2) - 0.005*sum(i,1,10, x[i]^2) - y^2/2 + tanh(x1)*y"
	r := solved(t, solve.Problem{Payoff: funnel}, solve.Options{Lambda1: new(0.005), Lambda2: new(1.0)})
	testkit.AtMost(t, "the worst b²", biasOf(r, "funnel"), moments.Aim)
	if r.Status != solve.Converged {
		t.Errorf("the answer is %s: %s", r.Status, r.Reason)
	}
}

func TestChainsThatTheUserSetGetOneRunAndAnHonestStatus(t *testing.T) {
	plain := []solve.Choice{solve.Sampler.Is("mala"), solve.Precondition.Is("none")}
	r := solved(t, solve.Problem{Game: "funnel:16"}, solve.Options{Settings: plain})
	if r.Status != solve.Unmixed || len(r.Attempts) > 0 || biasOf(r, "funnel") < moments.Aim {
		t.Errorf("the answer is %s after %d attempts, with a b² of %v", r.Status, len(r.Attempts), biasOf(r, "funnel"))
	}
}

func TestAnUnmixedRunIsTriedAgainWithMoreEffort(t *testing.T) {
	r := solved(t, solve.Problem{Game: "funnel:16"}, solve.Options{})
	if r.Status != solve.Converged || len(r.Attempts) == 0 || r.Settings.OfSolver["start"] != "tempered" {
		t.Fatalf("the answer is %s after the attempts %+v, with %v", r.Status, r.Attempts, r.Settings.OfSolver)
	}
	testkit.AtMost(t, "the worst b²", biasOf(r, "funnel"), 3*moments.Aim)
	testkit.AtMost(t, "the first attempt's share of the evaluations", float64(r.Attempts[0].Evaluations)/float64(r.Evaluations), 0.5)
}

// These values were computed apart from this project's code.
func TestTheRadialGameHasItsKnownValues(t *testing.T) {
	for name, want := range map[string]float64{"radial:4": 0.16811, "radial:16": 0.41915, "radial:64": 1.44905} {
		testkit.Near(t, name, testkit.Must(games.Lookup(name)).Known.Value, want, 1e-5)
	}
	// In many dimensions each radius is all but certain, and E f comes from a problem in two numbers.
	far := testkit.Must(games.Lookup("radial:1000")).Known
	testkit.Near(t, "radial:1000", far.Value/(250*math.Exp(-far.Variance[0]-far.Variance[1])), 1, 0.01)
}

package wells_test

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/game/proof"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics/internal/wells"
	"gonum.org/v1/gonum/floats"
)

// fromThePrior is a scene whose particles are draws from the prior, so they miss whatever the payoff digs.
func fromThePrior(payoff string, domain cloud.Domain) (wells.Scene, wells.Reply) {
	game := testkit.Must(games.Formula(payoff, domain, testkit.Cube(0, 1, 1)))
	game.Lambda2 = 1
	if !domain.Bounded() {
		game.Lambda1 = 0.5
	}
	opponent := cloud.Cloud{Dim: 1, Points: []float64{0.25, 1}}
	prior := game.Prior(core.X)
	energy := testkit.Must(core.NewFields(game, 1)).Against(core.X, opponent).Probe(1)
	scene := wells.Scene{Prior: prior, Energy: energy, Own: prior.Sample(2000, seed.Of(1))}
	return scene, wells.Reply{Prover: testkit.Must(proof.New(game)), Player: core.X, Opponent: opponent}
}

func TestMissedMassIsFoundOnEveryDomain(t *testing.T) {
	// Each well is the payoff −log(1 + a·bump), which adds a known mass to the prior's.
	const inPlane = "exp(-1e8*((x1-0.36)^2+(x2-0.48)^2))"
	for _, c := range []struct {
		bump   string
		domain cloud.Domain
		weight float64 // the a at which the well has as much mass as all the rest
		centre []float64
	}{
		{"exp(x^2/2*(abs(x-30) < 1)-(x-30)^2*1e4)", cloud.Real(1), math.Sqrt2 * 100, []float64{30}},
		{inPlane, testkit.Cube(0, 1, 2), 1e8 / math.Pi, []float64{0.36, 0.48}},
		{inPlane, cloud.Torus(cloud.Repeat(0, 1, 2)...), 1e8 / math.Pi, []float64{0.36, 0.48}},
		{inPlane, cloud.Simplex(3, 1), 0.5e8 / math.Pi, []float64{0.36, 0.48, 0.16}},
		{inPlane, cloud.Ball(2, 1), 1e8, []float64{0.36, 0.48}},
		{inPlane + "*(x3 < 0)", cloud.Sphere(3), 4e8 * 0.8, []float64{0.36, 0.48, -0.8}},
	} {
		for _, share := range []float64{0.1, 0.005} {
			payoff := "-log(1+" + testkit.Number(c.weight*share/(1-share)) + "*" + c.bump + ")"
			scene, reply := fromThePrior(payoff, c.domain)
			w := scene.Weigh(t.Context(), reply, 2, 4)
			if !w.Bounded || w.Missed() != (share > 0.03) {
				t.Errorf("a well with %v of the mass on %v gives the weighing %+v", share, c.domain, w)
			} else if w.Missed() {
				testkit.AtMost(t, "the distance to the well on "+c.domain.String(), floats.Distance(w.Heaviest.Centre, c.centre, 2), 0.05)
			}
		}
	}
}

func TestALightSpikeDoesNotHideAHeavyWell(t *testing.T) {
	scene, reply := fromThePrior("-(x^2/2+3)*exp(-(x-30)^2/2)-3*exp(-abs(x-30)*1e5)", cloud.Real(1))
	if w := scene.Weigh(t.Context(), reply, 2, 4); !w.Missed() {
		t.Error("the map of the mass misses it")
	}
	scene, _ = fromThePrior("-(x^2/2+3)*exp(-(x-30)^2/2)-3*exp(-abs(x-30)*30)^8", cloud.Real(1))
	if scene.Missed(t.Context(), scene.Search(t.Context(), nil)) == nil {
		t.Error("the search misses it")
	}
}

func TestParticlesThatFollowTheirDensityRaiseNoAlarm(t *testing.T) {
	for _, domain := range []cloud.Domain{cloud.Real(3), testkit.Cube(0, 1, 3), cloud.Simplex(4, 1), cloud.Sphere(3), cloud.Ball(3, 1)} {
		scene, reply := fromThePrior("1e-3*sin(x1*x2*x3*y)", domain)
		w := scene.Weigh(t.Context(), reply, 2, 4)
		if !w.Bounded || w.Missed() || scene.Missed(t.Context(), scene.Search(t.Context(), nil)) != nil {
			t.Errorf("on %v the weighing is %+v, or the search raises an alarm", domain, w)
		}
	}
}

func TestAMapThatIsCutShortIsNotBounded(t *testing.T) {
	scene, reply := fromThePrior("3*sin(1e7*x1*x2)", testkit.Cube(0, 1, 2))
	if w := scene.Weigh(t.Context(), reply, 2, 0.01); w.Bounded || w.Missed() {
		t.Errorf("the weighing is %+v", w)
	}
}

package baselines

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// With no payoff and the prior N(0, 1), a Langevin step of ι shrinks the mean by the share ι.
func TestTheSlowPlayerOfTwoTimeScalesTakesTheShorterStep(t *testing.T) {
	const particles, start, step = 4000, 10, 0.2
	game := core.Game{Payoff: core.Func{F: func(_, _ []float64) float64 { return 0 }}, X: cloud.Real(1), Y: cloud.Real(1), Lambda1: 0.5, Lambda2: 1}
	far := cloud.Cloud{Dim: 1, Points: []float64{start}}
	for ratio, steps := range map[float64][2]float64{0: {step, step}, 4: {step / 4, step}, 0.25: {step, step / 4}} {
		solver := LDA{Particles: particles, Steps: 1, Step: step, Ratio: ratio, Aids: Aids{HistoryBudget: 16}}
		result := testkit.Must(solver.Solve(t.Context(), game, core.Options{Seed: seed.Of(1), Start: [2]cloud.Cloud{far, far}}))
		for p, own := range steps {
			testkit.Within(t, "the mean", result.Strategy(core.Player(p)).Mean()[0], start*(1-own), math.Sqrt(2*own/particles))
		}
	}
}

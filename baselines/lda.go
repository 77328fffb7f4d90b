package baselines

import (
	"cmp"
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/check"
)

// LDA is Langevin descent-ascent, after Domingo-Enrich et al. (2020): each particle
// takes a noisy gradient step against the opponent's current cloud. The answer is the
// average over time, with step t weighted about t², so that it is judged on the same
// footing as PAPAL's average.
type LDA struct {
	Particles int     // 0 is 1,000
	Steps     int     // 0 is 3,000
	Step      float64 // ι, as in sampler.ULA
	Aids      Aids
	// Ratio is how many times faster y moves than x. The faster player has the step ι, and the other a shorter one. 0 is 1.
	// With any other, this is descent-ascent on two time scales, after Lu (2023).
	Ratio float64
}

// Solve implements core.Solver.
func (a LDA) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	if err := check.NonNegative("LDA.Ratio", a.Ratio); err != nil {
		return core.Result{}, err
	}
	ratio := cmp.Or(a.Ratio, 1)
	l, err := newLangevin(game, options, langevinSettings{
		solver: "LDA", particles: a.Particles, steps: a.Steps, innerSteps: 1, stepSize: a.Step, aids: a.Aids,
		stepScales: [2]float64{core.X: min(1, 1/ratio), core.Y: min(1, ratio)},
	})
	if err != nil {
		return core.Result{}, err
	}
	return l.solveAveraged(ctx, cmp.Or(a.Steps, 3000), 2, func(float64) float64 { return 1 })
}

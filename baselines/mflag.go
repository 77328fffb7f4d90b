package baselines

import (
	"cmp"
	"context"
	"errors"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/check"
)

// MFLAG is mean-field Langevin averaged gradient, after Kim et al. (2024): Langevin
// steps on the average of past fields. The answer is the average of the clouds, with
// the same weights up to r = 2.
type MFLAG struct {
	Particles int     // 0 is 1,000
	Steps     int     // 0 is 3,000
	Step      float64 // ι, as in sampler.ULA
	// Power is r: step j has the weight j(j+1)…(j+r−1), which is about j^r. 0 is 2.
	Power float64
	Aids  Aids
}

// Solve implements core.Solver.
func (a MFLAG) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	l, err := newLangevin(game, options, langevinSettings{
		solver: "MFLAG", particles: a.Particles, steps: a.Steps, innerSteps: 1, stepSize: a.Step, remembers: true, aids: a.Aids,
	})
	if err := errors.Join(err, check.NonNegative("MFLAG.Power", a.Power)); err != nil {
		return core.Result{}, err
	}
	r := cmp.Or(a.Power, 2)
	// A large r would leave the answer too few steps to average the particles' noise over.
	return l.solveAveraged(ctx, cmp.Or(a.Steps, 3000), min(r, 2), func(t float64) float64 { return (r + 1) / (t + r) })
}

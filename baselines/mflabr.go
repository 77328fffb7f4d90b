package baselines

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/runs"
)

// MFLABR is mean-field Langevin anchored best response, after Kim et al. (2024): an
// inner Langevin run to the best response, which then replaces a share of the particles.
type MFLABR struct {
	Particles  int     // 0 is 1,000
	Steps      int     // 0 is 10/β
	InnerSteps int     // 0 is 50
	Step       float64 // ι, as in sampler.ULA
	Share      float64 // β, at most 1; 0 is 0.03
	// Average returns the mean over time, with step t weighted by about t², in place of the
	// last particles. That removes much of their noise.
	Average bool
	// Aids.Alternate has no effect, since both players respond to the anchors.
	Aids Aids
}

// Solve implements core.Solver.
func (a MFLABR) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	l, err := newLangevin(game, options, langevinSettings{
		solver: "MFLABR", particles: a.Particles, steps: a.Steps, innerSteps: cmp.Or(a.InnerSteps, 50), stepSize: a.Step, aids: a.Aids,
	})
	if err := errors.Join(err, check.Between("MFLABR.Share", a.Share, 0, 1)); err != nil {
		return core.Result{}, err
	}
	share, rng := cmp.Or(a.Share, 0.03), l.key.Named("replace").Rand()
	anchors := [2]cloud.Cloud{l.clouds()[core.X].Clone(), l.clouds()[core.Y].Clone()}
	return l.run.Loop(ctx, func(t int) (core.Stop, error) {
		if err := l.respond(ctx, anchors, 1); err != nil {
			return "", err
		}
		for p, response := range l.clouds() {
			for _, i := range rng.Perm(response.Len())[:int(math.Ceil(share*float64(response.Len())))] {
				copy(anchors[p].Point(i), response.Point(i))
			}
		}
		if a.Average {
			l.record(anchors, l.averageShare(t, 2))
		}
		return runs.StopAt(t, cmp.Or(a.Steps, int(min(10/share, 1e9)))), nil
	}, func() core.Answer { return l.answer(anchors) })
}

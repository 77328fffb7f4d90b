package kit

import (
	"context"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/known"
	"github.com/papal-go/papal/internal/space/moments"
	"github.com/papal-go/papal/metrics"
)

// The error of so many exact draws is far below that of any entrant's few thousand atoms.
const exactDraws = 200_000

// KnownMoments are both players' at the equilibrium of a game of the catalogue.
func KnownMoments(name string) (both [2]moments.Moments, err error) {
	equilibrium, err := known.Of(name)
	if err != nil {
		return both, err
	}
	return [2]moments.Moments{equilibrium.Moments(core.X), equilibrium.Moments(core.Y)}, nil
}

// MomentsByLongRun are those of many exact chains on a separable game, which must pass the checks of a solve. Their own squared bias
// is about a fifth of that of 4,096 exact draws.
func MomentsByLongRun(game core.Game) (known [2]moments.Moments, err error) {
	const particles, innerSteps, gapShare = 20_000, 4, 2e-3 // the last is of λ2
	ctx := context.Background()                             // they are shared, so no one run may cancel them
	result, err := core.PAPAL{Particles: particles, InnerSteps: innerSteps}.Solve(ctx, game, core.Options{Seed: TuningSeed})
	if err != nil {
		return known, err
	}
	checked, err := metrics.Assess(ctx, game, result.Gibbs, gapShare*game.Lambda2, 0)
	if err == nil && checked.Verdict != metrics.Converged {
		err = fmt.Errorf("the reference is %s, with a gap of %.2g %s", checked.Verdict, checked.Gap.Value, checked.Reason)
	}
	return [2]moments.Moments{moments.Of(result.X), moments.Of(result.Y)}, err
}

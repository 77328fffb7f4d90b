package kit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/moments"
	"github.com/papal-go/papal/metrics"
)

// The error of so many exact draws is far below that of any entrant's few thousand atoms.
const exactDraws = 200_000

// KnownMoments are both players' at the equilibrium of a planted or a radial game. Where only a mean and a variance are known,
// symmetry gives the other moments. A bias is then in units of their spread under a Gaussian.
func KnownMoments(name string) (known [2]moments.Moments, err error) {
	entry, err := games.Lookup(name)
	if err != nil {
		return known, err
	}
	family, _, _ := strings.Cut(name, ":")
	for _, p := range Players {
		dim := entry.Game.Domain(p).Dim()
		exact := cloud.Prior{Domain: cloud.Real(dim), Variance: entry.Known.Variance[p]}.Sample(exactDraws, TuningSeed)
		kernel.Add.Apply(exact.Points, exact.Points, []float64{entry.Known.Mean[p]})
		if p == core.X && slices.Contains(games.PlantedNames(), family) {
			exact, err = games.PlantedDraws(family, dim, exactDraws, TuningSeed)
		}
		known[p] = moments.Of(exact)
	}
	return known, err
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

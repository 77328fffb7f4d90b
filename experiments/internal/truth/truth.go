// Package truth holds games with known equilibria, and measures how far an answer is from them.
package truth

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/known"
	"github.com/papal-go/papal/internal/space/split"
	"github.com/papal-go/papal/metrics"
)

// Game is a game on the line, or one of a family that is made from it, with its equilibrium.
type Game struct {
	Game, Line core.Game
	reference  metrics.Reference // of the game on the line
	family     games.Family
}

type referenceKey struct {
	game    string
	lambda2 float64
}

var references kit.Memo[referenceKey, metrics.Reference]

// New takes a regularised game on the line, or a family. A positive lambda2 replaces its
// own, with the prior unchanged.
func New(name string, lambda2 float64, dim int) (*Game, error) {
	t := &Game{family: games.Family{Line: name}}
	for _, family := range games.Families() {
		if family.Name == name {
			t.family = family
		}
	}
	entry, err := games.Lookup(t.family.Line)
	if err != nil {
		return nil, err
	}
	t.Line = entry.Game
	if lambda2 > 0 {
		t.Line.Lambda1 = lambda2 * (t.Line.Lambda1 / t.Line.Lambda2)
		t.Line.Lambda2 = lambda2
	}
	t.reference, err = references.Get(referenceKey{t.family.Line, t.Line.Lambda2}, func() (metrics.Reference, error) {
		return metrics.GridReference(context.Background(), t.Line, 1) // shared, so no one run may cancel it
	})
	t.Game = t.Line
	if err != nil || dim == 1 {
		return t, err
	}
	entry, err = t.family.Entry(dim)
	t.Game.Payoff, t.Game.X, t.Game.Y = entry.Game.Payoff, entry.Game.X, entry.Game.Y
	return t, err
}

// Coarse keeps one in so many of the grid's nodes, and none where the equilibrium has next to no mass. That makes Divergences far quicker,
// since an energy's table does not reach so far out.
func (t *Game) Coarse(stride int) *Game {
	const negligible = 1e-14
	coarse := *t
	for p, fine := range t.reference.Strategies {
		nodes := cloud.Cloud{Dim: 1}
		for i := 0; i < fine.Len(); i += stride {
			nodes.Points, nodes.Weights = append(nodes.Points, fine.Points[i]), append(nodes.Weights, fine.Weights[i])
		}
		kernel.Scale(nodes.Weights, 1/kernel.Sum(nodes.Weights))
		coarse.reference.Strategies[p] = nodes.Above(negligible)
	}
	return &coarse
}

// StatusOf is "unmixed" if the particles do not follow their densities, and otherwise "".
func StatusOf(ctx context.Context, game core.Game, densities *core.Gibbs, workers int) (string, error) {
	for _, p := range kit.Players {
		fault, err := metrics.Mixing(ctx, densities.Energy[p], game.Prior(p), densities.Particles[p], workers)
		if err != nil || fault != "" {
			return string(metrics.Unmixed), err
		}
	}
	return "", nil
}

// Divergences is KL(p*‖exp(−energy)) for each player, which the paper's theorem bounds. The
// energies' groups must be the copies.
func (t *Game) Divergences(energies [2]sampler.Energy) (kl [2]float64) {
	for p, exact := range t.reference.Strategies {
		for _, factor := range split.Factors(energies[p], cloud.Prior{}) {
			logs := make([]float64, exact.Len())
			factor.Energy.Eval(exact.Points, logs, nil)
			kernel.Scale(logs, -1)
			logTotal := kernel.Softmax(slices.Clone(logs))
			for i, w := range exact.Weights {
				if w > 0 {
					kl[p] += w * (math.Log(w) - logs[i] + logTotal)
				}
			}
		}
	}
	return kl
}

// Distances compares clouds with the equilibrium along each copy. It returns the
// mean of the binned KL, and the root mean square of W2, over players and copies.
func (t *Game) Distances(ctx context.Context, clouds [2]cloud.Cloud) (kl, w2 float64, err error) {
	dim := t.Game.X.Dim()
	measured := min(dim, known.MostCoordinates)
	for _, p := range kit.Players {
		copies, exact := t.family.Copies(t.Game, p, clouds[p]), known.NewMarginal(t.reference.Strategies[p])
		for k := range measured {
			divergence, distance, err := exact.Distances(ctx, copies.Marginal(k*dim/measured))
			if err != nil {
				return 0, 0, err
			}
			kl += divergence / float64(2*measured)
			w2 += distance * distance / float64(2*measured)
		}
	}
	return kl, math.Sqrt(w2), nil
}

// LineName is that of the game on the line.
func (t *Game) LineName() string { return t.family.Line }

// Density is a player's strategy in the game on the line, on a fine grid.
func (t *Game) Density(p core.Player) cloud.Cloud { return t.reference.Strategies[p] }

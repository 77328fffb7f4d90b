package theorems

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/truth"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/metrics"
)

// onLine follows a run in one variable on the grid of the known equilibrium. Its arrays are indexed by Player.
type onLine struct {
	*truth.Game
	mu       float64
	averages [2][]float64 // of the densities so far
	total    float64      // of their weights, if the latest is 1
}

func newOnLine(game *truth.Game) *onLine {
	l := &onLine{Game: game, mu: core.Mu(game.Line.Lambda2, 1)}
	for _, p := range kit.Players {
		l.averages[p] = make([]float64, game.Density(p).Len())
	}
	return l
}

// massesOn is the density exp(−energy) on some nodes.
func massesOn(nodes []float64, energy sampler.Energy) []float64 {
	masses := make([]float64, len(nodes))
	energy.Eval(nodes, masses, nil)
	kernel.Scale(masses, -1)
	kernel.Softmax(masses)
	return masses
}

// add gives a step's densities the weight γ_t = μ^−t in the averages.
func (l *onLine) add(densities *core.Gibbs) {
	l.total = l.mu*l.total + 1
	for _, p := range kit.Players {
		masses := massesOn(l.Density(p).Points, densities.Energy[p])
		kernel.Axpby(l.averages[p], 1-1/l.total, l.averages[p], 1/l.total, masses)
	}
}

func (l *onLine) point(ctx context.Context, step int, densities *core.Gibbs) (Point, error) {
	const negligible = 1e-12 // a node's mass
	game, at := l.Line, Point{Step: step}
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return at, err
	}
	kl := l.Divergences(densities.Energy)
	start := l.Divergences([2]sampler.Energy{game.Prior(core.X), game.Prior(core.Y)})
	decay := math.Pow(l.mu, float64(step))
	at.KL, at.KLBound = kl[core.X]+kl[core.Y]/2, decay*(start[core.X]+start[core.Y])
	// The paper's log-Sobolev constant α is λ1/λ2·exp(−12/λ2), which leaves its bound above 10^48. We take the prior's own instead.
	alpha := 2 * game.Lambda1 / game.Lambda2
	at.W2Bound = 4 / alpha * at.KLBound
	shares := [2]float64{core.X: 1, core.Y: 0.5}
	for _, p := range kit.Players {
		distance, err := metrics.W2(ctx, densities.Particles[p], l.Density(p))
		if err != nil {
			return at, err
		}
		at.W2 += shares[p] * distance.Value * distance.Value

		nodes := l.Density(p).Points
		opponent := cloud.Cloud{Dim: 1, Points: l.Density(p.Opponent()).Points, Weights: l.averages[p.Opponent()]}
		response := massesOn(nodes, fields.Against(p, opponent.Above(negligible)).Energy(game.Lambda2))
		at.Gap += game.Lambda2 * stat.KullbackLeibler(l.averages[p], response)
		at.GapBound += game.Lambda2 * decay / (1 - l.mu) * stat.KullbackLeibler(response, massesOn(nodes, game.Prior(p)))
	}
	return at, cmp.Or(fields.Err(), ctx.Err())
}

// errorOfULA is the KL from the law of some ULA steps from the prior, to the density exp(−energy). The law is carried along on a grid,
// so it has no sampling noise.
func errorOfULA(energy sampler.Energy, prior cloud.Prior, step float64, steps int) float64 {
	const count, reach = 600, 9 // the nodes, and the prior's deviations that they span; a cell is narrower than the least step's noise
	deviation := math.Sqrt(prior.Variance)
	nodes, slopes := floats.Span(make([]float64, count), -reach*deviation, reach*deviation), make([]float64, count)
	energy.Eval(nodes, nil, slopes)
	moves := kernel.NewMatrix(count, count) // from a row's node to a column's
	for i, from := range nodes {
		for j, to := range nodes {
			miss := to - from + step*slopes[i]
			moves.Row(i)[j] = -miss * miss / (4 * step)
		}
		kernel.Softmax(moves.Row(i))
	}
	law, next := massesOn(nodes, prior), make([]float64, count)
	for range steps {
		moves.T().Apply(next, law)
		law, next = next, law
	}
	return stat.KullbackLeibler(law, massesOn(nodes, energy))
}

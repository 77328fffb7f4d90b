package metrics

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/quadrature"
)

// Reference is the equilibrium of a regularised game on a grid.
type Reference struct {
	Strategies [2]cloud.Cloud // by player
	Value      float64        // E f
	Gap        float64        // on the grid
}

// GridReference runs PAPAL's outer loop with exact Gibbs vectors on a grid, to a gap
// below 1e-15·λ2. It shares no sampler, history or table with the solver.
//
// It takes one or two variables a player, with 1,601 nodes or 61 × 61. On R^d the
// grid reaches 16 or 8 standard deviations of the prior, and mass at its edge is an error.
func GridReference(ctx context.Context, game core.Game, workers int) (Reference, error) {
	// A game that needs more steps is too cold for the grid.
	const maxSteps = 200_000
	fields, err := core.NewFields(game, workers)
	if err != nil {
		return Reference{}, err
	}
	if !game.Regularised() {
		return Reference{}, errNoGap
	}
	defer fields.Until(ctx)()
	var grids [2]referenceGrid
	for _, p := range players {
		if err := checkQuadrature(game.Prior(p)); err != nil {
			return Reference{}, err
		}
		grids[p] = newReferenceGrid(game.Prior(p))
	}
	x, y := &grids[core.X], &grids[core.Y]
	payoff := kernel.Dense(fields.Matrix(x.Cloud, y.Cloud), x.Len(), y.Len())
	if err := fields.Err(); err != nil {
		return Reference{}, err
	}
	kernel.Scale(payoff.Data, 1/game.Lambda2)
	respond := func(p core.Player) { // sets the player's best-response energy, without the prior's
		[2]kernel.Matrix{payoff, payoff.T()}[p].Apply(grids[p].response, grids[p.Opponent()].Weights)
		kernel.Scale(grids[p].response, p.Sign())
	}

	// L/λ2 starts low, and doubles whenever some e-folding times bring no progress.
	coupling, gap, best, deadline := 1.0, math.Inf(1), math.Inf(1), 0
	respond(core.Y)
	before := append([]float64(nil), y.response...)
	for t := 0; !(gap < 1e-15); t++ {
		if err := ctx.Err(); err != nil {
			return Reference{}, err
		}
		if t == maxSteps {
			return Reference{}, fmt.Errorf("the grid reference reached only a gap of %.2g in %d steps",
				gap*game.Lambda2, maxSteps)
		}
		if t == deadline {
			if t > 0 && !(gap < best/2) {
				coupling *= 2
			}
			best, deadline = min(best, gap), t+int(6*coupling)
		}
		mu := core.Mu(1, coupling)
		kernel.Axpby(before, 1+mu, y.response, -mu, before) // φ_t
		y.step(mu, before)
		copy(before, y.response)
		respond(core.X)
		x.step(mu, x.response)
		respond(core.Y)
		gap = quadrature.KL(x.energy, x.response, x.logPrior) + quadrature.KL(y.energy, y.response, y.logPrior)
	}
	if x.spills() || y.spills() {
		return Reference{}, errors.New("the equilibrium reaches the edge of the reference's grid")
	}
	return Reference{
		Strategies: [2]cloud.Cloud{x.Cloud, y.Cloud},
		Value:      game.Lambda2 * x.Expect(x.response),
		Gap:        game.Lambda2 * gap,
	}, nil
}

type referenceGrid struct {
	cloud.Cloud
	edge                       float64 // of the grid on R^d, or 0
	logPrior, energy, response []float64
}

func newReferenceGrid(prior cloud.Prior) (g referenceGrid) {
	dim, ranges := prior.Domain.Dim(), prior.Domain.Ranges()
	if ranges == nil {
		g.edge = 16 / float64(dim) * prior.Scale(0)
		ranges = cloud.Repeat(-g.edge, g.edge, dim)
	}
	grid := quadrature.Trapezoid(ranges, [...]int{1: 1601, 2: 61}[dim])
	g.Cloud, g.logPrior = grid.Nodes, grid.LogWeights
	kernel.Axpy(g.logPrior, -1, quadrature.Evaluate(prior, g.Cloud, 1))
	g.energy, g.response = make([]float64, g.Len()), make([]float64, g.Len())
	g.step(0, g.energy)
	return g
}

func (g *referenceGrid) step(mu float64, toward []float64) {
	kernel.Axpby(g.energy, mu, g.energy, 1-mu, toward)
	g.Weights, _ = quadrature.Gibbs(g.energy, g.logPrior)
}

func (g *referenceGrid) spills() bool {
	for i, w := range g.Weights {
		if lo, hi := kernel.Bounds(g.Point(i)); g.edge > 0 && max(-lo, hi) > 0.999*g.edge && w > 1e-8 {
			return true
		}
	}
	return false
}

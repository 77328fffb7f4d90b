package baselines

import (
	"cmp"
	"context"
	"errors"

	"github.com/papal-go/papal/baselines/internal/grid"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/check"
)

// Grid solves a regularised game by quadrature, with no sampling. It lays a grid where each player has its mass, and
// finds the fixed point of the best responses by Newton's method. It takes one or two variables a player, on R^d, a box or a torus,
// beside a few whole numbers.
type Grid struct {
	// Nodes is the size of each player's grid, up to 3,500. With 0 the grids get finer until the answer stops changing.
	Nodes int
	// Particles is the number that are spread over each density, for Gibbs.Particles. 0 is 4,096.
	Particles int
}

// Solve implements core.Solver. The strategies are the weighted nodes.
func (a Grid) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	return a.solve(ctx, game, nil, options)
}

// Refine starts from another solver's densities, which show it where the mass is. The strategies are particles.
// It ends with core.StopTolerance once a finer grid confirms the answer, with core.StopSteps if its finest grids nearly agree, and
// otherwise with core.StopStalled.
func (a Grid) Refine(ctx context.Context, game core.Game, densities *core.Gibbs, options core.Options) (core.Result, error) {
	if densities == nil || densities.Energy[core.X] == nil || densities.Energy[core.Y] == nil {
		return core.Result{}, errors.New("there are no densities to refine")
	}
	result, err := a.solve(ctx, game, densities, options)
	if result.Gibbs != nil {
		result.X, result.Y = result.Gibbs.Particles[core.X], result.Gibbs.Particles[core.Y]
		result.X.Weights, result.Y.Weights = result.X.Masses(), result.Y.Masses() // as PAPAL's average has them
	}
	return result, err
}

func (a Grid) solve(ctx context.Context, game core.Game, start *core.Gibbs, options core.Options) (core.Result, error) {
	err := errors.Join(check.Between("Grid.Nodes", a.Nodes, 0, 3500), check.Particles("Grid.Particles", a.Particles, 2))
	if err != nil {
		return core.Result{}, err
	}
	a.Particles = cmp.Or(a.Particles, 4096)
	return grid.Config(a).Solve(ctx, game, start, options)
}

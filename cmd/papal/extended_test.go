package main

import (
	"context"

	"github.com/papal-go/papal/cmd/cli"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

var side = solve.Setting[int]{Name: "side", Help: "the points along each coordinate", Default: 3, Min: 2, Max: 99}

// evenly plays every point of a grid alike.
type evenly struct{ side int }

func (e evenly) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	run, err := core.NewRun(game, options)
	if err != nil {
		return core.Result{}, err
	}
	step := func(int) (core.Stop, error) { return core.StopSteps, nil }
	return run.Loop(ctx, step,
		func() core.Answer { return core.Answer{X: game.X.Grid(e.side), Y: game.Y.Grid(e.side)} })
}

// extended is a user's program, with a solver, a sampler and a game of its own.
func extended() {
	unit := testkit.Cube(0, 1, 1)
	check.BuiltIn(
		solve.Register(solve.Method{
			Name:     "evenly",
			Solves:   solve.Unregularised,
			Settings: []solve.AnySetting{side},
			New:      func(s *solve.Setup) (core.Solver, error) { return evenly{side.Get(s)}, nil },
			Tuning:   func(*solve.Setup) []solve.Dial { return []solve.Dial{side.Dial(2, 9)} },
		}),
		sampler.Register("long-hmc",
			func(step float64) sampler.Sampler { return sampler.HMC{Step: step, Leapfrogs: 8} }),
		games.Register(games.Entry{Name: "squares", Game: testkit.Must(games.Formula("x^2+y^2", unit, unit))}),
	)
	cli.Main()
}

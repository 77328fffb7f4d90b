package solve

import (
	"cmp"
	"context"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
)

// Named is a registered solver with some settings, as a [core.Solver]. It is how a study runs a solver on its
// own terms: the game is solved as it is given, and the answer is neither refined nor measured.
type Named struct {
	Solver   string // a name from [MethodNames]
	Settings []Choice
	// Samplers are x's and y's inner samplers. If given, they replace the one that the [Sampler] setting names.
	Samplers [2]sampler.Sampler
}

// With is a copy with more settings, which replace any earlier values.
func (n Named) With(settings ...Choice) Named {
	n.Settings = slices.Concat(n.Settings, settings)
	return n
}

// Solve implements core.Solver.
func (n Named) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	method, err := LookupMethod(n.Solver)
	if err != nil {
		return core.Result{}, invalid(err)
	}
	setup := &Setup{Game: game, named: true, samplers: n.Samplers}
	unused, err := setup.choose(method, n.Settings)
	if err := cmp.Or(err, unused, game.Validate(), method.applies(game)); err != nil {
		return core.Result{}, invalid(err)
	}
	solver, err := method.New(setup)
	if err != nil {
		return core.Result{}, err
	}
	return solver.Solve(ctx, game, options)
}

package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/scales"
)

// Regularise gives a game the λs that [Solve] would, for a solver that needs some. Either may be
// nil. The note says what was picked.
func Regularise(game core.Game, lambda1, lambda2 *float64) (_ core.Game, note string, err error) {
	options := Options{Lambda1: lambda1, Lambda2: lambda2}
	if err := options.validate(); err != nil {
		return game, "", invalid(err)
	}
	note, err = options.regularise(context.Background(), &game, Method{Solves: Regularised})
	if err == nil && !game.Regularised() {
		err = errors.New("`lambda2` must be positive here")
	}
	return game, note, invalid(cmp.Or(err, game.Validate()))
}

// regularise sets the game's λs from the options, and picks any that the domain or
// the solver needs. The note says what it picked.
func (o Options) regularise(ctx context.Context, game *core.Game, method Method) (note string, err error) {
	if o.Lambda1 != nil && o.Lambda2 == nil && *o.Lambda1 == 0 && !game.Regularised() {
		o.Lambda1 = nil
	}
	if o.Lambda2 != nil && *o.Lambda2 == 0 {
		game.Lambda1, game.Lambda2 = 0, 0
		if o.Lambda1 != nil && *o.Lambda1 > 0 {
			return "", errors.New("`lambda2` must be positive when `lambda1` is")
		}
		return "", nil
	}
	hasOwn := game.Regularised()
	game.Lambda1 = *cmp.Or(o.Lambda1, &game.Lambda1)
	game.Lambda2 = *cmp.Or(o.Lambda2, &game.Lambda2)
	switch {
	case hasOwn, o.Lambda1 != nil && o.Lambda2 != nil, o.Lambda2 != nil && game.Bounded():
	case o.Lambda2 != nil:
		game.Lambda1 = game.Lambda2 / 2
		note = fmt.Sprintf("picked lambda1 = %g, which makes the prior N(0, 1)", game.Lambda1)
	case o.Lambda1 != nil:
		game.Lambda2 = 2 * game.Lambda1
		note = fmt.Sprintf("picked lambda2 = %g, which makes the prior N(0, 1)", game.Lambda2)
	case method.needsLambda(*game):
		if err := pickLambdas(ctx, game, o.Workers); err != nil {
			return "", err
		}
		note = fmt.Sprintf("picked lambda1 = %g and lambda2 = %g, a twentieth of the payoff's spread; ", game.Lambda1,
			game.Lambda2)
		note += "the answer is that regularised game's"
	}
	if game.Lambda1 == 0 && game.Regularised() && !game.Bounded() {
		return "", errors.New("`lambda1` must be positive on an unbounded domain")
	}
	return note, nil
}

// pickLambdas makes the prior N(0, I), or uniform, and the temperature low enough for the
// strategies to have a shape and high enough for chains to mix.
func pickLambdas(ctx context.Context, game *core.Game, workers int) error {
	// A barrier of the payoff's whole range is then 20 nats high, and a typical one only a few.
	const temperaturesInRange = 20
	fields, err := core.NewFields(*game, workers)
	if err != nil {
		return err
	}
	ctx, done := game.Ledger.Share(ctx, 1)
	defer done()
	game.Lambda2 = 1
	if !game.Bounded() {
		game.Lambda1 = 0.5
	}
	sizes := scales.Measure(fields, [2]cloud.Prior{game.Prior(core.X), game.Prior(core.Y)})
	// The spread of a sum over independent groups grows as the root of their number, and each must have a shape.
	groups := max(1, len(fields.Groups(core.X)), len(fields.Groups(core.Y)))
	game.Lambda2 = rounded(sizes.Range / temperaturesInRange / math.Sqrt(float64(groups)))
	game.Lambda1 *= game.Lambda2
	return cmp.Or(fields.Err(), ctx.Err())
}

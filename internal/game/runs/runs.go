// Package runs starts and ends the runs of the rival solvers, and checks their strategies.
package runs

import (
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

var Players = [...]core.Player{core.X, core.Y}

// Unregularised refuses a game whose λs the method would pass over in silence.
func Unregularised(method string, game core.Game, options core.Options) (*core.Run, error) {
	run, err := core.NewRun(game, options)
	if err == nil && game.Regularised() {
		const reason = "%w: %s solves unregularised games, and Game.Lambda2 is %g; set both lambdas to 0"
		err = fmt.Errorf(reason, core.ErrNotApplicable, method, game.Lambda2)
	}
	return run, err
}

func Bounded(method string, game core.Game, options core.Options) (*core.Run, error) {
	run, err := Unregularised(method, game, options)
	if err == nil && !game.Bounded() {
		err = fmt.Errorf("%w: %s needs a box or a torus, or another bounded domain, for both players",
			core.ErrNotApplicable, method)
	}
	return run, err
}

// StopAt ends a run after a number of steps.
func StopAt(t, steps int) core.Stop {
	if t >= steps {
		return core.StopSteps
	}
	return ""
}

// Checked is a pair of strategies with normalised weights, if they lie in their domains.
func Checked(game core.Game, x, y cloud.Cloud) (strategies [2]cloud.Cloud, err error) {
	for p, strategy := range [2]cloud.Cloud{x, y} {
		strategies[p], err = strategy.In(game.Domain(core.Player(p)))
		if err != nil {
			return strategies, fmt.Errorf("the strategy of %v: %w", core.Player(p), err)
		}
	}
	return strategies, nil
}

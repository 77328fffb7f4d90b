package metrics

import (
	"cmp"
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Meter takes measures. The zero value works.
type Meter struct {
	// Workers bounds the goroutines; 0 is one for each core. It changes no result.
	Workers int
}

var players = [...]core.Player{core.X, core.Y}

// measure runs work on a game's fields, which give up when ctx ends. The payoff's failure,
// and then ctx's end, come before any error of work's, since they would have caused it.
func (m Meter) measure(ctx context.Context, game core.Game, work func(*core.Fields) error) error {
	fields, err := core.NewFields(game, m.Workers)
	if err != nil {
		return err
	}
	defer fields.Until(ctx)()
	err = work(fields)
	return cmp.Or(fields.Err(), ctx.Err(), err)
}

// interruptible is an energy that is zero, and free, once its context has ended.
type interruptible struct {
	sampler.Energy
	ctx context.Context
}

// WantsLargeBlocks implements parallel.Wholesale.
func (e interruptible) WantsLargeBlocks() bool { return parallel.BlockSizeFor(e.Energy, 0) > 0 }

func (e interruptible) Eval(points, values, grads []float64) {
	if e.ctx.Err() == nil {
		e.Energy.Eval(points, values, grads)
		return
	}
	clear(values)
	clear(grads)
}

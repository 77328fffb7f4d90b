package solve

import (
	"context"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/lineargame"
	"github.com/papal-go/papal/metrics"
)

// linearProgram solves a linear game whole. It reads the formula's coefficients, and asks the payoff for no pair.
var linearProgram = stage{
	name:     "linear-program",
	advice:   "the coefficients differ too much in size for float64; narrow the domains, or raise `tol`",
	polishes: true,
	why: func(j *job) string {
		if j.linear() == nil {
			return ""
		}
		return j.linear().Why()
	},
	run: func(ctx context.Context, t *turn) (candidate, error) {
		started := time.Now()
		strategies := t.linear().Solve(ctx, t.modelWorkers)
		result := core.Result{Answer: core.Answer{X: strategies[core.X], Y: strategies[core.Y]}, Stop: core.StopTolerance}
		result.Elapsed = time.Since(started)
		if ctx.Err() != nil {
			result.Stop = core.StopCancelled
		}
		found := t.start.followedBy(result)
		found.look = certifyLinear(t.linear(), strategies)
		found.estimate, found.settled = found.look.Exploitability(), ctx.Err() == nil
		return found, nil
	},
}

// linear is the game as a linear one, if it is to be finished as such. A comparison could not count that work.
func (j *job) linear() *lineargame.Game {
	if !j.refines || j.contest != nil {
		return nil
	}
	return j.Linear
}

// certifyLinear needs no search, since each best response is a linear program whose dual proves it.
func certifyLinear(game *lineargame.Game, strategies [2]cloud.Cloud) metrics.Certificate {
	value, replies := game.Judge(strategies)
	x, y := replies[core.X], replies[core.Y]
	found := metrics.Bracket{Value: value, Lower: min(x.Loss, value), Upper: max(-y.Loss, value), Responses: [2][]float64{x.Point, y.Point}}
	proved := found
	proved.Lower, proved.Upper = min(x.Least, found.Lower), max(-y.Least, found.Upper)
	return metrics.Certificate{Bracket: proved, Found: found, Method: metrics.Proved, Provable: true, Complete: true}
}

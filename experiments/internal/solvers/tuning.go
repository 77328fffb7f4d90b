package solvers

import (
	"cmp"
	"context"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/solve"
)

// tuningSeeds are far from the reported ones.
var tuningSeeds = []uint64{kit.TuningSeed, 1 << 40, 1 << 41, 1 << 42, 1 << 43}

const (
	// erraticRatio is the ratio of two seeds' errors past which one seed says little about a candidate.
	erraticRatio = 5
	// mostLuck is how far below its worst seed a candidate may score. Some reach the exact answer on
	// most seeds and stall on the rest, and must not end the search.
	mostLuck = 1000
)

// race is the seeds that a candidate runs on, unless it loses to the best on the first so many.
type race struct{ seeds, losses int }

var steadyRace, erraticRace = race{seeds: 3, losses: 1}, race{seeds: 5, losses: 2}

// tune scores a candidate by its median over the seeds of a race, so that no lucky run wins.
func (c *contest) tune(ctx context.Context, p Params) (solve.Tuned, error) {
	method, err := entrantNamed(p.Solver)
	if err != nil {
		return solve.Tuned{}, err
	}
	terms := steadyRace
	score := func(candidate solve.Candidate, best float64) (float64, error) {
		var scores []float64
		for len(scores) < terms.seeds {
			value, err := c.trial(ctx, candidate, tuningSeeds[len(scores)])
			if err != nil {
				return 0, err
			}
			scores = append(scores, value)
			losses := kit.Where(scores, func(score float64) bool { return !tuning.Beats(score, best) })
			if len(losses) == len(scores) && len(losses) >= terms.losses {
				return value, nil
			}
			if spread := overseeds.Of(scores); spread.Hi > erraticRatio*spread.Lo {
				terms = erraticRace
			}
		}
		spread := overseeds.Of(scores)
		return max(spread.Median, spread.Hi/mostLuck), nil
	}
	return method.Tune(solve.Contest{
		Game:      c.game,
		Budget:    c.budget,
		Particles: p.Particles,
		Trials:    p.Trials,
		Score:     score,
		Enough:    exact,
	})
}

func (c *contest) trial(ctx context.Context, candidate solve.Candidate, seed uint64) (float64, error) {
	result, err := c.run(ctx, candidate, seed, nil)
	if err != nil {
		return 0, cmp.Or(ctx.Err(), err)
	}
	value, err := c.estimate(ctx, result.Answer)
	return c.relative(value), err
}

package sampler

import (
	"context"
	"fmt"
	"math"
)

const (
	// pilots is the number of chains that a step is tried on. It gives the rate of acceptance to about 0.06.
	pilots = 64
	// maxRounds lets a step grow from its tiny start, fourfold a round, to any scale.
	maxRounds = 40
	// confirmingRounds follow the first settling. A few pilots near a wall can halt the
	// growth at a step that is far too short, and their rate of acceptance is noisy.
	confirmingRounds = 8
)

// tune settles the step on copies of evenly spaced chains. Since it looks at the chains that
// it then moves, it biases an exact sampler by an amount of order 1/M.
func (e *Ensemble) tune(ctx context.Context, energy Energy) error {
	for range maxRounds {
		last := e.stats.Step
		if err := e.tuneOnce(ctx, energy, 0); err != nil {
			return err
		}
		if next := e.stats.Step; next < 2*last && next > last/2 {
			break
		}
	}
	if e.tuned {
		return nil
	}
	e.tuned = true
	logSum := 0.0
	for round := 1; round <= 2*confirmingRounds; round++ {
		if err := e.tuneOnce(ctx, energy, round); err != nil {
			return err
		}
		if round > confirmingRounds {
			logSum += math.Log(e.stats.Step)
		}
	}
	e.stats.Step = math.Exp(logSum / confirmingRounds)
	return nil
}

// tuneOnce tries the step on pilots, which each shift makes other ones.
func (e *Ensemble) tuneOnce(ctx context.Context, energy Energy, shift int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c, all := &e.chains[0], e.Cloud()
	count := min(pilots, all.Len())
	c.reset(energy, e.nextKey())
	points := c.Scratch(count * all.Dim)
	for i := range count {
		copy(points[i*all.Dim:], all.Point(((2*i+1)*all.Len()/(2*count)+shift)%all.Len()))
	}
	c.enter(points)
	last := e.stats.Step
	next := e.config.Sampler.Tune(c, last)
	if !(next > 0) || math.IsInf(next, 0) {
		return fmt.Errorf("%w: the sampler's step size became %v", ErrDiverged, next)
	}
	e.tuned = e.tuned || next == last // the step is the user's own
	if next < last || last < e.chart.LongestStep() {
		e.stats.Step = next
	}
	return nil
}

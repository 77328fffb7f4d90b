package sampler

import (
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/internal/base/checkpoints"
)

const (
	// pilots is the number of chains that a step is tried on. It gives the rate of acceptance to about 0.06.
	pilots = 64
	// maxRounds lets a step grow from its tiny start, fourfold a round, to any scale.
	maxRounds = 40
	// confirmingCost is the evaluations for each pilot that confirm the first step. A few pilots near a wall can
	// halt the growth at a step that is far too short, and their rate of acceptance is noisy.
	confirmingCost = 32
	// roundCost is what a round of MALA's tuning costs each pilot. Every sampler may spend that much for a move, so
	// one whose rounds are dearer gets fewer. A long move earns more: tuningShare of its own cost.
	roundCost, tuningShare = 2, 0.125
	// reviewGrowth spaces the moves at which the shape and the length are learnt again. They are also learnt
	// whenever the step has changed by a factor of two, which shows that the density has.
	reviewGrowth = 0.5
)

// tuning is the state of an ensemble's adaptation.
type tuning struct {
	moves        int
	fixed        bool    // the sampler gives its step without looking at the chains
	credit       float64 // the evaluations that each pilot may still spend
	spent        float64 // and those that it has
	reviews      checkpoints.Schedule
	reviewedStep float64
}

// adapt readies the step, the shape and the length for a move. Since it tunes on copies of the chains that it
// then moves, it biases an exact sampler by an amount of order 1/M.
func (e *Ensemble) adapt(ctx context.Context, energy Energy) error {
	t := &e.tuning
	t.moves++
	if t.moves == 1 {
		return e.adaptFirst(ctx, energy)
	}
	if t.credit > 0 {
		if err := e.settle(ctx, energy, e.config.Sampler); err != nil {
			return err
		}
	}
	if t.reviews.Due(float64(t.moves)) || differTwofold(e.stats.Step, t.reviewedStep) {
		return e.review(ctx, energy)
	}
	return nil
}

func differTwofold(a, b float64) bool { return a >= 2*b || b >= 2*a }

// adaptFirst finds the scale of the step with MALA, whatever the sampler. So it costs all of them the same.
func (e *Ensemble) adaptFirst(ctx context.Context, energy Energy) error {
	t := &e.tuning
	t.reviews = checkpoints.Schedule{Next: 2, Growth: reviewGrowth}
	if err := e.tuneOnce(ctx, energy, e.config.Sampler, 0); err != nil {
		return err
	}
	t.fixed = t.spent == 0
	if t.fixed {
		return e.review(ctx, energy)
	}
	if err := e.settle(ctx, energy, MALA{}); err != nil {
		return err
	}
	if err := e.review(ctx, energy); err != nil {
		return err
	}
	var logSum, count float64
	for round, begun := 1, t.spent; t.spent < begun+confirmingCost && round <= confirmingCost; round++ {
		if err := e.tuneOnce(ctx, energy, e.config.Sampler, round); err != nil {
			return err
		}
		if t.spent > begun+confirmingCost/2 || 2*round > confirmingCost {
			logSum += math.Log(e.stats.Step)
			count++
		}
	}
	e.stats.Step = math.Exp(logSum / count)
	t.reviewedStep, t.credit = e.stats.Step, 0
	return nil
}

// review learns the shape and the length again.
func (e *Ensemble) review(ctx context.Context, energy Energy) error {
	t, before := &e.tuning, e.stats.Precondition
	if e.config.mayPrecondition() && !(t.fixed && e.config.Precondition == Auto) {
		e.reshape(energy)
	}
	if e.stats.Precondition != before {
		e.stats.Length = 0 // it was in other units
	}
	if e.stats.Precondition != None || before != None {
		if err := e.settle(ctx, energy, e.config.Sampler); err != nil {
			return err
		}
	}
	if timed, ok := e.config.Sampler.(Timed); ok {
		length := timed.TuneLength(e.pilot(energy, 0), e.stats.Step)
		if !(length > 0) || math.IsInf(length, 0) {
			return fmt.Errorf("%w: the sampler's length became %v", ErrDiverged, length)
		}
		e.stats.Length = length
	}
	t.reviewedStep = e.stats.Step
	return nil
}

// settle tunes until a round changes the step by less than a factor of two.
func (e *Ensemble) settle(ctx context.Context, energy Energy, tuner Sampler) error {
	for range maxRounds {
		last := e.stats.Step
		if err := e.tuneOnce(ctx, energy, tuner, 0); err != nil || !differTwofold(e.stats.Step, last) {
			return err
		}
	}
	return nil
}

// tuneOnce tries the step on the pilots of one shift.
func (e *Ensemble) tuneOnce(ctx context.Context, energy Energy, tuner Sampler, shift int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	c, last := e.pilot(energy, shift), e.stats.Step
	before := c.cost.total()
	next := tuner.Tune(c, last)
	if !(next > 0) || math.IsInf(next, 0) {
		return fmt.Errorf("%w: the sampler's step size became %v", ErrDiverged, next)
	}
	cost := float64(c.cost.total()-before) / float64(c.Len())
	e.tuning.spent += cost
	e.tuning.credit -= cost
	if next < last || last < e.longestStep() {
		e.stats.Step = next
	}
	return nil
}

// longestStep is the step past which a longer one gains nothing.
func (e *Ensemble) longestStep() float64 {
	if e.shapes[0] == nil {
		return e.chart.LongestStep()
	}
	return e.chart.LongestStep() / (e.shapes[0].Narrowest * e.shapes[0].Narrowest)
}

// earn gives tuning its credit for a move that cost each chain so many evaluations. Credit is not saved up.
func (t *tuning) earn(cost float64, isThrifty bool) {
	earned := tuningShare * cost
	if !isThrifty {
		earned = max(roundCost, earned)
	}
	t.credit = min(t.credit, 0) + earned
}

// pilot is a copy of evenly spaced chains. Each shift gives other ones.
func (e *Ensemble) pilot(energy Energy, shift int) *Chains {
	c, all := &e.chains[0], e.Cloud()
	count := min(pilots, all.Len())
	c.reset(energy, e.nextKey(), e.shapes[0])
	points := c.Scratch(count * all.Dim)
	c.State, c.Length = c.Scratch(count*e.stateSize), e.stats.Length
	for i := range count {
		chain := ((2*i+1)*all.Len()/(2*count) + shift) % all.Len()
		copy(points[i*all.Dim:], all.Point(chain))
		copy(c.State[i*e.stateSize:], e.statesOf(chain, chain+1))
	}
	c.enter(points)
	return c
}

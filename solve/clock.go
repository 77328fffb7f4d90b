package solve

import (
	"context"
	"time"
)

// The shares of a time limit at which each phase must end.
const (
	coarseShare  = 0.25 // the solver, when refinement follows
	solvingShare = 0.8  // the solver, or refinement; the rest is for measuring
)

// grace is the least time that measuring gets, also after Ctrl-C. With the writing of the
// files, it keeps a run within two seconds of its limit.
const grace = time.Second

// clock shares out a time limit, which may be 0 for none.
type clock struct {
	started time.Time
	limit   time.Duration
}

func newClock(limit time.Duration) clock { return clock{time.Now(), limit} }

// until ends at a share of the limit.
func (c clock) until(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	if c.limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, c.started.Add(time.Duration(share*float64(c.limit))))
}

// forMeasuring ends at the limit, or soon after ctx does, but not before the grace is over.
func (c clock) forMeasuring(ctx context.Context) (context.Context, context.CancelFunc) {
	var deadline time.Time
	if ctx.Err() != nil || c.limit > 0 {
		deadline = time.Now().Add(grace)
	}
	if end := c.started.Add(c.limit); ctx.Err() == nil && c.limit > 0 && end.After(deadline) {
		deadline = end
	}
	measuring, cancel := context.WithCancel(context.WithoutCancel(ctx))
	if !deadline.IsZero() {
		cancel()
		measuring, cancel = context.WithDeadline(context.WithoutCancel(ctx), deadline)
	}
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return measuring, func() {
		stop()
		cancel()
	}
}

// shared is the clock of one of so many turns, which divide the time that is left for solving.
func (c clock) shared(turns int) clock {
	if c.limit == 0 {
		return c
	}
	left := time.Until(c.started.Add(time.Duration(solvingShare * float64(c.limit))))
	return newClock(max(time.Nanosecond, left/time.Duration(turns)))
}

// over reports that a share of the limit has passed.
func (c clock) over(share float64) bool {
	return c.limit > 0 && time.Since(c.started).Seconds() >= share*c.limit.Seconds()
}

package large

import (
	"context"
	"math"
	"time"
)

// span is the length of a run, as whichever ends first of its steps, its evaluations and its time. The paces fall to 0 along it.
type span struct {
	steps       int   // 0 is no limit, and likewise below
	evaluations int64 // counted from 0
	started     time.Time
	length      time.Duration
}

// within gives a span a share of the time before ctx's deadline, if it has one.
func (s span) within(ctx context.Context, share float64) span {
	if deadline, limited := ctx.Deadline(); limited {
		s.started = time.Now()
		s.length = max(1, time.Duration(share*float64(time.Until(deadline))))
	}
	return s
}

// progress runs from 0 to 1.
func (s span) progress(steps int, evaluations int64) (share float64) {
	if s.steps > 0 {
		share = float64(steps) / float64(s.steps)
	}
	return math.Min(1, max(share, s.spent(evaluations)))
}

// spent is progress without the steps, which cost the same for any number of particles.
func (s span) spent(evaluations int64) (share float64) {
	if s.evaluations > 0 {
		share = float64(evaluations) / float64(s.evaluations)
	}
	if s.length > 0 {
		share = max(share, float64(time.Since(s.started))/float64(s.length))
	}
	return share
}

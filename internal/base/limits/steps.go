package limits

import (
	"context"
	"errors"
	"fmt"
	"path"
	"runtime"
	"strings"
	"time"
)

// ForProbe is the share of the limits for a look at the payoff. It is less than usual where they allow so few pairs that each counts.
func (l *Ledger) ForProbe(usual float64) float64 {
	const fewPairs, sparing = 30_000, 0.15
	if l.Reach() < fewPairs {
		return sparing * usual
	}
	return usual
}

// Share opens a step with a share of what the current one has left. Call done to go back to that one.
func (l *Ledger) Share(ctx context.Context, share float64) (_ context.Context, done func()) {
	if l == nil {
		return ctx, func() {}
	}
	s := *l.current.Load()
	if !s.deadline.IsZero() {
		s.deadline = time.Now().Add(time.Duration(share * float64(time.Until(s.deadline))))
	}
	if s.ceiling > 0 {
		s.ceiling = max(1, l.position()+int64(share*float64(s.ceiling-l.position())))
	}
	return l.open(ctx, s)
}

// UpTo opens a step that ends once a share of the whole limits is used, and no sooner than some overtime after that.
func (l *Ledger) UpTo(ctx context.Context, share float64, overtime time.Duration) (_ context.Context, done func()) {
	s := l.whole
	if !s.deadline.IsZero() {
		s.deadline = l.started.Add(time.Duration(share*float64(s.deadline.Sub(l.started))) + overtime)
	}
	if s.ceiling > 0 {
		s.ceiling = max(1, int64(share*float64(s.ceiling)))
	}
	return l.open(ctx, s)
}

// For opens a step that goes on for a time even if ctx has ended. It keeps the cap on pairs.
func (l *Ledger) For(ctx context.Context, length time.Duration) (_ context.Context, done func()) {
	s := l.whole
	s.deadline = time.Now().Add(length)
	return l.open(context.WithoutCancel(ctx), s)
}

func (l *Ledger) open(ctx context.Context, s step) (_ context.Context, done func()) {
	if s.deadline.IsZero() {
		s.ctx, s.cancel = context.WithCancel(ctx)
	} else {
		s.ctx, s.cancel = context.WithDeadline(ctx, s.deadline)
	}
	before := l.current.Swap(&s)
	return s.ctx, func() {
		s.cancel()
		l.current.CompareAndSwap(&s, before)
	}
}

// Bug is a panic of our own, or of a solver that was registered.
type Bug struct {
	Cause string
	Place string // a file and a line
}

func (b *Bug) Error() string {
	return fmt.Sprintf("%s, at %s. This is a bug to report, with the payoff and its domains", b.Cause, b.Place)
}

// Catch turns a panic into a *Bug. It must be deferred.
func Catch(err *error) {
	cause := recover()
	if cause == nil {
		return
	}
	const skipped, deepest = 2, 16 // runtime.Callers and this function come first
	callers := make([]uintptr, deepest)
	frames := runtime.CallersFrames(callers[:runtime.Callers(skipped, callers)])
	frame, more := frames.Next()
	for more && strings.HasPrefix(frame.Function, "runtime.") {
		frame, more = frames.Next()
	}
	*err = &Bug{Cause: fmt.Sprint(cause), Place: fmt.Sprint(path.Base(frame.File), ":", frame.Line)}
}

// patience is how long a step may take to return once its context has ended, besides a call of the payoff.
const patience = 200 * time.Millisecond

// Do runs some work as a step with a share of what is left. A panic becomes a *Bug.
//
// Work that does not heed the end of its context is left behind, and Do returns the context's error. So work must share no
// memory with its caller that it could still write to.
func Do[T any](ctx context.Context, l *Ledger, share float64, work func(context.Context) (T, error)) (T, error) {
	if l == nil {
		return work(ctx)
	}
	call := time.Duration(l.Cost.Call + l.Cost.Pair)
	if l.Cost.Timed { // a piece may take three times as long as its cost says
		call = 3 * max(call, pieceTime)
	}
	ctx, done := l.Share(ctx, share)
	defer done()
	if ctx.Err() != nil {
		var none T
		return none, ctx.Err()
	}
	return await(ctx, patience+call, func() (T, error) { return work(ctx) })
}

// await gives some work so much more time once ctx has ended.
func await[T any](ctx context.Context, more time.Duration, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	finished := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() { finished <- o }()
		defer Catch(&o.err)
		o.value, o.err = work()
	}()
	var o outcome
	select {
	case o = <-finished:
	case <-ctx.Done():
		select {
		case o = <-finished:
		case <-time.After(more):
			o.err = ctx.Err()
		}
	}
	return o.value, o.err
}

// Before does some work without which there can be no answer, such as compiling the payoff. The work may open steps of its own. If it
// outlasts the time limit or ctx, the error says that the solve ended before what is named.
func Before[T any](ctx context.Context, l *Ledger, what string, work func() (T, error)) (T, error) {
	within, cancel := ctx, func() {}
	if !l.whole.deadline.IsZero() {
		within, cancel = context.WithDeadline(ctx, l.whole.deadline)
	}
	defer cancel()
	value, err := await(within, patience, work)
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		err = l.EndedBefore(ctx, what)
	}
	return value, err
}

// EndedBefore is the error of a solve that has no answer. It names the limit that ended it, or wraps ctx's error.
func (l *Ledger) EndedBefore(ctx context.Context, what string) error {
	ofTime, ofPairs := l.Used()
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("the solve was interrupted before %s (%w)", what, ctx.Err())
	case l.Capped() && (ofTime < 1 || ofPairs >= 1):
		return fmt.Errorf("there is no answer: `max-pairs` was reached before %s; raise it", what)
	}
	return fmt.Errorf("there is no answer: `time-limit` was reached before %s; raise it", what)
}

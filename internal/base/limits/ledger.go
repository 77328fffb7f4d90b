// Package limits holds a solve to its time limit and to its cap on pairs.
//
// A [Ledger] travels with the game, so every call of the payoff is counted in it. The solve is cut into steps, and each step
// gets a share of what is left. A step's context ends when its share of either limit is used.
package limits

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/papal-go/papal/internal/base/parallel"
)

// Cost is what a payoff takes, in nanoseconds.
type Cost struct {
	Call  float64 // for each call, however few its pairs
	Pair  float64
	Timed bool // it was measured on this machine, and found slow enough to matter
}

func (c Cost) String() string {
	text := fmt.Sprintf("about %v a pair", time.Duration(c.Pair))
	if c.Call > 0 {
		text = fmt.Sprintf("about %v a call and %v a pair", time.Duration(c.Call), time.Duration(c.Pair))
	}
	return text
}

// Ledger counts a solve's pairs and keeps its clock. A nil one has no limits.
//
// Any goroutine may take pairs from it. Only one may open and close its steps.
type Ledger struct {
	// Cost is set once, before the work begins.
	Cost Cost

	started time.Time
	asked   parallel.Counter
	capped  sync.Mutex // is held from checking the cap until the pairs are counted
	unused  int64      // pairs that were given up by Forfeit
	whole   step
	current atomic.Pointer[step]
}

// step is a share of the limits.
type step struct {
	ctx      context.Context
	cancel   context.CancelFunc
	deadline time.Time // zero without a time limit
	ceiling  int64     // the count of pairs at which it ends; 0 without a cap
}

// New starts the clock at a given time. A limit of 0 is none.
func New(started time.Time, timeLimit time.Duration, mostPairs int64) *Ledger {
	l := &Ledger{started: started}
	l.whole = step{ctx: context.Background(), cancel: func() {}, ceiling: mostPairs}
	if timeLimit > 0 {
		l.whole.deadline = started.Add(timeLimit)
	}
	l.current.Store(&l.whole)
	return l
}

// Part is a ledger of its own, for a game that stands in for this one or is one of its summands. It has some shares of the
// time and of the pairs that the current step has left. A share of 0 leaves the pairs without a cap.
func (l *Ledger) Part(timeShare, pairShare float64) *Ledger {
	s := l.current.Load()
	var timeLimit time.Duration
	if !s.deadline.IsZero() {
		timeLimit = max(1, time.Duration(timeShare*float64(time.Until(s.deadline))))
	}
	var mostPairs int64
	if s.ceiling > 0 && pairShare > 0 {
		mostPairs = max(1, int64(pairShare*float64(s.ceiling-l.position())))
	}
	return New(time.Now(), timeLimit, mostPairs)
}

// Elapsed is the time since the clock started.
func (l *Ledger) Elapsed() time.Duration { return time.Since(l.started) }

// Pairs is how many the payoff has been asked for.
func (l *Ledger) Pairs() int64 { return l.asked.Load() }

// Idle reports a ledger in which no step is open. So it belongs to no solve that is under way.
func (l *Ledger) Idle() bool { return l != nil && l.current.Load() == &l.whole }

// Capped reports a cap on the pairs.
func (l *Ledger) Capped() bool { return l.whole.ceiling > 0 }

func (l *Ledger) position() int64 { return l.asked.Load() + l.unused }

// Allows reports whether the current step has so many pairs left. If not, it ends the step.
func (l *Ledger) Allows(pairs int) bool {
	if l == nil {
		return true
	}
	s := l.current.Load()
	if s.ceiling > 0 && l.position()+int64(pairs) > s.ceiling {
		s.cancel()
		return false
	}
	return true
}

// Take counts some pairs that the payoff is about to be asked for, if it Allows them.
func (l *Ledger) Take(pairs int) bool {
	if l == nil {
		return true
	}
	if l.Capped() {
		l.capped.Lock()
		defer l.capped.Unlock()
	}
	if !l.Allows(pairs) {
		return false
	}
	l.asked.Add(int64(pairs))
	return true
}

// Forfeit gives up the pairs that the current step has left. A step whose pairs depend on the clock ends with it, so that
// the later steps' shares do not.
func (l *Ledger) Forfeit() { l.unused += max(0, l.current.Load().ceiling-l.position()) }

// Context is that of the current step.
func (l *Ledger) Context() context.Context {
	if l == nil {
		return context.Background()
	}
	return l.current.Load().ctx
}

// Reach is about how many more pairs the current step can pay for. It is +Inf without limits.
func (l *Ledger) Reach() float64 {
	reach := math.Inf(1)
	if l == nil {
		return reach
	}
	s := l.current.Load()
	if s.ceiling > 0 {
		reach = float64(s.ceiling - l.position())
	}
	if !s.deadline.IsZero() && l.Cost.Pair > 0 {
		reach = min(reach, float64(time.Until(s.deadline))/l.Cost.Pair)
	}
	return max(reach, 0)
}

// PairsLeft is how many more pairs the current step's cap allows.
func (l *Ledger) PairsLeft() int {
	if l == nil {
		return math.MaxInt
	}
	if s := l.current.Load(); s.ceiling > 0 {
		return int(max(0, s.ceiling-l.position()))
	}
	return math.MaxInt
}

// Calls is about how many more calls the current step has time for, however few their pairs.
func (l *Ledger) Calls() float64 {
	if l == nil || l.Cost.Call == 0 || l.current.Load().deadline.IsZero() {
		return math.Inf(1)
	}
	return max(0, float64(time.Until(l.current.Load().deadline))/l.Cost.Call)
}

// pieceTime is about the longest that work goes on without looking at the limits. A cost is known only to a factor of three.
const pieceTime = 100 * time.Millisecond

// Piece is the most pairs to ask for at once. A payoff with a long time for each call gets calls that are worth that time.
func (l *Ledger) Piece() int {
	if l == nil || l.Cost.Pair == 0 {
		return math.MaxInt32
	}
	return int(min(math.MaxInt32, max(1, max(float64(pieceTime), l.Cost.Call)/l.Cost.Pair)))
}

// Used is the share of the time limit that has passed, and the share of the cap that is spent. Each is 0 without that limit.
func (l *Ledger) Used() (ofTime, ofPairs float64) {
	if !l.whole.deadline.IsZero() {
		ofTime = float64(l.Elapsed()) / float64(l.whole.deadline.Sub(l.started))
	}
	if l.Capped() {
		ofPairs = float64(l.position()) / float64(l.whole.ceiling)
	}
	return ofTime, ofPairs
}

// Lift removes the limits once the solve is over, since its answer's energies go on computing the payoff for the caller.
func (l *Ledger) Lift() { l.current.Store(&step{ctx: context.Background()}) }

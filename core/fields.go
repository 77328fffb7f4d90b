package core

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Fields makes a game's fields by the fastest means that its payoff offers. Every
// solver and metric goes through it, so all are counted and checked alike.
type Fields struct {
	game        Game
	workers     int
	lenient     bool // lets values that are not finite through
	evaluations parallel.Counter
	failure     atomic.Pointer[error]
	// While guards is positive, someone has promised to check Err, and a failure makes
	// every field zero. That spares solvers from handling NaN in the middle of a step.
	guards atomic.Int32
	until  atomic.Pointer[context.Context]

	laidOut         [2]sync.Once
	layouts         [2]atomic.Pointer[layout]
	termEvaluations [2]parallel.Counter
	kept            [2]atomic.Pointer[[]Kept]
}

// NewFields validates the game. workers bounds the goroutines; 0 is one for each core.
func NewFields(game Game, workers int) (*Fields, error) {
	if err := game.Validate(); err != nil {
		return nil, err
	}
	if workers < 0 {
		return nil, fmt.Errorf("the number of Workers is %d; it must not be negative", workers)
	}
	return &Fields{game: game, workers: parallel.Workers(workers)}, nil
}

// Game is the game.
func (f *Fields) Game() Game { return f.game }

// Workers is the number of goroutines that work may be spread over.
func (f *Fields) Workers() int { return f.workers }

// Evaluations counts the work so far: one for each pair (x, y) at which the payoff
// was computed, with or without its gradient, and one for each point at which a
// separable payoff's factors or a table were. A gradient by differences counts its calls.
// One of a payoff's n terms counts 1/n.
func (f *Fields) Evaluations() int64 {
	total := f.evaluations.Load()
	for p := range f.layouts {
		if l := f.layouts[p].Load(); l != nil && l.terms > 0 {
			total += f.termEvaluations[p].Load() / int64(l.terms)
		}
	}
	return total
}

func (f *Fields) count(player Player, t *term, evaluations int) {
	if t.own == nil {
		f.evaluations.Add(int64(evaluations))
	} else {
		f.termEvaluations[player].Add(int64(evaluations))
	}
}

// Err is the first failure of the payoff, usually a *PayoffError. Check it before
// trusting what was computed from the fields. They are not finite where the payoff fails,
// except during a [Run] or under [Fields.Until], when a failure makes them all zero.
func (f *Fields) Err() error {
	if err := f.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (f *Fields) fail(err error) { f.failure.CompareAndSwap(nil, &err) }

// Until makes the fields give up when ctx ends or the payoff fails. They then return
// at once, with numbers that mean nothing, so check ctx and Err before using
// a result. release undoes it, and must be called before an energy is handed on.
func (f *Fields) Until(ctx context.Context) (release func()) {
	f.guards.Add(1)
	before := f.until.Swap(&ctx)
	return func() {
		f.until.Store(before)
		f.guards.Add(-1)
	}
}

func (f *Fields) interrupted() bool {
	ctx := f.until.Load()
	return ctx != nil && (*ctx).Err() != nil
}

func (f *Fields) halted() bool { return f.failure.Load() != nil && f.guards.Load() > 0 }

// catch turns a panic in the user's payoff, such as an index out of range, into a failure.
func (f *Fields) catch(values, grads []float64) {
	cause := recover()
	if cause == nil {
		return
	}
	kernel.Fill(values, math.NaN())
	kernel.Fill(grads, math.NaN())
	f.fail(
		fmt.Errorf("the payoff panicked, given %d coordinates of x and %d of y: %v", f.game.X.Dim(), f.game.Y.Dim(),
			cause),
	)
}

// Against is the player's exact field against the opponent's strategy, which must
// not change while the field is in use.
func (f *Fields) Against(player Player, opponent cloud.Cloud) *Field {
	if f.exactByTerms(player) {
		return f.againstByTerms(player, opponent)
	}
	whole := f.against(term{payoff: f.game.Payoff}, player, opponent, f.workers)
	return f.newField(player, []part{{terms: []term{whole}}})
}

// exactByTerms reports a payoff whose terms are the only fast way to compute it.
func (f *Fields) exactByTerms(player Player) bool {
	_, batched := f.game.Payoff.(Batched)
	return !batched && f.layoutOf(player).terms > 0
}

func (f *Fields) againstByTerms(player Player, opponent cloud.Cloud) *Field {
	l := f.layoutOf(player)
	return f.fill(player, l, func(i, workers int) part {
		p := part{view: l.parts[i].view}
		for _, t := range l.parts[i].terms {
			p.terms = append(p.terms, f.against(t, player, t.other.Of(opponent), workers))
		}
		return p
	})
}

// faraway is where an overflow, on an unbounded domain, is the fault of whoever
// went there and not of the payoff.
const faraway = 1e12

func (f *Fields) ranAway(player Player, point []float64) bool {
	return kernel.FirstNonFinite(point) >= 0 ||
		!f.game.Domain(player).Bounded() && kernel.Dot(point, point) > faraway*faraway
}

// blame finds the atom against which a term fails at a point, and records it.
func (f *Fields) blame(t *term, player Player, point []float64) {
	var pair, grads [2][]float64
	pair[player] = point
	grads[player], grads[player.Opponent()] = make([]float64, len(point)), make([]float64, t.atoms.Dim)
	problem := "overflows"
	for j := range t.atoms.Len() {
		pair[player.Opponent()] = t.atoms.Point(j)
		if f.ranAway(player.Opponent(), t.atoms.Point(j)) {
			f.fail(fmt.Errorf("%w: %v ran off to infinity", ErrDiverged, player.Opponent()))
			return
		}
		if v := t.payoff.Value(pair[X], pair[Y]); math.IsNaN(v) || math.IsInf(v, 0) {
			problem = fmt.Sprint("is ", v)
			break
		}
		t.payoff.Gradient(pair[X], pair[Y], grads[X], grads[Y])
		if k := kernel.FirstNonFinite(grads[player]); k >= 0 {
			problem = fmt.Sprint("has the derivative ", grads[player][k])
			break
		}
	}
	pair[player] = t.own.Lift(point, f.game.Domain(player))
	pair[player.Opponent()] = t.other.Lift(pair[player.Opponent()], f.game.Domain(player.Opponent()))
	f.fail(&PayoffError{X: pair[X], Y: pair[Y], Problem: problem})
}

package field

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Fields makes the fields of one game. It counts their evaluations, and
// records the first failure of the payoff.
type Fields struct {
	game        Game
	workers     int
	lenient     bool // lets values that are not finite through
	evaluations parallel.Counter
	failure     atomic.Pointer[error]
	guards      atomic.Int32 // the calls of Guard that have not been released
	until       atomic.Pointer[context.Context]

	laidOut         [2]sync.Once
	layouts         [2]atomic.Pointer[Layout]
	termEvaluations [2]parallel.Counter
	kept            [2]atomic.Pointer[[]Kept]
}

// New takes a valid game, and at least one worker.
func New(game Game, workers int) *Fields { return &Fields{game: game, workers: workers} }

// Lenient is a copy for looking around. It has a count of its own, and lets values that are not finite through.
func (f *Fields) Lenient() *Fields { return &Fields{game: f.game, workers: 1, lenient: true} }

// Payoff is the game's.
func (f *Fields) Payoff() *Payoff { return f.game.Payoff }

// Workers is the number of goroutines that work may be spread over.
func (f *Fields) Workers() int { return f.workers }

// Evaluations counts the work so far, as core.Fields.Evaluations defines it.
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

// Err is the first failure of the payoff.
func (f *Fields) Err() error {
	if err := f.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (f *Fields) fail(err error) { f.failure.CompareAndSwap(nil, &err) }

// Guard is a promise to check Err before release is called. Until then, a failure makes every field zero,
// which spares solvers from handling NaN in the middle of a step.
func (f *Fields) Guard() (release func()) {
	f.guards.Add(1)
	return sync.OnceFunc(func() { f.guards.Add(-1) })
}

// Until is Guard, and also makes the fields return at once after ctx has ended.
func (f *Fields) Until(ctx context.Context) (release func()) {
	unguard, before := f.Guard(), f.until.Swap(&ctx)
	return func() {
		f.until.Store(before)
		unguard()
	}
}

// Recount sets the count of evaluations back to an earlier one.
func (f *Fields) Recount(earlier int64) { f.evaluations.Add(earlier - f.Evaluations()) }

// context is that of Until, or else that of the solve's current step.
func (f *Fields) context() context.Context {
	if ctx := f.until.Load(); ctx != nil {
		return *ctx
	}
	return f.game.Ledger.Context()
}

// Interrupted reports that the fields' context has ended.
func (f *Fields) Interrupted() bool { return f.context().Err() != nil }

// take counts some evaluations of a term, if the cap on pairs allows them. Blocks take theirs call by call.
func (f *Fields) take(player Player, t *term, evaluations int) bool {
	pairs := evaluations
	if l := f.layouts[player].Load(); l != nil && t.own != nil {
		pairs = (evaluations + l.terms - 1) / l.terms
	}
	if (t.payoff.Blocks == nil || t.form() == FormMoments) && !f.game.Ledger.Take(pairs) {
		return false
	}
	f.count(player, t, evaluations)
	return true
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
	const message = "the payoff panicked, given %d coordinates of x and %d of y: %v"
	f.fail(fmt.Errorf(message, f.game.domain(X).Dim(), f.game.domain(Y).Dim(), cause))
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
	return f.game.Payoff.Field == nil && f.LayoutOf(player).terms > 0
}

func (f *Fields) againstByTerms(player Player, opponent cloud.Cloud) *Field {
	l := f.LayoutOf(player)
	return f.fill(player, l, func(i, workers int) part {
		p := part{view: l.parts[i].view}
		for _, t := range l.parts[i].terms {
			p.terms = append(p.terms, f.against(t, player, t.other.Of(opponent), workers))
		}
		return p
	})
}

// faraway is a distance that no sound run reaches. An overflow beyond it is
// blamed on a diverging solver, and not on the payoff.
const faraway = 1e12

func (f *Fields) ranAway(player Player, point []float64) bool {
	return kernel.FirstNonFinite(point) >= 0 ||
		!f.game.domain(player).Bounded() && kernel.Dot(point, point) > faraway*faraway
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
			f.fail(fmt.Errorf("%w: %v ran off to infinity", check.ErrDiverged, player.Opponent()))
			return
		}
		if !f.game.Ledger.Take(1 + callsForPair(t.payoff, len(point)+t.atoms.Dim, point, point)) {
			problem = "is not finite against one of the opponent's atoms, and perhaps"
			break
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
	pair[player] = t.own.Lift(point, f.game.domain(player))
	pair[player.Opponent()] = t.other.Lift(pair[player.Opponent()], f.game.domain(player.Opponent()))
	f.fail(f.game.Failure(pair[X], pair[Y], problem))
}

package core

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/cubic"
	"github.com/papal-go/papal/internal/kernel"
)

// WholeHistory, as a budget, keeps every atom. That is the paper's algorithm, and
// T steps then cost T².
const WholeHistory = -1

// HistoryConfig says how a History is stored. A separable payoff needs none of it.
type HistoryConfig struct {
	// Budget is B, the number of atoms that the history is thinned to. 0 is 1,024.
	// Under a table on a box or a torus, up to three times as many gather between thinnings.
	Budget int
	// TableError is the root-mean-square error, in units of the payoff, allowed to a
	// tabulated field. With 0, or when no grid is that accurate, nothing is tabulated.
	TableError float64
	// Queries is about how many points are evaluated between one Add and the next. A
	// table is used only if filling it costs less than they would.
	Queries int
	Seed    uint64
}

const defaultBudget = 1024

// History is a player's field against a running mixture of the opponent's strategies.
type History struct {
	fields *Fields
	player Player
	budget int
	grid   *cubic.Grid
	key    kernel.Key
	draws  int
	past   *Field // of the mixture
	latest *Field // of the strategy added last
}

// NewHistory starts a history whose field is zero.
func (f *Fields) NewHistory(player Player, config HistoryConfig) *History {
	h := &History{fields: f, player: player, budget: cmp.Or(config.Budget, defaultBudget), key: kernel.Key(config.Seed)}
	if h.budget < 0 {
		h.budget = math.MaxInt
	}
	if _, separable := f.game.Payoff.(Separable); !separable && config.TableError > 0 {
		h.grid = f.chooseGrid(player, config.TableError, config.Queries*freshShare, h.nextKey())
	}
	h.past = &Field{fields: f, player: player}
	return h
}

// Add makes the mixture (1−share)·mixture + share·opponent, and returns its field.
// It keeps no reference to the opponent's memory.
func (h *History) Add(opponent cloud.Cloud, share float64) *Field {
	h.latest = h.snapshot(h.fields.game.Payoff, opponent)
	h.past = h.leaning(share)
	return h.past
}

// leaning is the field that adding the latest strategy (again) would give.
func (h *History) leaning(share float64) *Field {
	sum := h.combine(1-share, h.past, share, h.latest)
	if len(sum.terms) == 2 {
		sum.terms = []term{merge(sum.terms[0], sum.terms[1])}
	}
	// Where a table covers the whole domain, only SGLD reads the atoms, so they may pile up.
	covered := h.grid != nil && h.fields.game.Domain(h.player).Bounded()
	if atoms := &sum.terms[0].atoms; !covered || atoms.Len()/3 > h.budget {
		*atoms = atoms.ThinOn(h.fields.workers, h.budget, uint64(h.nextKey()))
	}
	return sum
}

// faithful reports that thinning costs the field next to nothing. Otherwise each step's
// error stays for about 1/(1−μ) steps.
func (h *History) faithful() bool {
	game := h.fields.game
	_, separable := game.Payoff.(Separable)
	return separable || h.grid != nil || h.budget == math.MaxInt || game.Domain(h.player.Opponent()).Dim() == 1
}

func (h *History) nextKey() kernel.Key {
	h.draws++
	return h.key.With(h.draws)
}

// freshShare: a table is filled from one part in freshShare of the budget. Sorted,
// so few atoms still carry less error than the particles that they stand for.
const freshShare = 4

// snapshot is the field of one strategy, in memory of its own.
func (h *History) snapshot(payoff Payoff, opponent cloud.Cloud) *Field {
	if _, separable := payoff.(Separable); !separable {
		if h.grid != nil {
			opponent = opponent.ThinOn(h.fields.workers, max(1, h.budget/freshShare), uint64(h.nextKey()))
		}
		opponent = opponent.Clone()
	}
	v := &Field{fields: h.fields, player: h.player, terms: []term{h.fields.newTerm(payoff, h.player, opponent)}}
	if h.grid != nil {
		return v.tabulated(h.grid)
	}
	return v
}

// combine is a·u + b·v, with their terms side by side. Only u may be the zero field.
func (h *History) combine(a float64, u *Field, b float64, v *Field) *Field {
	sum := &Field{fields: h.fields, player: h.player, grid: h.grid, terms: slices.Concat(u.terms, v.terms)}
	for i := range sum.terms {
		if i < len(u.terms) {
			sum.terms[i].scale *= a
		} else {
			sum.terms[i].scale *= b
		}
	}
	sum.table = slices.Clone(v.table)
	if u.table != nil {
		kernel.Axpby(sum.table, a, u.table, b, v.table)
	} else {
		kernel.Scale(sum.table, b)
	}
	return sum
}

// merge makes one term of two that share a payoff and have no negative scale.
func merge(s, t term) term {
	if t.moments == nil {
		return term{
			payoff: t.payoff,
			atoms:  cloud.Mix(s.atoms, t.atoms, t.scale/(s.scale+t.scale)),
			scale:  s.scale + t.scale,
		}
	}
	moments := make([]float64, len(t.moments))
	kernel.Axpby(moments, s.scale, s.moments, t.scale, t.moments)
	return term{payoff: t.payoff, atoms: t.atoms, moments: moments, scale: 1}
}

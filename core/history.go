package core

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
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
	layout *layout
	budget int
	plan   *Field // whose parts have their grids, or nil for none
	key    kernel.Key
	draws  int
	past   *Field // of the mixture
	latest *Field // of the strategy added last
}

// NewHistory starts a history whose field is zero. A [Summed] payoff is kept term by term.
func (f *Fields) NewHistory(player Player, config HistoryConfig) *History {
	return f.newHistory(player, f.layoutOf(player), config)
}

func (f *Fields) newHistory(player Player, l *layout, config HistoryConfig) *History {
	h := &History{fields: f, player: player, layout: l, key: kernel.Key(config.Seed)}
	h.budget = cmp.Or(config.Budget, defaultBudget)
	if h.budget < 0 {
		h.budget = math.MaxInt
	}
	key := h.nextKey()
	h.plan = f.fill(player, l, func(i, workers int) part {
		p := l.parts[i]
		if p.terms[0].form() == FormAtoms && config.TableError > 0 {
			p.grid = f.chooseGrid(player, p, config.TableError, config.Queries*freshShare, key, workers)
		}
		return p
	})
	f.kept[player].Store(new(describe(player, h.plan.parts)))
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
	key := h.nextKey()
	return h.fields.fill(h.player, h.layout, func(i, workers int) part {
		count := len(h.latest.parts[i].terms)
		sum := combine(1-share, h.past, share, h.latest, i)
		for k, newer := range sum.terms[count:] {
			sum.terms[k] = merge(sum.terms[k], newer)
		}
		sum.terms = sum.terms[:count]
		for k := range sum.terms {
			h.thin(&sum.terms[k], sum.grid != nil, key.With(i).With(k), workers)
		}
		return sum
	})
}

// thin keeps a term within the budget. Under a table only SGLD and stray points read the atoms.
// So there they may pile up, unless a whole payoff's stray points could be many.
func (h *History) thin(t *term, tabulated bool, key kernel.Key, workers int) {
	budget := h.budget
	if tabulated {
		budget = h.budgetUnderTable(t)
	}
	mayPile := tabulated && (t.own != nil || h.fields.game.Domain(h.player).Bounded())
	if !mayPile || t.atoms.Len()/3 > budget {
		t.atoms = t.atoms.ThinOn(workers, budget, uint64(key))
	}
}

// budgetUnderTable is less for one of many terms whose atoms lie on a line, where sorting loses least.
func (h *History) budgetUnderTable(t *term) int {
	const lineShare = 2
	if len(t.other) == 1 && h.budget < math.MaxInt {
		return max(1, h.budget/lineShare)
	}
	return h.budget
}

// faithful reports that thinning costs the field next to nothing. Otherwise each step's
// error stays for about 1/(1−μ) steps.
func (h *History) faithful() bool {
	opponentDim := h.fields.game.Domain(h.player.Opponent()).Dim()
	for i, p := range h.layout.parts {
		for _, t := range p.terms {
			if t.form() == FormAtoms && h.plan.parts[i].grid == nil && t.other.Dim(opponentDim) > 1 {
				return h.budget == math.MaxInt
			}
		}
	}
	return true
}

func (h *History) nextKey() kernel.Key {
	h.draws++
	return h.key.With(h.draws)
}

// freshShare: a table is filled from one part in freshShare of the budget. Sorted,
// so few atoms still carry less error than the particles that they stand for.
const freshShare = 4

// snapshot is the field of one strategy, in memory of its own. whole stands for a payoff that
// is not taken term by term.
func (h *History) snapshot(whole Payoff, opponent cloud.Cloud) *Field {
	f, key := h.fields, h.nextKey()
	return f.fill(h.player, h.layout, func(i, workers int) part {
		p := part{view: h.layout.parts[i].view}
		for k, t := range h.layout.parts[i].terms {
			if t.own == nil {
				t.payoff = whole
			}
			seen := t.other.Of(opponent)
			if h.plan.parts[i].grid != nil {
				fresh := max(1, h.budgetUnderTable(&t)/freshShare)
				seen = seen.ThinOn(workers, fresh, uint64(key.With(i).With(k)))
			}
			if t.form() == FormAtoms {
				seen = seen.Clone()
			}
			p.terms = append(p.terms, f.against(t, h.player, seen, workers))
		}
		return f.tabulated(h.player, p, h.plan.parts[i].grid, workers)
	})
}

// combine is part i of a·u + b·v, with their terms side by side. A nil u is zero.
func combine(a float64, u *Field, b float64, v *Field, i int) part {
	var older part
	if u != nil {
		older = u.parts[i]
	}
	sum := v.parts[i]
	sum.terms = slices.Concat(older.terms, sum.terms)
	for k := range sum.terms {
		if k < len(older.terms) {
			sum.terms[k].scale *= a
		} else {
			sum.terms[k].scale *= b
		}
	}
	sum.table = slices.Clone(sum.table)
	if older.table != nil {
		kernel.Axpby(sum.table, a, older.table, b, sum.table)
	} else {
		kernel.Scale(sum.table, b)
	}
	return sum
}

// merge makes one term of two that share a payoff and have no negative scale.
func merge(s, t term) term {
	if s.scale == 0 {
		return t
	}
	merged := t
	merged.scale = s.scale + t.scale
	switch t.form() {
	case FormAtoms:
		merged.atoms = cloud.Mix(s.atoms, t.atoms, t.scale/merged.scale)
	case FormMoments:
		merged.moments, merged.scale = make([]float64, len(t.moments)), 1
		kernel.Axpby(merged.moments, s.scale, s.moments, t.scale, t.moments)
	}
	return merged
}

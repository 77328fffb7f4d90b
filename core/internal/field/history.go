package field

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// HistoryConfig is documented as core.HistoryConfig.
type HistoryConfig struct {
	Budget     int
	TableError float64
	Queries    int
	Seed       uint64
}

// DefaultBudget is about as many atoms as a player has particles, so thinning adds little to their noise.
const DefaultBudget = 1024

// History is a player's field against a running mixture of the opponent's strategies.
type History struct {
	fields *Fields
	player Player
	layout *Layout
	budget int
	plan   *Field // whose parts have their grids, or nil for none
	key    kernel.Key
	draws  int
	past   *Field // of the mixture
	latest *Field // of the strategy added last
}

// NewHistory starts a history whose field is zero.
func (f *Fields) NewHistory(player Player, l *Layout, config HistoryConfig) *History {
	h := &History{fields: f, player: player, layout: l, key: kernel.Key(config.Seed)}
	h.budget = cmp.Or(config.Budget, DefaultBudget)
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

// leaning is the field of (1−share)·mixture + share·latest strategy. The
// history does not change.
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

// thin reduces a term's atoms to the budget. A term with a table needs its
// atoms only for SGLD and for points beyond the table. Where such points are
// rare, thinning waits until there are three times too many atoms.
func (h *History) thin(t *term, tabulated bool, key kernel.Key, workers int) {
	budget := h.budget
	if tabulated {
		budget = h.budgetUnderTable(t)
	}
	mayPile := tabulated && (t.own != nil || h.fields.game.domain(h.player).Bounded())
	if !mayPile || t.atoms.Len()/3 > budget {
		t.atoms = t.atoms.ThinOn(workers, budget, uint64(key))
	}
}

// budgetUnderTable is the budget of a term that has a table. It is halved if
// the term sees one scalar of the opponent, since atoms on a line lose least
// to thinning.
func (h *History) budgetUnderTable(t *term) int {
	// Thinning on a line is stratified, so half the atoms lose next to nothing.
	const lineShare = 2
	if len(t.other) == 1 && h.budget < math.MaxInt {
		return max(1, h.budget/lineShare)
	}
	return h.budget
}

// Faithful reports that thinning costs the field next to nothing, because
// every term has moments, a table or atoms on a line. Otherwise the error of
// each thinning stays for about 1/(1−μ) steps.
func (h *History) Faithful() bool {
	opponentDim := h.fields.game.domain(h.player.Opponent()).Dim()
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

// freshShare says how far a new strategy is thinned before a table is filled
// from it: to a quarter of the budget. Thinning is stratified, so that adds
// less error than the particles already have.
const freshShare = 4

// snapshot is the field of one strategy, and shares no memory with it. If the
// payoff is not split into terms, whole is used in its place. That is how
// stochastic PAPAL passes a batch.
func (h *History) snapshot(whole *Payoff, opponent cloud.Cloud) *Field {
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
	if s.scale == 0 || len(s.moments) != len(t.moments) { // a cap on pairs has refused one's moments, and so ended the run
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

package core

import (
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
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

// History is a player's field against a running mixture of the opponent's strategies.
type History field.History

// NewHistory starts a history whose field is zero. A [Summed] payoff is kept term by term.
func (f *Fields) NewHistory(player Player, config HistoryConfig) *History {
	return (*History)(f.inner.NewHistory(player.inner(), f.inner.LayoutOf(player.inner()), field.HistoryConfig(config)))
}

// Add makes the mixture (1−share)·mixture + share·opponent, and returns its field.
// It keeps no reference to the opponent's memory.
func (h *History) Add(opponent cloud.Cloud, share float64) *Field {
	return (*Field)((*field.History)(h).Add(opponent, share))
}

// Form is how a history keeps a term.
type Form string

// The forms. Only the last loses accuracy as the history grows.
const (
	FormDirect  Form = "direct"  // the term does not depend on the opponent, and has no history
	FormMoments Form = "moments" // it is a sum of products, and needs only some means
	FormTable   Form = "table"   // it sees one or two scalars, and is interpolated over them
	FormAtoms   Form = "atoms"   // it is summed over a thinned history
)

// Kept is the terms of a player's field that have one form.
type Kept struct {
	Player string `json:"player"`
	Form   Form   `json:"form"`
	Terms  int    `json:"terms"`
	// Over names the scalars that those terms see. It is empty where the payoff is taken whole.
	Over []string `json:"over,omitempty"`
}

// Forms says how the latest histories keep the payoff. It leaves out terms that a player cannot affect.
func (f *Fields) Forms() (all []Kept) {
	for _, kept := range f.inner.Forms() {
		all = append(all, Kept{kept.Player, Form(kept.Form), kept.Terms, kept.Over})
	}
	return all
}

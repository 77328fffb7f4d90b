package core

import (
	"github.com/papal-go/papal/internal/space/split"
)

// layout is how a player's field is put together.
type layout struct {
	parts  []part // with terms that have no atoms yet
	groups []split.Group
	places []split.Place // of each part
	terms  int           // 0 where the payoff is taken whole
}

func (f *Fields) wholeLayout(player Player) *layout {
	return &layout{
		parts:  []part{{terms: []term{{payoff: f.game.Payoff}}}},
		groups: []split.Group{{Prior: f.game.Prior(player)}},
		places: []split.Place{{}},
	}
}

// layoutOf takes the payoff term by term, where that gains anything.
func (f *Fields) layoutOf(player Player) *layout {
	f.laidOut[player].Do(func() {
		l := f.layoutByTerms(player)
		_, separable := f.game.Payoff.(Separable)
		if l == nil || separable && len(l.groups) == 1 {
			l = f.wholeLayout(player)
		}
		f.layouts[player].Store(l)
	})
	return f.layouts[player].Load()
}

func (f *Fields) layoutByTerms(player Player) *layout {
	summed, ok := f.game.Payoff.(Summed)
	if _, bilinear := f.game.Payoff.(Bilinear); !ok || bilinear {
		return nil
	}
	terms := Sum(summed.Terms(player))
	if err := terms.validate(f.game); err != nil {
		f.fail(err)
		return nil
	}
	if len(terms) == 0 {
		return nil
	}
	type partKey struct {
		view      string
		fromAtoms bool // such terms may share a table; the others are exact and as cheap
	}
	l, homes := &layout{terms: len(terms)}, map[partKey]int{}
	var views []split.View
	for _, given := range terms {
		t := term{payoff: given.Payoff, own: given.view(player), other: given.view(player.Opponent())}
		key := partKey{t.own.Key(), t.form() == FormAtoms}
		if _, seen := homes[key]; !seen {
			homes[key] = len(l.parts)
			l.parts = append(l.parts, part{view: t.own})
			views = append(views, t.own)
		}
		home := &l.parts[homes[key]]
		home.terms = append(home.terms, t)
	}
	l.groups, l.places = split.Groups(f.game.Prior(player), views)
	return l
}

// Groups is the sizes of the groups of a player's variables that share no term. Its energies
// are sums over those. It is nil where the payoff is taken whole.
func (f *Fields) Groups(player Player) (sizes []int) {
	l := f.layoutOf(player)
	if l.terms == 0 {
		return nil
	}
	for _, group := range l.groups {
		sizes = append(sizes, group.Prior.Domain.Dim())
	}
	return sizes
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

// Forms is how the histories that were made last keep the payoff, leaving out terms that a
// player cannot affect.
func (f *Fields) Forms() (all []Kept) {
	for p := range f.kept {
		if kept := f.kept[p].Load(); kept != nil {
			all = append(all, *kept...)
		}
	}
	return all
}

func describe(player Player, parts []part) (all []Kept) {
	for _, form := range []Form{FormDirect, FormMoments, FormTable, FormAtoms} {
		kept := Kept{Player: player.String(), Form: form}
		for _, p := range parts {
			before := kept.Terms
			for _, t := range p.terms {
				if p.formOf(t) == form && !p.view.IsBlind() {
					kept.Terms++
				}
			}
			if kept.Terms > before && p.view != nil {
				kept.Over = append(kept.Over, p.view.Text(player.String()))
			}
		}
		if kept.Terms > 0 {
			all = append(all, kept)
		}
	}
	return all
}

func (p part) formOf(t term) Form {
	if p.grid != nil {
		return FormTable
	}
	return t.form()
}

package field

import (
	"github.com/papal-go/papal/internal/space/split"
)

// Layout says which terms make up a player's field, and which groups of its
// variables share no term.
type Layout struct {
	parts  []part // with terms that have no atoms yet
	Groups []split.Group
	places []split.Place // of each part
	terms  int           // 0 where the payoff is taken whole
}

// WholeLayout takes the payoff as one term, with all of the player's variables
// in one group.
func (f *Fields) WholeLayout(player Player) *Layout {
	return &Layout{
		parts:  []part{{terms: []term{{payoff: f.game.Payoff}}}},
		Groups: []split.Group{{Prior: f.game.Priors[player]}},
		places: []split.Place{{}},
	}
}

// LayoutOf takes the payoff term by term, where that gains anything.
func (f *Fields) LayoutOf(player Player) *Layout {
	f.laidOut[player].Do(func() {
		l := f.layoutByTerms(player)
		separable := f.game.Payoff.Moments != nil
		if l == nil || separable && len(l.Groups) == 1 {
			l = f.WholeLayout(player)
		}
		f.layouts[player].Store(l)
	})
	return f.layouts[player].Load()
}

func (f *Fields) layoutByTerms(player Player) *Layout {
	if f.game.Payoff.Terms == nil || f.game.Payoff.Bilinear {
		return nil
	}
	terms, err := f.game.Payoff.Terms(player)
	if err != nil {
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
	l, homes := &Layout{terms: len(terms)}, map[partKey]int{}
	var views []split.View
	for _, given := range terms {
		t := term{payoff: given.Payoff, own: given.Views[player], other: given.Views[player.Opponent()]}
		key := partKey{t.own.Key(), t.form() == FormAtoms}
		if _, seen := homes[key]; !seen {
			homes[key] = len(l.parts)
			l.parts = append(l.parts, part{view: t.own})
			views = append(views, t.own)
		}
		home := &l.parts[homes[key]]
		home.terms = append(home.terms, t)
	}
	l.Groups, l.places = split.Groups(f.game.Priors[player], views)
	return l
}

// Groups is the sizes of the groups of LayoutOf, or nil where the payoff is
// taken whole.
func (f *Fields) Groups(player Player) (sizes []int) {
	l := f.LayoutOf(player)
	if l.terms == 0 {
		return nil
	}
	for _, group := range l.Groups {
		sizes = append(sizes, group.Prior.Domain.Dim())
	}
	return sizes
}

package field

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

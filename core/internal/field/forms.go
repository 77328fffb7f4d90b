package field

// Form is a core.Form, which says what each means.
type Form string

// The forms.
const FormDirect, FormMoments, FormTable, FormAtoms Form = "direct", "moments", "table", "atoms"

// Kept is a core.Kept.
type Kept struct {
	Player string
	Form   Form
	Terms  int
	Over   []string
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

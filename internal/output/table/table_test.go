package table

import "testing"

func TestGuardStopsFormulasAndIsUndone(t *testing.T) {
	for cell, want := range map[string]string{"=1+1": "'=1+1", "-x^2": "'-x^2", "-1.5": "-1.5", "'a": "''a", "": ""} {
		if got := Guard(cell); got != want || Unguard(got) != cell {
			t.Errorf("%q became %q", cell, got)
		}
	}
}

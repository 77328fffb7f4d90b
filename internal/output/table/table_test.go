package table

import (
	"strings"
	"testing"
)

func TestGuardStopsFormulasAndIsUndone(t *testing.T) {
	for cell, want := range map[string]string{"=1+1": "'=1+1", "-x^2": "'-x^2", "-1.5": "-1.5", "'a": "''a", "": ""} {
		if got := Guard(cell); got != want || Unguard(got) != cell {
			t.Errorf("%q became %q", cell, got)
		}
	}
}

func TestWideCharactersLineUpAndCellsStayText(t *testing.T) {
	var text strings.Builder
	if err := Terminal(&text, []string{"step_size", "n"}, [][]string{{"博弈论", "007"}, {"λ2", "1e3"}}); err != nil {
		t.Fatal(err)
	}
	for _, line := range []string{"│ step_size │ n   │", "│ 博弈论    │ 007 │", "│ λ2        │ 1e3 │"} {
		if !strings.Contains(text.String(), line) {
			t.Errorf("the table lacks %q:\n%s", line, &text)
		}
	}
}

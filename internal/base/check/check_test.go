package check

import "testing"

func TestParseWhole(t *testing.T) {
	for text, want := range map[string]int64{"1e3": 1000, "2.5E1": 25, "-1": -1, "9007199254740993": 9007199254740993} {
		if got, err := ParseWhole(text); got != want || err != nil {
			t.Errorf("%s was read as %d, with the error %v", text, got, err)
		}
	}
	for _, text := range []string{"1.5", "1e30", "nan", "inf", ""} {
		if got, err := ParseWhole(text); err == nil {
			t.Errorf("%q was read as %d", text, got)
		}
	}
}

func TestNearest(t *testing.T) {
	for name, want := range map[string]string{"gna": "gan", "MALA": "mala", "zzzzzz": ""} {
		if got := Nearest(name, []string{"mala", "gan", "gda"}); got != want {
			t.Errorf("the nearest to %s is %q, want %q", name, got, want)
		}
	}
}

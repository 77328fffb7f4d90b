package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest is the choice closest to name, or "" if none is close.
func Nearest(name string, choices []string) string {
	best, least := "", 2*max(2, len(name)/3)+2
	if len(name) > 100 {
		return ""
	}
	for _, choice := range choices {
		d := 2 * levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(choice))
		sorted := func(s string) []byte { return slices.Sorted(slices.Values([]byte(s))) }
		if d == 4 && slices.Equal(sorted(name), sorted(choice)) {
			d = 1 // two letters swapped
		}
		if name != "" && !strings.HasPrefix(choice, strings.ToLower(name[:1])) {
			d++ // people seldom get the first letter wrong
		}
		if d < least {
			best, least = choice, d
		}
	}
	return best
}

// Unknown is an error such as: unknown solver "papl" (did you mean papal?); choose from papal, wfr-da.
func Unknown(kind, name string, choices []string) error {
	hint := ""
	if nearest := Nearest(name, choices); nearest != "" {
		hint = fmt.Sprintf(" (did you mean %s?)", nearest)
	}
	return fmt.Errorf("unknown %s %.60q%s; choose from %s", kind, name, hint, strings.Join(choices, ", "))
}

package solvers

import (
	"slices"

	"github.com/papal-go/papal/solve"
)

// refinedEntrant is the one entrant that is no solver of its own: papal, and then refinement.
const refinedEntrant = "papal-refined"

// entrantNames is every registered solver, with refined PAPAL beside its two other forms.
func entrantNames() []string { return slices.Insert(solve.MethodNames(), 2, refinedEntrant) }

func entrantNamed(name string) (solve.Method, error) {
	if name != refinedEntrant {
		return solve.LookupMethod(name)
	}
	papal, err := solve.LookupMethod("papal")
	return papal.Refined(), err
}

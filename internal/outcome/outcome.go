// Package outcome holds the errors that give a run a status of its own. Solvers return
// them and the sweep engine reads them, and neither imports the other.
package outcome

import "errors"

// Packages core and sampler export these, and document them.
var (
	ErrDiverged      = errors.New("diverged")
	ErrNotApplicable = errors.New("not applicable")
)

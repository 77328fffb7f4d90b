package check

import (
	"context"
	"errors"
)

// These give a run a status of its own. Solvers return them and the study engine reads
// them, and neither imports the other. Packages core and sampler export and document them.
var (
	ErrDiverged      = errors.New("diverged")
	ErrNotApplicable = errors.New("not applicable")
)

// Interrupted is the error of a command that stopped at Ctrl-C, with what it saved.
type Interrupted string

func (e Interrupted) Error() string { return "interrupted; " + string(e) }
func (Interrupted) Unwrap() error   { return context.Canceled }

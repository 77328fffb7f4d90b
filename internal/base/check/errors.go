package check

import (
	"context"
	"errors"
	"fmt"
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

// ErrNoEquilibrium is the kind of divergence that is the game's fault, and no solver's.
var ErrNoEquilibrium = fmt.Errorf("%w: there is no equilibrium", ErrDiverged)

// NoEquilibrium is the error of a regularised game in which a player's best reply has no finite mass.
func NoEquilibrium(player string) error {
	return fmt.Errorf("%w, and the game runs off to infinity, since %s gains as much as "+
		"λ1·|%[2]s|² or more by going far out; bound its domain, or raise λ1", ErrNoEquilibrium, player)
}

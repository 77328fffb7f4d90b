package solve

import (
	"cmp"
	"errors"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
)

// Options are the flags of "papal solve". The zero value works: whatever is zero or nil
// is chosen from the game.
type Options struct {
	// Solver is a name from [MethodNames]. "" is papal.
	Solver string
	// Settings are the solver's own, such as Particles.Is(500). One that it has no use
	// for is dropped with a note.
	Settings []Choice
	// Lambda1 and Lambda2 replace the game's. If the solver or the domain needs a
	// regularised game and this is none, they are picked, with a note.
	Lambda1, Lambda2 *float64
	// Refine has finishing methods follow the solver: an unregularised answer becomes sparse and exact, and a
	// regularised one in up to two variables a player is solved on grids. nil leaves that to the plan, which refines only
	// papal's answers, since a comparison needs a rival's own.
	Refine *bool
	// Start holds strategies for every stage to begin from, by core.Player. Either may be empty.
	Start [2]cloud.Cloud
	// Local solves a game on unbounded domains without λs, as suits a network. Best responses are then sought only from the
	// players' own atoms.
	Local bool
	// Tolerance is the exploitability or gap to stop at, in the payoff's units.
	Tolerance float64
	// MaxEvaluations stops the solver. With 0 there is a budget that suits the game,
	// unless Steps, Tolerance or TimeLimit says how long to go on.
	MaxEvaluations int64
	// MaxPairs is a hard cap on the pairs that the payoff is asked for, with those of every probe and measure.
	// A solve with a cap runs on one worker. 0 is no cap.
	MaxPairs int64
	// Evaluations, if not "", is a file that keeps each pair of a fitted model as it arrives. A solve goes on from those that it holds.
	Evaluations string
	// TimeLimit bounds the whole call.
	TimeLimit time.Duration
	// Seed decides all randomness. The command's default is 1.
	Seed uint64
	// Workers bounds the goroutines; 0 is one for each core. It changes no result.
	Workers int

	// Note, if not nil, is told at once of each note that the summary will have.
	Note func(string)
	// Progress, if not nil, is called after each step, from one goroutine at a time.
	Progress func(Checkpoint)
}

// ErrInvalid marks an error as the fault of a Problem or of the Options.
var ErrInvalid = errors.New("invalid")

type invalidError struct{ error }

func (e invalidError) Unwrap() []error { return []error{e.error, ErrInvalid} }

// invalid marks an error, unless it is the payoff's or a limit's.
func invalid(err error) error {
	if _, ofPayoff := errors.AsType[*core.PayoffError](err); err == nil || ofPayoff || isOfLimit(err) {
		return err
	}
	return invalidError{err}
}

// maxWorkers is more than any machine has cores, so a larger number is a mistake.
const maxWorkers = 4096

func (o Options) validate() error {
	return cmp.Or(
		check.NonNegative("`lambda1`", *cmp.Or(o.Lambda1, new(0.0))),
		check.NonNegative("`lambda2`", *cmp.Or(o.Lambda2, new(0.0))),
		check.NonNegative("`tol`", o.Tolerance),
		check.NonNegative("`max-evaluations`", o.MaxEvaluations),
		check.NonNegative("`max-pairs`", o.MaxPairs),
		check.NonNegative("`time-limit`", o.TimeLimit.Seconds()),
		check.Between("`workers`", o.Workers, 0, maxWorkers),
	)
}

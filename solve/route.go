package solve

import (
	"cmp"
	"context"
	"errors"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/limits"
)

// Leg is one stage of a solve's route.
type Leg struct {
	Stage       string  `json:"stage"`
	Why         string  `json:"why"`
	Evaluations int64   `json:"evaluations"` // those of the method itself
	Pairs       int64   `json:"pairs"`       // that the payoff was asked for, with those of the stage's checkpoints
	Seconds     float64 `json:"seconds"`
	Outcome     Outcome `json:"outcome"`
	Detail      string  `json:"detail,omitempty"`
}

// Outcome says how a stage ended.
type Outcome string

// The outcomes, from the best to the worst.
const (
	Settled    Outcome = "settled"   // it reached its own tolerance
	Finished   Outcome = "finished"  // it did all that it was asked to
	Rejected   Outcome = "rejected"  // it had settled by its own measure, but the judge wanted more
	GaveUp     Outcome = "gave-up"   // it could make no more progress
	OverBudget Outcome = "budget"    // it spent its evaluations
	CutShort   Outcome = "cut-short" // its share of the time or of the pairs was used, or the context ended
	Failed     Outcome = "failed"    // it diverged, or turned out not to apply
	Bug        Outcome = "bug"       // it panicked
)

var outcomes = []Outcome{Settled, Finished, Rejected, GaveUp, OverBudget, CutShort, Failed, Bug}

func outcomeOf(found candidate, err error) (_ Outcome, detail string) {
	_, isBug := errors.AsType[*limits.Bug](err)
	switch {
	case isBug:
		return Bug, err.Error()
	case isOfLimit(err):
		return CutShort, ""
	case err != nil:
		return Failed, err.Error()
	case found.inner != nil:
		return Finished, found.detail
	}
	byStop := map[core.Stop]Outcome{
		core.StopTolerance: Settled,
		core.StopStalled:   GaveUp,
		core.StopBudget:    OverBudget,
		core.StopCancelled: CutShort,
	}
	return cmp.Or(byStop[found.Stop], Finished), found.detail
}

// isOfLimit reports an error that only says that a step's context has ended. A payoff's own error never is one, whatever it wraps.
func isOfLimit(err error) bool { return err == context.Canceled || err == context.DeadlineExceeded }

// unlessOfLimit drops such an error.
func unlessOfLimit(err error) error {
	if isOfLimit(err) {
		return nil
	}
	return err
}

// isOfMethod reports an error that another method need not meet.
func isOfMethod(err error) bool {
	return errors.Is(err, core.ErrNotApplicable) || errors.Is(err, core.ErrDiverged) && !errors.Is(err, check.ErrNoEquilibrium)
}

package solve

import (
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/game/finish"
)

// plan lists the stages that a solve may run, in order. The loop passes over those that do not apply to the game, and stops
// as soon as an answer is accepted.
func (j *job) plan() []stage {
	stages := []stage{givenStart}
	if j.isOpen() {
		stages = append(stages, linearProgram)
	}
	// The reductions turn the game into easier ones, each of which gets a plan of its own.
	stages = append(stages, series(), spreadGrid(), fittedPayoff(), fittedField(), summands())
	if j.isOpen() && j.Large() {
		return append(stages, j.largePlan()...)
	}

	if j.isLean() {
		return append(stages, leanRun)
	}

	secondOrder := []stage{finishing(finish.ConvexPlayer), onManySides(finishing(finish.DoubleOracle)), finishing(finish.Newton), grids}
	if j.isOpen() { // the methods that need little or no start come first
		stages = append(stages, finishing(finish.Matrix), quantalResponse, coarseGrid, briefRun(secondOrder))
		stages = append(stages, secondOrder...)
		stages = append(stages, onWholeNumbers(finishing(finish.DoubleOracle)))
	}

	stages = append(stages, fullRun(j))
	if j.refines && !j.isOpen() {
		stages = append(stages, finishing(finish.Matrix), quantalResponse, linearProgram)
	}
	if j.refines {
		stages = append(stages, secondOrder...)
		stages = append(stages, finishing(finish.DoubleOracle), finishing(finish.Lattice))
	}

	for _, effort := range greaterEfforts {
		stages = append(stages, harderRun(effort))
		if j.refines {
			stages = append(stages, grids)
		}
	}
	return stages
}

// stage is one method of the plan.
type stage struct {
	name string
	// why says what calls for the stage. It is "" if the stage does not apply to the job.
	why func(*job) string
	// advice is what a user can do when the stage's answer misses the tolerance.
	advice string
	// run gives the stage's answer, and counts only its own work. It stops when ctx ends.
	run func(context.Context, *turn) (candidate, error)

	// isNeeded, if not nil, decides from the solve so far whether the stage runs after all.
	isNeeded func(context.Context, *loop) (bool, error)
	// share is the part of the limits left for solving that the stage may use. 0 is all of them.
	share float64
	// polishes marks a stage that can add digits to an answer which is already within the tolerance, and takes little time.
	polishes bool
	// reduces marks a stage that runs plans of its own, and so keeps the limits through theirs.
	reduces bool
	// judges marks a stage that gives its answer a verdict, since the payoff cannot be asked for enough pairs.
	judges bool
}

// turn is what a stage is given.
type turn struct {
	*job
	aim   aim
	start candidate     // the answer to improve; it is empty if there is none yet
	spent core.Progress // by the stages before
	watch *watcher
	board *board // where the stage before has left off, if that was a finishing method
}

// because is a reason that holds only under a condition.
func because(applies bool, why string) string {
	if !applies {
		return ""
	}
	return why
}

package core

import (
	"context"
	"errors"
	"time"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
)

// Solver finds an approximate mixed equilibrium. See [Run] for writing one.
type Solver interface {
	// Solve returns an error for bad settings, a failing payoff or divergence. When
	// ctx ends first, it returns ctx's error together with the answer so far.
	Solve(ctx context.Context, game Game, options Options) (Result, error)
}

// Options are the settings that every solver takes. The zero value works.
type Options struct {
	// Seed decides all randomness. One seed gives one result, for any number of workers.
	Seed uint64
	// Workers bounds the goroutines; 0 is one for each core.
	Workers int
	// MaxEvaluations stops the run after the step that reaches it; 0 is no limit. See
	// Fields.Evaluations for what is counted.
	MaxEvaluations int64
	// Start holds strategies to begin from, by Player. One that is empty is left to the solver.
	Start [2]cloud.Cloud
	// Observer is called after each step, with the clock and the count stopped. It
	// ends the run by returning an error; ErrStop does so without failing it.
	Observer func(Iterate) error
}

var (
	// ErrStop is what an observer returns to end a run normally.
	ErrStop = errors.New("stopped by the observer")
	// ErrDiverged reports that particles ran off to infinity.
	ErrDiverged = sampler.ErrDiverged
	// ErrNotApplicable reports a game of a kind that the solver cannot take.
	ErrNotApplicable = check.ErrNotApplicable
)

// Progress is how far a run has come.
type Progress struct {
	Steps       int
	Evaluations int64
	Elapsed     time.Duration // the solver's own time, without the observer's
}

// Iterate is a run just after a step.
type Iterate struct {
	Progress
	// Answer is what the solver would return now. It may be called only while the
	// observer runs; what it returns is the caller's to keep.
	Answer func() Answer
}

// Answer is a pair of mixed strategies.
type Answer struct {
	X, Y cloud.Cloud
	// Gibbs is set by solvers that sample from a density. Gap metrics need it.
	Gibbs *Gibbs
}

// Strategy is a player's cloud.
func (a Answer) Strategy(p Player) cloud.Cloud {
	if p == X {
		return a.X
	}
	return a.Y
}

// Gibbs holds the densities of PAPAL's last step. Its arrays are indexed by Player.
type Gibbs struct {
	Energy    [2]sampler.Energy // g_t and h_t
	Particles [2]cloud.Cloud    // p̂_t and q̂_t
	Sampling  [2]sampler.Stats
	Lambda2   float64 // the temperature, which is the game's unless PAPAL lowers it itself
	Coupling  float64 // L, before any settling
	Mu        float64 // μ
}

// Stop says why a run ended. None of them says that the answer is good: package
// metrics does.
type Stop string

// The reasons to stop.
const (
	StopSteps     Stop = "steps"     // all its steps were taken
	StopTolerance Stop = "tolerance" // the solver's own estimate met its tolerance
	StopStalled   Stop = "stalled"   // it can make no more progress
	StopBudget    Stop = "budget"    // Options.MaxEvaluations was reached
	StopObserver  Stop = "observer"  // the observer returned ErrStop
	StopCancelled Stop = "cancelled" // the context ended
)

// Result is a finished run.
type Result struct {
	Answer
	Progress
	Stop Stop
	// Forms says how the solver's histories kept the payoff, if it had any.
	Forms []Kept
}

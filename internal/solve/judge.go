package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/metrics"
)

var players = [...]core.Player{core.X, core.Y}

// The statuses besides metrics' verdicts.
const (
	StatusInterrupted = "interrupted"
	StatusTimeLimit   = "time-limit"
	StatusUnverified  = "unverified" // an unregularised game on R^d has no measure of error
)

// Score is what any pair of strategies gets. A nil is a figure that does not apply.
type Score struct {
	Value          float64  `json:"value"`
	Lower          *float64 `json:"lower"`
	Upper          *float64 `json:"upper"`
	Exploitability *float64 `json:"exploitability"`
}

// ScoreOf measures E f, and on boxes and tori the bracket.
func ScoreOf(game core.Game, x, y cloud.Cloud, workers int) (Score, error) {
	if !game.Bounded() {
		value, err := metrics.Value(game, x, y, workers)
		return Score{Value: value}, err
	}
	b, err := metrics.Exploit(game, x, y, workers)
	return Score{b.Value, &b.Lower, &b.Upper, new(b.Exploitability())}, err
}

// Summary is summary.json.
type Summary struct {
	Format int    `json:"format"`
	Status string `json:"status"`
	Reason string `json:"reason,omitempty"` // why the status is not "converged"
	Score
	Range       *float64  `json:"range"`
	Gap         *float64  `json:"gap"`
	GapError    *float64  `json:"gap_error"`
	GapMethod   string    `json:"gap_method,omitempty"`
	Atoms       [2]int    `json:"atoms"`
	Stop        core.Stop `json:"stop"`
	StepsTaken  int       `json:"steps_taken"`
	Evaluations int64     `json:"evaluations"`
	Seconds     float64   `json:"seconds"`
	// SolverSeconds leaves out the time spent on measuring.
	SolverSeconds float64  `json:"solver_seconds"`
	Settings      Settings `json:"settings"`
	Adapted       *Adapted `json:"adapted"`
	Notes         []string `json:"notes,omitempty"`
}

// Adapted is what PAPAL had chosen for itself by its last step. Arrays are x, then y.
type Adapted struct {
	Lambda2    float64    `json:"lambda2"`
	Coupling   float64    `json:"coupling"`
	Mu         float64    `json:"mu"`
	StepSize   [2]float64 `json:"step_size"`
	Acceptance [2]float64 `json:"acceptance"`
	ESS        [2]float64 `json:"ess"`
}

const summaryFormat = 1

func (j *Job) judge(ctx context.Context, result core.Result) (s Summary, err error) {
	s = Summary{Format: summaryFormat, Range: j.payoffRange, Atoms: [2]int{result.X.Len(), result.Y.Len()}, Stop: result.Stop, StepsTaken: result.Steps,
		Evaluations: result.Evaluations, SolverSeconds: result.Elapsed.Seconds(), Settings: j.Settings, Notes: j.Notes}
	if g := result.Gibbs; g != nil {
		s.Adapted = &Adapted{Lambda2: g.Lambda2, Coupling: g.Coupling, Mu: g.Mu}
		for p, stats := range g.Sampling {
			s.Adapted.StepSize[p], s.Adapted.Acceptance[p], s.Adapted.ESS[p] = stats.Step, stats.Acceptance, stats.ESS
		}
	}
	if s.Score, err = ScoreOf(j.Game, result.X, result.Y, j.Settings.Workers); err != nil {
		return s, err
	}
	verdict := metrics.Unconverged
	switch {
	case j.Game.Regularised():
		a, err := j.assess(ctx, result.Answer)
		if err != nil && !errors.Is(err, ctx.Err()) {
			return s, err
		}
		if verdict, s.Reason = a.Verdict, a.Reason; err == nil {
			s.Gap, s.GapError, s.GapMethod = &a.Gap.Value, &a.Gap.Error, string(a.Gap.Method)
		}
	case s.Exploitability == nil:
		verdict, s.Reason = StatusUnverified, "best responses cannot be searched for on an unbounded domain"
	case *s.Exploitability <= j.Settings.Tolerance+1e-14*max(*s.Upper, -*s.Lower):
		verdict = metrics.Converged
	}
	switch s.Status = string(verdict); {
	case ctx.Err() != nil:
		s.Status, s.Reason = StatusInterrupted, "this is the best answer so far"
	case verdict == metrics.Unconverged && result.Stop == core.StopCancelled:
		s.Status, s.Reason = StatusTimeLimit, "this is the best answer so far"
	case verdict == metrics.Unconverged:
		s.Reason = cmp.Or(s.Reason, fmt.Sprintf("the error is above the tolerance of %g; try more --particles or --steps", j.Settings.Tolerance))
	}
	return s, nil
}

func (j *Job) assess(ctx context.Context, answer core.Answer) (metrics.Assessment, error) {
	if answer.Gibbs != nil {
		return metrics.Assess(ctx, j.Game, answer.Gibbs, j.Settings.Tolerance, j.Settings.Workers)
	}
	smooth, err := metrics.Smooth(ctx, j.Game, answer.X, answer.Y, j.Settings.Workers)
	if err != nil {
		return metrics.Assessment{}, err
	}
	a := metrics.Assessment{Verdict: metrics.Unconverged}
	if a.Gap, err = metrics.Gap(j.Game, smooth, j.Settings.Workers); err != nil || a.Gap.Value+a.Gap.Error > j.Settings.Tolerance {
		return a, err
	}
	// The gap is of the best responses, and speaks for the clouds only if they are close to those.
	for _, p := range players {
		fault, err := metrics.Mixing(ctx, smooth.Energy[p], j.Game.Prior(p), answer.Strategy(p), j.Settings.Workers)
		if err != nil || fault != "" {
			a.Verdict, a.Reason = metrics.Unmixed, fmt.Sprintf("the particles of %v %s", p, fault)
			return a, err
		}
	}
	a.Verdict = metrics.Converged
	return a, nil
}

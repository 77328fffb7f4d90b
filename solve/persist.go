package solve

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/papal-go/papal/core/sampler"
)

// effort is how hard PAPAL works in one attempt at a game. A zero leaves a setting to its default.
type effort struct {
	brief      bool // it only shows refinement where to begin
	steps      int
	sampler    string
	start      sampler.Start
	innerSteps int
	particles  int
}

// greaterEfforts are tried in turn while the particles fail the mixing check. Each costs about four times the last.
// The first adds long trajectories, tempering in any dimension and more particles. The others lengthen the chains.
var greaterEfforts = []effort{
	{sampler: "chees", start: sampler.Tempered, innerSteps: 16, particles: 4000},
	{sampler: "chees", start: sampler.Tempered, innerSteps: 64, particles: 4000},
	{sampler: "chees", start: sampler.Tempered, innerSteps: 256, particles: 4000},
	{sampler: "chees", start: sampler.Tempered, innerSteps: 1024, particles: 4000},
}

// effortRatio is about what an attempt costs, over the one before.
const effortRatio = 4

func (e effort) String() string {
	return fmt.Sprintf("%s, a %s start and %d inner steps", e.sampler, e.start, e.innerSteps)
}

func (e effort) propose(s *Setup) {
	switch {
	case e == effort{}:
		return
	case e.brief:
		Steps.Propose(s, e.steps)
		HistoryBudget.Propose(s, e.particles)
		if !s.Game.Regularised() { // estimating it would take most of the time
			Coupling.Propose(s, rounded(usualCoupling*s.scales().Range))
		}
	default:
		Sampler.Propose(s, e.sampler)
		Start.Propose(s, string(e.start))
	}
	InnerSteps.Propose(s, e.innerSteps)
	Particles.Propose(s, s.affordable(e.particles, 0))
}

// Attempt is a run whose particles had not mixed, and which a run with more effort has replaced.
type Attempt struct {
	Sampler     string `json:"sampler"`
	Start       string `json:"start"`
	InnerSteps  int    `json:"inner_steps"`
	Evaluations int64  `json:"evaluations"`
	Reason      string `json:"reason"`
}

// persist solves the game, and solves it again with more effort while the answer is unmixed and the budget allows.
// A user who has set the chains or the steps gets the one run that was asked for.
func (j *job) persist(ctx context.Context, timing clock) (Result, error) {
	result, err := j.solve(ctx, timing)
	if err == nil && j.wasBrief && j.game.Regularised() {
		result, err = j.confirm(ctx, timing, result)
	}
	spent := result.Summary
	for _, next := range greaterEfforts {
		if err != nil || result.Status != Unmixed || !j.mayPersist || timing.over(solvingShare) {
			break
		}
		left := j.budgetForAttempts() - spent.Evaluations
		if left < effortRatio*result.Evaluations {
			break
		}
		j.note("%s; trying again with %v", result.Reason, next)
		var again Result
		again, err = j.retry(ctx, timing, next, left)
		spent.Evaluations += again.Evaluations
		spent.SolverSeconds += again.SolverSeconds
		if again.Status == TimeLimit || again.Status == Interrupted { // the earlier answer was at least finished
			break
		}
		again.Attempts = append(result.Attempts, result.asAttempt())
		result = again
	}
	result.Evaluations, result.SolverSeconds = spent.Evaluations, spent.SolverSeconds
	result.Settings.MaxEvaluations, result.Notes = j.maxEvaluations, j.notes
	if ctx.Err() != nil {
		result.Status, result.Reason = Interrupted, bestSoFar
	}
	return result, err
}

// budgetForAttempts is the evaluations that all attempts may take together.
func (j *job) budgetForAttempts() int64 {
	const solversShare = 0.5 // of the default time; the rest goes on checking each attempt
	switch {
	case j.options.MaxEvaluations > 0:
		return j.options.MaxEvaluations
	case j.options.TimeLimit > 0:
		return math.MaxInt64
	}
	return j.budget(solversShare * regularisedSeconds)
}

// retry is one more attempt, within a budget. Its notes join those of the first.
func (j *job) retry(ctx context.Context, timing clock, next effort, budget int64) (Result, error) {
	options := j.options
	options.MaxEvaluations = budget
	options.Note = func(note string) { j.note("%s", note) }
	again, err := newJob(j.given, options, next)
	if err != nil {
		return Result{}, err
	}
	return again.solve(ctx, timing)
}

func (r Result) asAttempt() Attempt {
	used := &Setup{values: map[string]any{}}
	for column, value := range r.Settings.OfSolver {
		used.values[strings.ReplaceAll(column, "_", "-")] = value
	}
	return Attempt{Sampler.Get(used), Start.Get(used), InnerSteps.Get(used), r.Evaluations, r.Reason}
}

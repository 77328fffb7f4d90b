package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/sampler"
)

// effort is how hard PAPAL works in one attempt at a game. A zero leaves a setting to its default.
type effort struct {
	brief      bool // it only shows refinement where to begin
	lean       bool // it is PAPAL's form for a dear function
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
	case e.steps > 0 && e.innerSteps == 0: // of a solver that has no chains
		Steps.Propose(s, e.steps)
		Particles.Propose(s, e.particles)
		return
	case e.brief:
		Steps.Propose(s, e.steps)
		HistoryBudget.Propose(s, e.particles)
		if !s.Game.Regularised() { // estimating it would take most of the time
			Coupling.Propose(s, rounded(usualCoupling*s.scales().Range))
		}
	default:
		if e.lean {
			proposeLean(s)
		}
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

// harderRun is PAPAL again with more effort, while the best answer is unmixed and the budget allows.
// A user who has set the chains or the steps gets the one run that was asked for.
func harderRun(e effort) stage {
	return stage{
		name:   papal.Name,
		advice: solverAdvice,
		why: func(j *job) string {
			mayRepeat := j.method.cools && j.chosen.coupledVariables > 1 && !Steps.Given(&j.chosen) && !chainsGiven(&j.chosen)
			return because(mayRepeat, fmt.Sprint("particles that have not mixed get another run, with ", e))
		},
		isNeeded: func(ctx context.Context, l *loop) (bool, error) {
			if l.leading() == nil {
				return false, nil
			}
			best, err := l.review(ctx)
			if err != nil || best != l.leading() || best.verdict.Status != Unmixed {
				return false, err
			}
			isAffordable := l.budgetForAttempts()-l.spent.Evaluations >= effortRatio*best.Evaluations
			if isAffordable {
				l.note("%s; trying again with %v", best.verdict.Reason, e)
			}
			return isAffordable, nil
		},
		run: func(ctx context.Context, t *turn) (candidate, error) {
			found, err := t.runSolver(ctx, t.method, e, t.budgetForAttempts()-t.spent.Evaluations)
			last := t.start.setup
			unmixed := Attempt{Sampler.Get(last), Start.Get(last), InnerSteps.Get(last), t.start.Evaluations, t.start.verdict.Reason}
			found.attempts = append(slices.Clip(t.start.attempts), unmixed)
			return found, err
		},
	}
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

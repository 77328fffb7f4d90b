package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/game/large"
	"github.com/papal-go/papal/internal/space/chainspread"
)

// leanEffort suits a function, whose fields cost the product of two numbers of atoms. Few chains over many steps then give the most
// independent draws, since the answer is their average over time.
var leanEffort = effort{lean: true, sampler: "chees", start: sampler.Warm, innerSteps: 4, particles: 128}

// isLean reports a regularised function for which PAPAL's usual sizes, and the usual checks, would take many minutes.
func (j *job) isLean() bool {
	const fewestCoupled = 8 // of a slow function
	can := core.AbilitiesOf(j.Game.Payoff)
	isDear := large.Is(j.Game) || j.chosen.coupledVariables >= fewestCoupled && j.chosen.slowdown > 1
	isContinuous := j.Game.X.Wholes()+j.Game.Y.Wholes() == 0 && !j.Jumps
	isOurs := j.method.cools && j.contest == nil && !chainsGiven(&j.chosen) && !Particles.Given(&j.chosen)
	return j.Game.Regularised() && (can.Blockwise != nil && isDear || j.isBatchedLoop()) && isContinuous && isOurs
}

// isBatchedLoop reports a formula whose steps take a few rows, while each measure of it takes them all.
func (j *job) isBatchedLoop() bool { return j.isLoop() && Batch.Get(&j.chosen) > 0 }

var leanRun = stage{
	name:   papal.Name,
	advice: "give a longer `time-limit`, or more `steps`",
	why: func(j *job) string {
		const lean = ", so PAPAL takes its lean form: a few chains that persist, and a short history"
		if j.isBatchedLoop() {
			return "you gave `batch` for a formula with many rows" + lean
		}
		return "the function is dear and has many variables" + lean
	},
	run: func(ctx context.Context, t *turn) (candidate, error) {
		var budget int64
		if t.options.TimeLimit == 0 && !Steps.Given(&t.chosen) {
			budget = t.budget(regularisedSeconds)
		}
		if !t.isBatchedLoop() {
			return t.runSolver(ctx, t.method, leanEffort, cmp.Or(t.options.MaxEvaluations, budget))
		}
		budget *= int64(max(1, t.Formula.Parsed().Rows()/Batch.Get(&t.chosen))) // a pair is priced on all the rows
		found, err := t.runSolver(ctx, t.method, leanEffort, cmp.Or(t.options.MaxEvaluations, budget))
		if found.X.Len() > 0 {
			const secondsOfPass, fewest = 8, 256 // the answer is judged by a few passes over its pairs
			found.Answer = thinned(found.Answer, max(fewest, int(math.Sqrt(float64(t.budget(secondsOfPass))))))
		}
		return found, err
	},
}

// proposeLean sets what only the lean form has.
func proposeLean(s *Setup) {
	const recency = 2        // the average then forgets the start, and keeps over half of the draws' worth
	const mostSteps = 20_000 // its observer ends it first
	Steps.Propose(s, mostSteps)
	Recency.Propose(s, recency)
	HistoryBudget.Propose(s, Particles.Propose(s, max(leanEffort.particles/2, s.affordable(leanEffort.particles, 0))))
	s.usualBatch()
}

// leanObserver follows each chain. It ends the run once more steps would gain little, or in good order before its time is up.
func (t *turn) leanObserver(ctx context.Context, chains *[2]chainspread.Spread) func(core.Iterate) error {
	const timeShare, growth = 0.97, 0.2
	// The answer's atoms are then the larger noise. A memory is the 1/(1−μ) steps for which the history keeps a cloud.
	const enoughSteps, enoughMemories = 400, 30
	measure := t.watch.observer(ctx, checkpoints.Doubling(8), false)
	looks := checkpoints.Schedule{Next: 1, Growth: growth}
	deadline, isLimited := ctx.Deadline()
	spare := time.Duration((1 - timeShare) * float64(time.Until(deadline)))
	return func(it core.Iterate) error {
		if looks.Due(float64(it.Steps)) {
			gibbs := it.Answer().Gibbs
			for p, particles := range gibbs.Particles {
				chains[p].Add(particles)
			}
			if it.Steps >= enoughSteps && float64(it.Steps)*(1-gibbs.Mu) >= enoughMemories && !Steps.Given(&t.chosen) {
				return core.ErrStop
			}
		}
		if isLimited && time.Until(deadline) < spare {
			return core.ErrStop
		}
		return measure(it)
	}
}

// judgeLean stands in for judgeGap. The chains' agreement with each other takes the place of independent chains.
func (j *job) judgeLean(ctx context.Context, c candidate, v verdict) (verdict, error) {
	const mostAtoms, passes = 2560, 3 // over all the pairs: one for each player, and one for the value
	pairs := j.ledger.Reach()
	deadline, isLimited := ctx.Deadline()
	switch {
	case core.AbilitiesOf(j.Game.Payoff).Separable != nil: // moments stand for the opponent's atoms
		pairs = math.Inf(1)
	case isLimited && c.Elapsed > 0: // the run has timed gradients, which the ledger has not
		pairs = min(pairs, float64(c.Evaluations)*float64(time.Until(deadline))/float64(c.Elapsed))
	}
	atoms := int(min(mostAtoms, math.Sqrt(pairs/passes)))
	few := [2]cloud.Cloud{c.X.Thin(max(atoms, 1), 1), c.Y.Thin(max(atoms, 1), 1)}
	a, err := j.meter.AssessByStein(ctx, j.Game, few[core.X], few[core.Y], v.Settings.Tolerance)
	if errors.Is(err, core.ErrNotApplicable) {
		v.Status, v.Reason = Unverified, "there are too many variables, or too few atoms within the limits, to check the answer"
		return v, nil
	}
	if err != nil {
		return v, err
	}
	v.Gap, v.GapError, v.GapMethod, v.found = &a.Gap.Value, &a.Gap.Error, string(a.Gap.Method), a.Gap.Value
	v.Status, v.Reason, v.MissedMass = Status(a.Verdict), a.Reason, new(MassSearched)
	v.Notes = append(v.Notes, "the gap sees only the errors of the means and spreads, and a well that every chain has missed would go unseen")
	for _, p := range players {
		coordinate, isStuck := c.chains[p].Stuck()
		if v.Status == Converged && isStuck {
			v.Status, v.Reason = Unmixed, fmt.Sprintf("the chains of %v keep apart along coordinate %d, so the masses of its wells may be wrong", p, coordinate+1)
		}
	}
	switch {
	case v.Status == Unconverged:
		v.Reason = aboveTolerance(v.Settings.Tolerance, c)
	case v.Status == Converged && c.by == StartStage:
		v.Notes = append(v.Notes, "the start has the right means and spreads; the masses of its wells were taken on trust")
	case v.Status == Converged && !c.chains[core.X].CanTell():
		v.Status, v.Reason = Unverified, "the means and spreads are right, but the run was too short to show that its chains have mixed"
	}
	return v, nil
}

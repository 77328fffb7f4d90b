package samplers

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/experiments/internal/truth"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/internal/known"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

// arena is a game with what all samplers share on it.
type arena struct {
	game        core.Game
	known       *truth.Game        // nil for the user's game
	equilibrium *known.Equilibrium // likewise
	coupling    float64
}

func newArena(ctx context.Context, p Params, workers int) (a *arena, err error) {
	const pilotParticles, pilotSteps = 200, 16
	a = new(arena)
	if p.Game == own.Name {
		a.game, err = p.Build()
	} else {
		err = a.lookUp(p)
	}
	if err != nil {
		return nil, err
	}
	pilot := kit.Sized("papal", pilotParticles, pilotSteps).With(solve.InnerSteps.Is(4), solve.HistoryBudget.Is(largeHistory))
	result, err := pilot.With(solve.Batch.Is(p.Batch)).Solve(ctx, a.game, core.Options{Seed: kit.TuningSeed, Workers: workers})
	if err != nil {
		return nil, err
	}
	a.coupling = result.Gibbs.Coupling
	return a, nil
}

func (a *arena) lookUp(p Params) (err error) {
	family := p.target()
	if family == rotatedAlias {
		family = "rotated"
	}
	a.known, err = truth.New(family, 0, p.Dim)
	if err != nil {
		return err
	}
	a.game = a.known.Game
	name := fmt.Sprint(family, ":", p.Dim)
	if p.Dim == 1 { // every family is then the game on the line itself
		name = a.known.LineName()
	}
	a.equilibrium, err = known.Of(name)
	return err
}

// largeHistory is B on any game but those on the line. It suits their few particles.
const largeHistory = 256

// arenaEffort keeps a comparison on a small game within two minutes.
var arenaEffort = tuning.Effort{Reach: 1, Trials: 8}

// tune minimises the geometric mean of the error along a run, which rewards both a quick fall
// and a low floor. Without a known answer, settings whose chains have not mixed come last.
func (a *arena) tune(ctx context.Context, p Params, workers int) (Tuning, error) {
	const unmixedPenalty = 1e6
	least := math.Inf(1)
	outcome, err := kit.Tune(ctx, p.dials(), arenaEffort, func(positions []int) (float64, error) {
		trace, result, err := a.solve(ctx, p, p.settingsAt(positions), study.Env{Seed: kit.TuningSeed, Workers: workers})
		if err != nil {
			return 0, err
		}
		score := anytimeError(trace)
		if a.known == nil && score < least {
			var status string
			status, err = truth.StatusOf(ctx, a.game, result.Gibbs, workers)
			if status != "" {
				score *= unmixedPenalty
			}
		}
		least = min(least, score)
		return score, err
	})
	return p.tunedBy(outcome), err
}

// anytimeError is the geometric mean of the errors at a sixteenth of the gradients, an eighth, and so on to all.
func anytimeError(trace []Point) float64 {
	var errors []float64
	for share := 1.0 / 16; share <= 1; share *= 2 {
		due := share * float64(trace[len(trace)-1].Gradients)
		next := slices.IndexFunc(trace, func(at Point) bool { return float64(at.Gradients) >= due })
		before, after := trace[max(0, next-1)], trace[next]
		errors = append(
			errors,
			logInterpolate(due, float64(before.Gradients), float64(after.Gradients), before.error(), after.error()),
		)
	}
	return kit.GeometricMean(errors)
}

// logInterpolate is y at x, on the straight line through two points on logarithmic axes.
func logInterpolate(x, x0, x1, y0, y1 float64) float64 {
	if x0 == x1 || y0 <= 0 {
		return y1
	}
	return y0 * math.Pow(y1/y0, math.Log(x/x0)/math.Log(x1/x0))
}

func (a *arena) measure(
	ctx context.Context,
	p Params,
	settings Tuning,
	env study.Env,
) (m Measures, err error) {
	trace, result, err := a.solve(ctx, p, settings, env)
	if err != nil {
		return m, err
	}
	gap, err := metrics.Meter{Workers: env.Workers}.Gap(ctx, a.game, result.Gibbs)
	if err != nil {
		return m, err
	}
	m = Measures{Point: trace[len(trace)-1], Tuning: settings, Trace: trace}
	m.Gap = &gap.Value
	if a.equilibrium != nil {
		m.Bias = new(a.equilibrium.Bias(result.Answer))
	}
	x, y := result.Gibbs.Sampling[core.X], result.Gibbs.Sampling[core.Y]
	m.Step = settings.StepFactor * math.Sqrt(x.Step*y.Step)
	m.Preconditioned = string(x.Precondition)
	m.Acceptance, m.ESS = (x.Acceptance+y.Acceptance)/2, min(x.ESS, y.ESS)
	m.Status, err = truth.StatusOf(ctx, a.game, result.Gibbs, env.Workers)
	return m, err
}

// point measures the averaged strategies where it can: one cloud's noise would hide the samplers' differences.
func (a *arena) point(
	ctx context.Context,
	answer core.Answer,
	elapsed time.Duration,
	workers int,
) (Point, error) {
	at := Point{Gradients: gradientsOf(answer.Gibbs), Seconds: elapsed.Seconds()}
	if a.known == nil {
		gap, err := metrics.Meter{Workers: workers}.ParticleGap(ctx, a.game, answer.Gibbs)
		at.Gap = &gap.Value
		return at, err
	}
	kl, w2, err := a.known.Distances(ctx, [2]cloud.Cloud{answer.X, answer.Y})
	at.KL, at.W2 = &kl, &w2
	return at, err
}

// gradientsOf charges a whole gradient for each energy that smc evaluates to reweight.
func gradientsOf(densities *core.Gibbs) (total int64) {
	for _, stats := range densities.Sampling {
		total += stats.Gradients + stats.Values
	}
	return total
}

// steps is T. Exact draws spend no gradients, so they need a limit of their own.
func (p Params) steps() int {
	if p.Sampler != exactName {
		return kit.UntilBudget
	}
	_, budget := p.size()
	return max(1, budget/leastStepCost)
}

func (a *arena) solver(p Params, settings Tuning) solve.Named {
	particles, _ := p.size()
	steps, exact := p.steps(), p.Sampler == exactName
	if exact {
		p.Sampler = "" // it is not a registered one
	}
	papal := p.entrant(particles, settings).With(solve.Steps.Is(steps), solve.Coupling.Is(a.coupling), solve.Joint.Is(!exact))
	papal = papal.With(solve.Batch.Is(p.Batch))
	if !p.onLine() {
		papal = papal.With(solve.HistoryBudget.Is(largeHistory))
	}
	if exact {
		papal.Samplers[core.X] = exactDraws{}
	}
	return papal
}

// leastStepCost is about the gradients of an outer step with the least K. Exact draws get as many steps.
const leastStepCost = 5

// solve runs PAPAL until the budget of gradients is spent, and measures it at geometrically spaced steps.
func (a *arena) solve(
	ctx context.Context,
	p Params,
	settings Tuning,
	env study.Env,
) (trace []Point, result core.Result, err error) {
	particles, budget := p.size()
	allowed := float64(2 * particles * budget)
	schedule := checkpoints.Doubling(1)
	observe := func(it core.Iterate) error {
		if !schedule.Due(float64(it.Steps)) && it.Steps < p.steps() {
			return nil
		}
		at, err := a.point(ctx, it.Answer(), it.Elapsed, env.Workers)
		trace = append(trace, at)
		if err != nil || p.Sampler == exactName {
			return err
		}
		// A sampler that takes no gradients is charged one for each step.
		spent := max(float64(at.Gradients), float64(2*particles*it.Steps))
		affordable := int(float64(it.Steps) * allowed / spent)
		if affordable <= it.Steps && len(trace) > 1 {
			return core.ErrStop
		}
		schedule.Next = min(schedule.Next, float64(max(affordable, it.Steps+1)))
		return nil
	}
	result, err = a.solver(p, settings).Solve(ctx, a.game, core.Options{Seed: env.Seed, Workers: env.Workers, Observer: observe})
	return trace, result, err
}

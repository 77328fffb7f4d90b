package samplers

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/internal/game/planted"
	"github.com/papal-go/papal/internal/space/moments"
	"github.com/papal-go/papal/internal/space/targets"
	"github.com/papal-go/papal/study"
)

// The two parts of the study on planted games.
const (
	insidePAPAL = "papal"
	innerAlone  = "inner"
)

// course is a target, with the moments that samples of it are judged by.
type course struct {
	targets.Target
	truth moments.Moments
	// startVariance is that of the Gaussian where the inner loop begins.
	startVariance float64
}

func newCourse(family targets.Family, dim int) *course {
	// The error of so many exact draws is a five-hundredth of the aim.
	const truthDraws = 50_000
	c := &course{Target: family.New(dim), startVariance: 100}
	switch family.Name {
	case "funnel", "banana": // so wide a start would freeze chains in the funnel, and be nearly right on the banana
		c.startVariance = 1
	case scalingTarget: // theory's bounds are for a start near the mode, and a long fall would hide the growth with d
		c.startVariance = 0.25
	}
	c.truth = moments.Of(c.Draw(truthDraws, kit.TuningSeed))
	return c
}

// race is one run toward the aim. It ends once the bias has stayed below the aim for a while, or at its budget.
type race struct {
	*course
	meter     *meter
	particles int
	budget    float64 // gradients for each chain
	schedule  checkpoints.Schedule
	trace     []Point
	reached   *Point // the first of the latest checkpoints that are all below the aim
	sampling  sampler.Stats
}

const (
	// raceGrowth spaces the checkpoints, so a cost is known to within this share.
	raceGrowth = 0.15
	// holding is how much longer a run must stay below the aim. A sampler with momentum, or with a bias, can pass
	// through the right moments without staying there.
	holding = 1.5
)

func (r *race) spent() float64 { return r.meter.gradients() / float64(r.particles) }

// check measures a sample if that is due, and reports whether the race is over.
func (r *race) check(sample func() cloud.Cloud, elapsed time.Duration) (over bool) {
	spent := r.spent()
	if !r.schedule.Due(spent) && spent < r.budget {
		return false
	}
	bias, _ := r.truth.WorstBias(sample())
	at := Point{Bias: new(min(bias, math.MaxFloat64)), Gradients: int64(r.meter.gradients()), Seconds: elapsed.Seconds()}
	r.trace = append(r.trace, at)
	if bias >= moments.Aim {
		r.reached = nil
	} else if r.reached == nil {
		r.reached = &at
	}
	if r.reached == nil {
		return spent >= r.budget
	}
	return float64(at.Gradients) >= holding*float64(r.reached.Gradients)
}

// run races one entrant. One whose chains run away has simply not reached the aim.
func (c *course) run(ctx context.Context, p Params, settings Tuning, budget float64, env study.Env) (*race, error) {
	r := &race{course: c, meter: &meter{Energy: c.Energy, dim: c.Dim}, particles: p.Particles, budget: budget}
	r.schedule = checkpoints.Schedule{Next: 1, Growth: raceGrowth}
	part := r.inside
	if p.Part == innerAlone {
		part = r.alone
	}
	err := part(ctx, p, settings, env)
	if errors.Is(err, core.ErrDiverged) {
		r.reached, err = nil, nil
	}
	return r, err
}

// alone advances an ensemble on the frozen target.
func (r *race) alone(ctx context.Context, p Params, settings Tuning, env study.Env) error {
	inner, err := sampler.New(p.Sampler, 0)
	if err != nil {
		return err
	}
	chains, err := sampler.NewEnsemble(sampler.Config{
		Prior:        cloud.Prior{Domain: cloud.Real(r.Dim), Variance: r.startVariance},
		Sampler:      inner,
		Start:        sampler.Start(p.Start),
		Precondition: sampler.Precondition(p.Precondition),
		Particles:    p.Particles,
		Steps:        settings.InnerSteps,
		StepScale:    settings.StepFactor,
		Workers:      env.Workers,
		Seed:         env.Seed,
	})
	var elapsed time.Duration
	for over := false; err == nil && !over; {
		started := time.Now()
		r.meter.move(p.Particles)
		err = chains.Advance(ctx, r.meter.energy())
		elapsed += time.Since(started)
		r.sampling = chains.Stats()
		over = err == nil && r.check(chains.Cloud, elapsed)
	}
	return err
}

// inside runs PAPAL on the game in which the target is planted, and judges its averaged strategy.
func (r *race) inside(ctx context.Context, p Params, settings Tuning, env study.Env) error {
	metered := r.Target
	metered.Energy = r.meter.energy()
	game, _ := planted.Game(metered)
	options := core.Options{Seed: env.Seed, Workers: env.Workers}
	options.Observer = func(it core.Iterate) error {
		r.meter.move(p.Particles)
		if r.check(func() cloud.Cloud { return it.Answer().X }, it.Elapsed) {
			r.sampling = it.Answer().Gibbs.Sampling[core.X]
			return core.ErrStop
		}
		return nil
	}
	_, err := p.entrant(p.Particles, settings).Solve(ctx, game, options)
	return err
}

// raceEffort is small, since a trial that never reaches the aim takes the whole budget.
var raceEffort = tuning.Effort{Reach: 1, Trials: 6}

// tune minimises the cost. A trial is given up once it has cost more than the best. Among trials that miss the aim,
// a smaller bias is better.
func (c *course) tune(ctx context.Context, p Params, workers int) (Tuning, error) {
	budget := float64(p.Budget)
	least := budget
	outcome, err := kit.Tune(ctx, p.dials(), raceEffort, func(positions []int) (float64, error) {
		r, err := c.run(ctx, p, p.settingsAt(positions), least, study.Env{Seed: kit.TuningSeed, Workers: workers})
		switch {
		case err != nil || len(r.trace) == 0:
			return math.Inf(1), err
		case r.reached == nil:
			return budget * (1 + math.Log1p(r.trace[len(r.trace)-1].error()/moments.Aim)), nil
		}
		cost := float64(r.reached.Gradients) / float64(p.Particles)
		least = min(least, cost)
		return cost, nil
	})
	return p.tunedBy(outcome), err
}

func (c *course) measure(ctx context.Context, p Params, settings Tuning, env study.Env) (m Measures, err error) {
	if p.Sampler == exactName {
		bias, _ := c.truth.WorstBias(c.Draw(p.Particles, env.Seed))
		m.Bias = &bias
		return m, nil
	}
	r, err := c.run(ctx, p, settings, float64(p.Budget), env)
	if err != nil {
		return m, err
	}
	m = Measures{Tuning: settings, Trace: thinned(r.trace), Preconditioned: string(r.sampling.Precondition)}
	m.Step, m.Acceptance, m.ESS = settings.StepFactor*r.sampling.Step, r.sampling.Acceptance, r.sampling.ESS
	if len(r.trace) > 0 {
		m.Point = r.trace[len(r.trace)-1]
	}
	if r.reached != nil {
		m.Cost, m.CostSeconds = new(float64(r.reached.Gradients)/float64(p.Particles)), &r.reached.Seconds
	}
	return m, nil
}

// thinned keeps enough checkpoints to draw a curve. Those between served only to find the cost.
func thinned(trace []Point) (kept []Point) {
	const growth = 1.8 // of the gradients, from one point to the next
	for i, at := range trace {
		if i == 0 || i == len(trace)-1 || float64(at.Gradients) >= growth*float64(kept[len(kept)-1].Gradients) {
			kept = append(kept, at)
		}
	}
	return kept
}

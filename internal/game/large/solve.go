package large

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
)

// Config holds the fields of a baselines.AdamSwarm. That type documents them.
type Config struct {
	Particles, Steps, Batch int
}

const (
	// UsualSteps are about where more particles begin to gain more than further steps would.
	UsualSteps = 3000
	// A player with a box starts with so many particles, and may grow to so many. A network needs only a few.
	usualParticles, mostParticles, networkParticles = 64, 512, 4
	// lastReview is the progress past which the sizes stay. It is before the mean paths are kept.
	lastReview = 0.5
	// leastWeightDecay lets a response that is found late still gain its weight.
	leastWeightDecay = 0.1
)

// manner is how a run ends, and how fast its weights move.
type manner struct {
	averagedFrom float64 // the progress from which the steps make the answer
	heldUntil    float64 // the progress from which the particles' paces fall to 0
	weightPace   float64 // in units of the losses' spread
}

var (
	exactManner = manner{averagedFrom: 0.75, weightPace: 0.1}
	// On batches most of the losses' spread is noise, which a longer mean removes. A network gains from its full pace.
	noisyManner = manner{averagedFrom: 0.6, heldUntil: 0.5, weightPace: 0.03}
)

// contest is a run of both swarms.
type contest struct {
	Config
	run    *core.Run
	swarms [2]*swarm
	span   span
	key    kernel.Key
	// These are of the steps since the sizes were last reviewed.
	reviews []float64 // the progress at which the next are due
	pacing  []float64 // the share of the limits that had been spent after each
}

// Solve runs until its steps, Options.MaxEvaluations or ctx's deadline are used.
func Solve(ctx context.Context, game core.Game, options core.Options, config Config) (core.Result, error) {
	if !Applies(game) {
		return core.Result{}, fmt.Errorf("%w: adam-swarm moves its particles along gradients, and whole numbers have none", core.ErrNotApplicable)
	}
	run, err := runs.Unregularised("adam-swarm", game, options)
	if err != nil {
		return core.Result{}, err
	}
	defer run.Until(ctx)()
	c := &contest{Config: config, run: run, key: kernel.Key(options.Seed).Named("large"), reviews: []float64{0, 0.1, 0.2, 0.35}}
	for _, p := range runs.Players {
		start := options.Start[p]
		g := newGround(run.Fields, p, start, c.batch(0))
		count := usualParticles
		if !g.domain.Bounded() {
			count = networkParticles
		}
		c.swarms[p] = newSwarm(p, g, start, cmp.Or(c.Particles, min(count, g.mostParticles())), c.key)
	}
	const timeShare = 0.97 // the last step must end before the deadline
	c.span = span{steps: c.Steps, evaluations: options.MaxEvaluations}.within(ctx, timeShare)
	if ledger := game.Ledger; ledger != nil && ledger.Capped() {
		affordable := max(1, int64(timeShare*ledger.Reach()))
		c.span.evaluations = min(cmp.Or(c.span.evaluations, affordable), affordable)
	}
	if c.span == (span{}) {
		c.span.steps = UsualSteps
	}
	return run.Loop(ctx, func(t int) (core.Stop, error) { return c.step(ctx, t) }, func() core.Answer {
		return core.Answer{X: c.swarms[core.X].strategy(), Y: c.swarms[core.Y].strategy()}
	})
}

func (c *contest) batch(t int) core.Batch {
	return core.Batch{Size: c.Batch, Seed: uint64(c.key.Named("batch").With(t))}
}

func (c *contest) step(ctx context.Context, t int) (core.Stop, error) {
	x, y := c.swarms[core.X], c.swarms[core.Y]
	c.run.Facing(c.batch(t), [2]cloud.Cloud{x.Cloud, y.Cloud}, [2][]float64{x.values, y.values}, [2][]float64{x.grads, y.grads})
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	progress, how := c.span.progress(t, c.run.Evaluations()), exactManner
	if c.Batch > 0 {
		how = noisyManner
	}
	for _, s := range c.swarms {
		if progress > how.averagedFrom {
			s.mean.add(s)
		}
		s.reweigh(how.weightPace * max(1-progress, leastWeightDecay))
		s.move(min(1, (1-progress)/(1-how.heldUntil)))
		s.renew()
		if kernel.FirstNonFinite(s.Points) >= 0 {
			return "", fmt.Errorf("%w: %v ran off to infinity", core.ErrDiverged, s.player)
		}
	}
	c.review(t, progress)
	if progress == 1 {
		return core.StopSteps, nil
	}
	return "", nil
}

// review sizes each swarm for its own needs, and both for the limits. A new size may have a function compiled again, so it is seldom changed.
func (c *contest) review(t int, progress float64) {
	const timedSteps = 8 // their median cost ignores the compiling, and a checkpoint
	c.pacing = append(c.pacing, c.span.spent(c.run.Evaluations()))
	if c.Particles > 0 || len(c.reviews) == 0 || progress < c.reviews[0] || len(c.pacing) <= timedSteps || progress > lastReview {
		return
	}
	recent := c.pacing[len(c.pacing)-timedSteps-1:]
	costs := make([]float64, timedSteps)
	kernel.Sub.Apply(costs, recent[1:], recent[:timedSteps])
	slices.Sort(costs)
	affordable := (1 - recent[timedSteps]) / costs[timedSteps/2] // steps, at these sizes; +Inf if nothing limits them
	for _, s := range c.swarms {
		if s.stepper != nil {
			s.resize(min(c.sizeFor(s, t, affordable), s.mostParticles()))
		}
	}
	c.reviews, c.pacing = c.reviews[1:], nil
}

// sizeFor takes the steps that the limits could still pay for.
func (c *contest) sizeFor(s *swarm, t int, affordable float64) int {
	const (
		// With fewer steps the paces fall too fast. Doubling both swarms may make a step four times as dear.
		fewestSteps, ampleSteps = UsualSteps / 5, 3 * UsualSteps
		// Scouts that find a better response less often than this are not worth their cost.
		leastFinds      = 0.02
		fewestParticles = 4
	)
	count, isTried := s.Len(), t > 4*scoutSteps
	isFruitless := isTried && float64(s.finds) <= leastFinds*float64(s.scouts)
	switch {
	case !s.domain.Bounded() && affordable < UsualSteps: // a network gains more from steps than from others beside it
		return max(1, count/4)
	case isFruitless && 4*s.played() <= count:
		return 1 << int(math.Ceil(math.Log2(float64(s.played()*min(2, count/fewestParticles)))))
	case affordable < fewestSteps/4 && count >= 4*fewestParticles:
		return count / 4
	case affordable < fewestSteps:
		return max(count/2, min(count, fewestParticles))
	case isTried && 2*s.played() > count && affordable > 2*fewestSteps && s.domain.Bounded():
		return min(2*count, mostParticles)
	case c.span.steps == 0 && affordable > ampleSteps && s.domain.Bounded() && !isFruitless:
		return min(2*count, mostParticles/2)
	}
	return count
}

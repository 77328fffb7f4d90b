package sampler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// ErrDiverged reports that particles ran off to infinity.
var ErrDiverged = check.ErrDiverged

// runaway is the distance, in the prior's scale, at which float64 can no longer
// hold a step of that scale.
const runaway = 1e15

// Config sets up an Ensemble. Only Prior is required.
type Config struct {
	Prior     cloud.Prior
	Sampler   Sampler // nil is MALA{}
	Start     Start   // "" is SMC
	Particles int     // M; 0 is 1,000
	Steps     int     // K, gradients for each chain and energy; 0 is 200 from the prior, else 8
	Workers   int     // 0 is one for each core
	Seed      uint64
}

// Resolved is c with each default filled in.
func (c Config) Resolved() Config {
	if c.Sampler == nil {
		c.Sampler = MALA{}
	}
	c.Start, c.Particles = cmp.Or(c.Start, SMC), cmp.Or(c.Particles, 1000)
	if c.Start == Prior {
		c.Steps = cmp.Or(c.Steps, 200)
	}
	c.Steps, c.Workers = cmp.Or(c.Steps, 8), parallel.Workers(c.Workers)
	return c
}

func (c Config) validate() error {
	if err := c.Prior.Domain.Validate(); err != nil {
		return fmt.Errorf("Prior.Domain: %w", err)
	}
	if !(c.Prior.Variance > 0) || math.IsInf(c.Prior.Scale(0), 0) {
		return fmt.Errorf("Prior.Variance is %v; it must be positive, and finite on an unbounded domain",
			c.Prior.Variance)
	}
	if c.Start != "" && !slices.Contains(Starts(), string(c.Start)) {
		return fmt.Errorf("unknown Start %q; the starts are %s", c.Start, strings.Join(Starts(), ", "))
	}
	if s, ok := c.Sampler.(interface{ Validate() error }); ok {
		if err := s.Validate(); err != nil {
			return err
		}
	}
	return errors.Join(
		check.Particles("Particles", c.Particles, c.Prior.Domain.Dim()),
		check.NonNegative("Steps", c.Steps),
		check.Between("Workers", c.Workers, 0, 1<<16),
	)
}

// Stats describes an ensemble's latest move, and its cost so far.
type Stats struct {
	Step       float64 // the step size ι
	Acceptance float64 // the mean probability of acceptance; 1 for unadjusted samplers
	// ESS is how many independent draws the move was worth: M(1−ρ)/(1+ρ), for the
	// largest correlation ρ between a coordinate before and after it, among the first four.
	ESS float64
	// WeightESS is the effective number of particles at the last resampling, or M without one.
	WeightESS float64
	Gradients int64 // evaluations of ∇U at a point, tuning included
	Values    int64 // evaluations of U alone
}

// Ensemble is a cloud of chains that follows a changing energy.
type Ensemble struct {
	config   Config
	chart    cloud.Chart
	points   []float64
	energy   Energy // the one that the points follow
	key      kernel.Key
	moves    int
	advanced bool // the points have left the prior
	tuned    bool // the step has been confirmed
	stats    Stats
	chains   []Chains // one for each worker
	sums     []blockSums
	smc      smcBuffers
	wells    wellProposal
}

// NewEnsemble draws the chains from the prior.
func NewEnsemble(config Config) (*Ensemble, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	config = config.Resolved()
	e := &Ensemble{config: config, chart: config.Prior.Chart(), energy: config.Prior, key: kernel.Key(config.Seed)}
	e.points = kernel.Large(config.Particles * e.dim())
	e.sums = make([]blockSums, (config.Particles-1)/parallel.BlockSize(e.dim())+1)
	e.chains = make([]Chains, min(config.Workers, len(e.sums)))
	for i := range e.chains {
		e.chains[i] = Chains{chart: e.chart, dim: e.chart.Space().Dim(), pointDim: e.dim()}
	}
	// Growing from a tiny step never throws a pilot out to where the energy overflows.
	e.stats = Stats{Step: 1e-10 * e.chart.Scale() * e.chart.Scale(), WeightESS: float64(config.Particles)}
	e.eachBlock(context.Background(), nil,
		func(c *Chains, points []float64, _ int) { config.Prior.Draw(points, uint64(c.nextKey())) })
	return e, nil
}

// Cloud is the chains' states. It is valid until the next Advance.
func (e *Ensemble) Cloud() cloud.Cloud { return cloud.Cloud{Dim: e.dim(), Points: e.points} }

// Energy is the energy that the chains last reached: at first, the prior's.
func (e *Ensemble) Energy() Energy { return e.energy }

// Stats describes the latest Advance.
func (e *Ensemble) Stats() Stats {
	stats := e.stats
	for i := range e.chains {
		stats.Gradients += e.chains[i].cost.gradients
		stats.Values += e.chains[i].cost.values
	}
	return stats
}

// Advance makes the chains approximate draws from exp(−energy). The previous
// energy must not have changed since it was passed.
func (e *Ensemble) Advance(ctx context.Context, energy Energy) (err error) {
	if energy == nil {
		return errors.New("the energy is nil")
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if e.config.Start == SMC {
		err = e.temper(ctx, energy)
	} else {
		err = e.move(ctx, energy)
	}
	if err == nil {
		e.energy, e.advanced = energy, true
	}
	return err
}

func (e *Ensemble) dim() int { return e.config.Prior.Domain.Dim() }

func (e *Ensemble) nextKey() kernel.Key {
	e.moves++
	return e.key.With(e.moves)
}

// eachBlock gives each block noise keyed by the seed, the move and its first particle.
// Once ctx has ended, the blocks that are left are passed over.
func (e *Ensemble) eachBlock(ctx context.Context, energy Energy, task func(c *Chains, points []float64, first int)) {
	key, dim := e.nextKey(), e.dim()
	parallel.Blocks(len(e.chains), e.config.Particles, parallel.BlockSize(dim), func(worker, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		c := &e.chains[worker]
		c.reset(energy, key.With(lo))
		task(c, e.points[lo*dim:hi*dim], lo)
	})
}

func (e *Ensemble) move(ctx context.Context, energy Energy) error {
	if err := e.tune(ctx, energy); err != nil {
		return err
	}
	origin := slices.Clone(e.points[:min(e.dim(), watched)])
	e.eachBlock(ctx, energy, func(c *Chains, points []float64, first int) {
		if e.config.Start == Prior {
			e.config.Prior.Draw(points, uint64(c.nextKey()))
		}
		block := cloud.Cloud{Dim: e.dim(), Points: points}
		before := watch(block, c.Scratch(block.Len()*len(origin)))
		c.enter(points)
		acceptance := e.moveBlock(ctx, c)
		e.chart.Leave(points, c.Points)
		e.sums[first/parallel.BlockSize(e.dim())] = sumBlock(block, before, origin, acceptance)
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	var total blockSums
	for i := range e.sums {
		total.add(&e.sums[i])
	}
	size := math.Sqrt(total.squares / float64(len(e.points)))
	if math.IsNaN(size) || !e.config.Prior.Domain.Bounded() && size > runaway*e.chart.Scale() {
		return fmt.Errorf("%w: the particles ran off to infinity at a step size of %.3g", ErrDiverged, e.stats.Step)
	}
	e.stats.Acceptance = total.accepted / total.count
	e.stats.ESS = total.effectiveSize()
	return nil
}

// longestMove is the gradients after which a long move looks whether ctx has ended. It holds
// whole rounds of every built-in sampler, and the paper's K = 200.
const longestMove = 480

func (e *Ensemble) moveBlock(ctx context.Context, c *Chains) (acceptance float64) {
	lent := c.lent
	for done := 0; done < e.config.Steps && ctx.Err() == nil; done += longestMove {
		gradients := min(longestMove, e.config.Steps-done)
		c.lent = lent
		acceptance += e.config.Sampler.Move(c, e.stats.Step, gradients) * (float64(gradients) / float64(e.config.Steps))
	}
	return acceptance
}

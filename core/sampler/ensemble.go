package sampler

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler/internal/shape"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// ErrDiverged reports that particles ran off to infinity.
var ErrDiverged = check.ErrDiverged

// runaway is the distance, in the prior's scale, at which float64 can no longer
// hold a step of that scale.
const runaway = 1e15

// Stats describes an ensemble's latest move, and its cost so far.
type Stats struct {
	Step       float64 // the step size ι, before Config.StepScale; under a preconditioner it is in widths of the density
	Acceptance float64 // the mean probability of acceptance; 1 for unadjusted samplers
	// ESS is how many independent draws the move was worth: M(1−ρ)/(1+ρ), for the
	// largest correlation ρ between a coordinate before and after it, among the first four.
	ESS float64
	// WeightESS is the effective number of particles at the last resampling, or M without one.
	WeightESS float64
	Gradients int64 // evaluations of ∇U at a point, tuning included
	Values    int64 // evaluations of U alone

	Precondition Precondition // the one in use, which is never Auto
	Length       float64      // that a Timed sampler chose
}

// Ensemble is a cloud of chains that follows a changing energy.
type Ensemble struct {
	config    Config
	chart     cloud.Chart
	wholes    int // of the coordinates
	points    []float64
	energy    Energy // the one that the points follow
	key       kernel.Key
	moves     int
	advanced  bool // the points have left the prior
	isPlaced  bool // they were put where they are, and follow no known energy
	tuning    tuning
	shapes    [2]*shape.Shape // of the even and the odd blocks; nil for none
	blockSize int
	states    []float64 // of a Stateful sampler
	stateSize int
	stats     Stats
	chains    []Chains // one for each worker
	sums      []blockSums
	smc       smcBuffers
	wells     wellProposal
}

// NewEnsemble draws the chains from the prior.
func NewEnsemble(config Config) (*Ensemble, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	config = config.Resolved()
	e := &Ensemble{config: config, chart: config.Prior.Chart(), energy: config.Prior, key: kernel.Key(config.Seed)}
	e.wholes = config.Prior.Domain.Wholes()
	e.points = kernel.Large(config.Particles * e.dim())
	e.blockSize, e.stateSize = config.blockSize(), stateSizeOf(config.Sampler, e.chart.Space().Dim())
	if err := check.Between("the sampler's StateSize", e.stateSize, 0, check.MaxCoordinates/config.Particles); err != nil {
		return nil, err
	}
	e.states = make([]float64, config.Particles*e.stateSize)
	e.sums = make([]blockSums, (config.Particles-1)/e.blockSize+1)
	e.chains = make([]Chains, min(config.Workers, len(e.sums)))
	for i := range e.chains {
		e.chains[i] = Chains{chart: e.chart, dim: e.chart.Space().Dim(), pointDim: e.dim()}
	}
	// Growing from a tiny step never throws a pilot out to where the energy overflows.
	e.stats = Stats{Step: 1e-10 * e.chart.Scale() * e.chart.Scale(), WeightESS: float64(config.Particles), Precondition: None}
	e.eachBlock(context.Background(), nil,
		func(c *Chains, points []float64, _ int) { config.Prior.Draw(points, uint64(c.nextKey())) })
	return e, nil
}

// Place puts the chains at some points of the domain, in turn, in place of their draws from the prior.
func (e *Ensemble) Place(at cloud.Cloud) {
	for i := 0; i < e.config.Particles && at.Len() > 0; i++ {
		copy(e.Cloud().Point(i), at.Point(i%at.Len()))
		e.isPlaced = true
	}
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
	if e.config.Start.Reweights() && !e.isPlaced {
		err = e.temper(ctx, energy)
	} else {
		err = e.move(ctx, energy)
	}
	if err == nil {
		e.energy, e.advanced, e.isPlaced = energy, true, false
	}
	return err
}

func (e *Ensemble) dim() int { return e.config.Prior.Domain.Dim() }

// statesOf is the State of the chains from lo up to hi.
func (e *Ensemble) statesOf(lo, hi int) []float64 { return e.states[lo*e.stateSize : hi*e.stateSize] }

func (e *Ensemble) nextKey() kernel.Key {
	e.moves++
	return e.key.With(e.moves)
}

// eachBlock gives each block noise keyed by the seed, the move and its first particle.
// Once ctx has ended, the blocks that are left are passed over.
func (e *Ensemble) eachBlock(ctx context.Context, energy Energy, task func(c *Chains, points []float64, first int)) {
	key, dim := e.nextKey(), e.dim()
	parallel.Blocks(len(e.chains), e.config.Particles, e.blockSize, func(worker, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		c := &e.chains[worker]
		c.reset(energy, key.With(lo), e.shapes[e.halfOf(lo)])
		c.State, c.Length = e.statesOf(lo, hi), e.stats.Length
		task(c, e.points[lo*dim:hi*dim], lo)
	})
}

func (e *Ensemble) move(ctx context.Context, energy Energy) error {
	if err := e.adapt(ctx, energy); err != nil {
		return err
	}
	before := e.Stats()
	origin := slices.Clone(e.points[:min(e.dim(), watched)])
	e.eachBlock(ctx, energy, func(c *Chains, points []float64, first int) {
		if e.config.Start == Prior {
			e.config.Prior.Draw(points, uint64(c.nextKey()))
			clear(c.State)
		}
		block := cloud.Cloud{Dim: e.dim(), Points: points}
		started := watch(block, c.Scratch(block.Len()*len(origin)))
		var acceptance float64
		if e.wholes > 0 {
			acceptance = e.hop(c, points)
		}
		if e.wholes < e.dim() {
			c.enter(points)
			acceptance = e.moveBlock(ctx, c)
			c.exit(points)
		}
		e.sums[first/e.blockSize] = sumBlock(block, started, origin, acceptance)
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
	after := e.Stats()
	e.tuning.earn(float64(after.Gradients+after.Values-before.Gradients-before.Values)/total.count, e.config.Thrifty)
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
		acceptance += e.config.Sampler.Move(c, e.config.StepScale*e.stats.Step, gradients) * (float64(gradients) / float64(e.config.Steps))
	}
	return acceptance
}

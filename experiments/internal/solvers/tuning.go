package solvers

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/foreign"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
)

// tuningSeeds are far from the reported ones.
var tuningSeeds = []uint64{kit.TuningSeed, 1 << 40, 1 << 41, 1 << 42}

const (
	// erraticRatio is the ratio of two seeds' errors past which one seed says little about a candidate.
	erraticRatio = 5
	// mostLuck is how far below its worst seed a candidate may score. Some reach the exact answer on
	// most seeds and stall on the rest, and must not end the search.
	mostLuck = 1000
)

// A candidate runs on so many seeds, unless it loses to the best on the first.
const steadySeeds, erraticSeeds = 2, 4

// scoreNoise is about the share by which one candidate's score changes with its seeds. A search that chased smaller gains would not end.
const scoreNoise = 0.15

// presets are ways of running a particle method that are far apart. Every solver tries them, as far as it has their dials.
var presets = []solve.Preset{
	{"particles 25"},
	{"particles 1600", "inner-steps 2"},
	// Many cheap steps, with a short memory and nothing spent on adapting.
	{"inner-steps 1", "sampler underdamped", "start warm", "precondition none", "step-size 8", "history-budget 16"},
}

// langevinPeers share nearly all their dials, so what one has found is a good start for the others.
var langevinPeers = kit.List("papal,l-da,two-scale-da,mfl-ag,mfl-abr")

// tuned is the outcome of a search, and how long that took.
type tuned struct {
	solve.Tuned
	seconds float64
	errors  trialErrors
}

// trialErrors remembers a solver's runs in tuning, since a second round meets many of the first round's candidates again.
type trialErrors map[trialRun]float64

type trialRun struct {
	label string
	seed  uint64
}

// tune starts from the presets. On a regularised game that is only a first round, with a quarter of the trials. The second starts from the
// solver's own winner and from those of its peers. The peers are the same whoever else takes part, so that one row does not depend on another.
func (l *league) tune(ctx context.Context, c *contest, p Params) (tuned, error) {
	const heatShare = 4
	hasPeers := slices.Contains(langevinPeers, p.Solver) || foreign.Language(p.Solver) != ""
	if !c.game.Regularised() || !hasPeers || p.Trials < heatShare*len(langevinPeers) {
		return c.search(ctx, p, presets, trialErrors{})
	}
	heatOf := func(solver string) (tuned, error) {
		heat := p
		heat.Solver, heat.Trials = solver, p.Trials/heatShare
		return l.heats.Get(heat, func() (tuned, error) { return c.search(ctx, heat, presets, trialErrors{}) })
	}
	first, err := heatOf(p.Solver)
	if err != nil {
		return first, err
	}
	// Solvers that are tuned side by side take the peers from opposite ends, so that neither waits for the other's first rounds.
	if slices.Index(langevinPeers, p.Solver)%2 == 1 {
		for _, peer := range slices.Backward(langevinPeers) {
			_, _ = heatOf(peer) // an error is met again below
		}
	}
	starts := []solve.Preset{first.Preset}
	for _, peer := range kit.Where(langevinPeers, func(peer string) bool { return peer != p.Solver }) {
		winner, err := heatOf(peer)
		if err != nil {
			return winner, err
		}
		// A peer with no inner steps takes one at a time. What it has no dial for stays as this solver had it.
		starts = append(starts, slices.Concat(first.Preset, solve.Preset{"inner-steps 1"}, winner.Preset))
	}
	p.Trials -= first.Trials
	second, err := c.search(ctx, p, starts, first.errors)
	second.Trials += first.Trials
	second.seconds += first.seconds
	return second, err
}

// search scores a candidate by its median over several seeds, so that no lucky run wins.
func (c *contest) search(ctx context.Context, p Params, starts []solve.Preset, seen trialErrors) (tuned, error) {
	method, err := entrantNamed(p.Solver)
	if err != nil {
		return tuned{}, err
	}
	seeds := steadySeeds
	score := func(candidate solve.Candidate, best float64) (float64, error) {
		var scores []float64
		for len(scores) < seeds {
			value, err := seen.of(ctx, c, candidate, tuningSeeds[len(scores)])
			if err != nil {
				return 0, err
			}
			scores = append(scores, value)
			if len(scores) == 1 && value >= (1-scoreNoise)*best {
				return value, nil
			}
			if spread := overseeds.Of(scores); spread.Hi > erraticRatio*spread.Lo {
				seeds = erraticSeeds
			}
		}
		spread := overseeds.Of(scores)
		return max(spread.Median, spread.Hi/mostLuck), nil
	}
	started := time.Now()
	best, err := method.Tune(solve.Contest{
		Game:      c.game,
		Budget:    c.budget,
		Particles: p.Particles,
		Trials:    p.Trials,
		Score:     score,
		Enough:    exact,
		Presets:   starts,
		Noise:     scoreNoise,
	})
	return tuned{best, time.Since(started).Seconds(), seen}, err
}

func (seen trialErrors) of(ctx context.Context, c *contest, candidate solve.Candidate, seed uint64) (value float64, err error) {
	run := trialRun{candidate.Label, seed}
	value, isKnown := seen[run]
	if !isKnown {
		value, err = c.trial(ctx, candidate, seed)
	}
	if err == nil {
		seen[run] = value
	}
	return value, err
}

func (c *contest) trial(ctx context.Context, candidate solve.Candidate, seed uint64) (float64, error) {
	result, err := c.run(ctx, candidate, seed, nil)
	if err != nil {
		return 0, cmp.Or(ctx.Err(), err)
	}
	estimate := c.estimate
	if c.copies != nil {
		estimate = c.responseError
	}
	value, err := estimate(ctx, result.Answer)
	return c.relative(value), err
}

// responseError stands in for the gap, which would take longer than the run. It is λ2 times the KL from the equilibrium to the best
// responses to an answer, which is about one of the two parts of their gap.
func (c *contest) responseError(ctx context.Context, answer core.Answer) (float64, error) {
	responses, err := metrics.Smooth(ctx, c.game, answer.X, answer.Y, c.workers)
	if err != nil {
		return 0, err
	}
	const stride = 8 // leaves about a hundred nodes
	kl := c.copies.Coarse(stride).Divergences(responses.Energy)
	return c.game.Lambda2 * (kl[core.X] + kl[core.Y]), nil
}

// Package samplers compares the inner samplers. On a planted game they race to a small bias, alone on the frozen
// target and inside PAPAL (race.go). On any other game they spend a fixed budget inside PAPAL (arena.go).
package samplers

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/internal/base/foreign"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/internal/space/targets"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Game         string `col:"game"`
	Dim          int    `col:"dim"`
	Sampler      string `col:"sampler"`
	Start        string `col:"start"`
	Particles    int    `col:"particles"`
	Budget       int    `col:"budget"`
	Part         string `col:"part"`
	Precondition string `col:"precondition"`
	Settings     string `col:"settings"`
	own.Flags
	Batch int     `col:"batch"` // of a game's data; 0 is all of it
	Scale float64 `col:"scale"`
	Grid  string  `col:"grid"`
}

type Point struct {
	Gap       *float64 `col:"gap"`
	KL        *float64 `col:"kl"`
	W2        *float64 `col:"w2"`
	Bias      *float64 `col:"bias"` // the worst b²
	Gradients int64    `col:"gradients"`
	Seconds   float64  `col:"seconds"`
}

// error is b² on a planted game, W2 on another whose answer is known, and otherwise the gap.
func (p Point) error() float64 { return *cmp.Or(p.W2, p.Bias, p.Gap, new(math.NaN())) }

type Measures struct {
	Status string `col:"status"`
	Point
	Tuning
	Step           float64 `col:"step_size"`
	Acceptance     float64 `col:"acceptance"`
	ESS            float64 `col:"ess"`
	Preconditioned string  `col:"preconditioned"` // what auto chose
	// Cost is the gradients for each chain until b² stayed below its aim. It is empty if that never happened.
	Cost        *float64 `col:"cost"`
	CostSeconds *float64 `col:"cost_seconds"`
	Language    string   `col:"language"` // of a sampler that is not written in Go
	Trace       []Point  `col:"trace"`
}

type Tuning struct {
	StepFactor float64 `col:"step_factor"` // times the sampler's adaptive step
	InnerSteps int     `col:"inner_steps"`
	AtEdge     string  `col:"tuning_at_edge"`
}

// Study declares the comparison.
func Study() study.Study[Params, Measures] {
	return study.Study[Params, Measures]{
		Name:     "samplers",
		Question: "Which inner sampler should I use, and does preconditioning help?",
		Axes:     axes(),
		Seeds:    4, // with fewer, the test of ties parts only samplers that are far apart
		Adjust:   adjust,
		Skip:     Params.skipped,
		Resolve:  Params.resolved,
		Cost:     Params.cost,
		Run:      new(comparison).run,
		Present:  present,
	}
}

// cost is a run's time, roughly.
func (p Params) cost() float64 {
	const overhead = 4 // of a step, in variables
	// A race on the standard Gaussian ends after a hundredth of its budget. At an equal budget, a gradient is dearer and all are spent.
	const ofScaling, ofEqualBudget = 0.01, 10
	particles, budget := p.size()
	work := float64(particles*budget) * float64(p.Dim+overhead)
	switch {
	case p.target() == scalingTarget:
		return ofScaling * work
	case !p.planted():
		return ofEqualBudget * work
	}
	return work
}

// venue is a game with what all entrants share on it: a *course or an *arena.
type venue interface {
	tune(ctx context.Context, p Params, workers int) (Tuning, error)
	measure(ctx context.Context, p Params, settings Tuning, env study.Env) (Measures, error)
}

// comparison holds what the runs of one study share.
type comparison struct {
	venues  kit.Memo[Params, venue]
	tunings kit.Memo[Params, Tuning]
}

func (c *comparison) run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	problem := Params{Game: p.Game, Dim: p.Dim, Flags: p.Flags, Batch: p.Batch}
	place, err := c.venues.Get(problem, func() (venue, error) {
		if p.planted() {
			return newCourse(targets.Families()[slices.Index(games.PlantedNames(), p.target())], p.Dim), nil
		}
		return newArena(ctx, problem, env.Workers)
	})
	defer foreign.Reserve(p.Sampler)()
	settings := p.settingsAt([]int{0, 0})
	if err == nil && p.Settings == tunedSettings && p.Sampler != exactName {
		unscaled := p
		unscaled.Scale = 1
		settings, err = c.tunings.Get(unscaled, func() (Tuning, error) { return place.tune(ctx, unscaled, env.Workers) })
	}
	if err != nil {
		return m, err
	}
	m, err = place.measure(ctx, p, settings, env)
	m.Language = foreign.Language(p.Sampler)
	if env.Seed > tracedSeeds && p.planted() {
		m.Trace = nil
	}
	return m, err
}

// tracedSeeds keep a race's checkpoints, which only its curves need.
const tracedSeeds = 3

// dials start from the defaults of papal solve in several variables. Tuned chains from the prior have far to go, and start with a larger K.
func (p Params) dials() []tuning.Dial {
	const leastK, fromPrior = 4, 16 // a trajectory of HMC takes 4
	innerSteps := float64(leastK)
	if p.Start == string(sampler.Prior) && p.Settings == tunedSettings {
		innerSteps = fromPrior
	}
	return []tuning.Dial{tuning.Geometric("step", 1, 2, 1e-4, 1e4), tuning.Geometric("K", innerSteps, 4, leastK, 1024)}
}

func (p Params) settingsAt(positions []int) Tuning {
	values := tuning.Values(p.dials(), positions)
	return Tuning{StepFactor: values[0], InnerSteps: int(values[1])}
}

func (p Params) tunedBy(outcome tuning.Outcome) Tuning {
	settings := p.settingsAt(outcome.Best.Positions)
	settings.AtEdge = strings.Join(outcome.AtEdge, "; ")
	return settings
}

// entrant is PAPAL with one chain for all of a player's variables. Otherwise a sum would be the same problem in every d.
func (p Params) entrant(particles int, settings Tuning) solve.Named {
	return kit.Sized("papal", particles, kit.UntilBudget).With(
		solve.Sampler.Is(p.Sampler),
		solve.Start.Is(p.Start),
		solve.Precondition.Is(p.Precondition),
		solve.InnerSteps.Is(settings.InnerSteps),
		solve.StepScale.Is(settings.StepFactor),
		solve.Joint.Is(true),
	)
}

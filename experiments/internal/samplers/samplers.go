// Package samplers compares the inner samplers.
package samplers

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Game      string `col:"game"`
	Dim       int    `col:"dim"`
	Sampler   string `col:"sampler"`
	Start     string `col:"start"`
	Particles int    `col:"particles"`
	Budget    int    `col:"budget"`
	ownGame
}

type Point struct {
	Gap       *float64 `col:"gap"`
	KL        *float64 `col:"kl"`
	W2        *float64 `col:"w2"`
	Gradients int64    `col:"gradients"`
	Seconds   float64  `col:"seconds"`
}

// error is W2 where the answer is known, and otherwise the gap.
func (p Point) error() float64 { return *cmp.Or(p.W2, p.Gap, new(math.NaN())) }

type Measures struct {
	Status string `col:"status"`
	Point
	Tuning
	Step       float64 `col:"step_size"`
	Acceptance float64 `col:"acceptance"`
	ESS        float64 `col:"ess"`
	Trace      []Point `col:"trace"`
}

type Tuning struct {
	StepFactor float64 `col:"step_factor"` // times the sampler's adaptive step
	InnerSteps int     `col:"inner_steps"`
	AtEdge     string  `col:"tuning_at_edge"`
}

const (
	// rotatedAlias is the family rotated, from any start.
	rotatedAlias = "bump-product"
	// largeShare divides the particles and the budget of any game but those on the line.
	largeShare = 4
)

func familyNames() (names []string) {
	for _, family := range games.Families() {
		names = append(names, family.Name)
	}
	return names
}

func (p Params) inFamily() bool { return slices.Contains(familyNames(), p.Game) }

func (p Params) onLine() bool {
	return !p.inFamily() && p.Game != rotatedAlias && p.Game != ownGameName
}

// size is M, and the gradients for each particle.
func (p Params) size() (particles, budget int) {
	if p.onLine() {
		return p.Particles, p.Budget
	}
	return p.Particles / largeShare, p.Budget / largeShare
}

func (p Params) skipped() bool {
	switch {
	case p.Sampler == exactName:
		return p.Start != string(sampler.Warm) || p.Game == ownGameName || p.onLine() && p.Dim > 1
	case p.onLine():
		return p.Dim > 1
	}
	return p.inFamily() && p.Start != string(sampler.Warm)
}

func Study() study.Study[Params, Measures] {
	comparison := new(samplersComparison)
	return study.Study[Params, Measures]{
		Name:     "samplers",
		Question: "Which inner sampler, and which start, should I use?",
		Axes: append([]study.Axis{
			{
				Name:   "game",
				Help:   "the games; those with any dimension start warm",
				Values: kit.List("product,bump,bump-cold"),
				Quick:  kit.List("product,bump"),
				Choices: slices.Concat(
					games.Names(games.Regularised()),
					familyNames(),
					[]string{rotatedAlias, ownGameName},
				),
			},
			kit.Number(
				"dim",
				"the dimensions of a family of games; the other games have 1",
				"1,4,16,64,256",
				"1,3",
				1,
				formula.MaxVariable,
			),
			kit.Choice("sampler", "the inner samplers, and the floor", append(sampler.Names(), exactName)),
			kit.Choice("start", "where the chains begin", sampler.Starts()),
			kit.Number(
				"particles",
				"M; only the catalogue's games on the line get more than a quarter",
				"1200",
				"160",
				16,
				100_000,
			),
			kit.Number("budget", "gradients for each particle, likewise", "1600", "200", 50, 1e7),
		}, ownGameAxes()...),
		Seeds:  5,
		Adjust: adjustForOwnGame,
		Skip:   Params.skipped,
		Cost: func(p Params) float64 {
			particles, budget := p.size()
			const overhead = 4 // of a step, in variables
			return float64(particles*budget) * float64(p.Dim+overhead)
		},
		Run:     comparison.run,
		Present: present,
	}
}

// samplersComparison holds what the runs of one study share.
type samplersComparison struct {
	arenas  kit.Memo[Params, *arena]
	tunings kit.Memo[Params, Tuning]
}

func (c *samplersComparison) run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	problem := p
	problem.Sampler, problem.Start = "", ""
	a, err := c.arenas.Get(problem, func() (*arena, error) { return newArena(ctx, problem, env.Workers) })
	if err != nil {
		return m, err
	}
	settings, err := c.tunings.Get(p, func() (Tuning, error) { return a.tune(ctx, p, env.Workers) })
	if err != nil {
		return m, err
	}
	return a.measure(ctx, p, settings, env)
}

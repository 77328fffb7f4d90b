package experiments

import (
	"context"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/study"
)

type samplersParams struct {
	Game      string `col:"game"`
	Dim       int    `col:"dim"`
	Sampler   string `col:"sampler"`
	Start     string `col:"start"`
	Particles int    `col:"particles"`
	Budget    int    `col:"budget"`
}

type samplersPoint struct {
	Gap       float64 `col:"gap"`
	KL        float64 `col:"kl"`
	W2        float64 `col:"w2"`
	Gradients int64   `col:"gradients"`
	Seconds   float64 `col:"seconds"`
}

type samplersMeasures struct {
	Status string `col:"status"`
	samplersPoint
	samplersTuning
	Acceptance float64         `col:"acceptance"`
	ESS        float64         `col:"ess"`
	Trace      []samplersPoint `col:"trace"`
}

// samplersTuning is chosen for each sampler and start by one rule: the least W2 on
// the tuning seed, among the same six candidates.
type samplersTuning struct {
	StepFactor float64 `col:"step_factor"` // times the sampler's adaptive step
	InnerSteps int     `col:"inner_steps"`
}

var samplersCandidates = []samplersTuning{{1, 8}, {0.25, 8}, {4, 8}, {1, 40}, {0.25, 40}, {4, 40}}

// productGame names the rotated product of copies of bump.
const productGame = "bump-product"

func samplersStudy() study.Study[samplersParams, samplersMeasures] {
	var tuned tuner[samplersParams, samplersTuning]
	return study.Study[samplersParams, samplersMeasures]{
		Name:     "samplers",
		Question: "Which inner sampler, and which start, should I use?",
		Axes: []study.Axis{
			{
				Name:    "game",
				Help:    "the games",
				Values:  list("bump,bump-cold," + productGame),
				Choices: append(games.Names(games.Regularised()), productGame),
			},
			number("dim", "the dimensions of "+productGame+"; the other games have 1", "4,8,16,1", "3,1", 1, 64),
			choice("sampler", "the inner samplers", sampler.Names()),
			choice("start", "where the chains begin", sampler.Starts()),
			number("particles", "M; "+productGame+" gets a fifth", "1000", "160", 16, 100_000),
			number("budget", "gradients for each particle; "+productGame+" gets a fifth", "3200", "200", 50, 1e7),
		},
		Skip: func(p samplersParams) bool { return (p.Game == productGame) != (p.Dim > 1) },
		Cost: func(p samplersParams) float64 { return float64(p.Particles*p.Budget) * float64(p.Dim+2) },
		Run: func(ctx context.Context, p samplersParams, env study.Env) (m samplersMeasures, err error) {
			name := p.Game
			if name == productGame {
				name = "bump"
			}
			known, err := newTruth(name, 0, p.Dim)
			if err != nil {
				return m, err
			}
			m.samplersTuning, err = tuned.best(
				ctx,
				p,
				samplersCandidates,
				func(tuning samplersTuning) (float64, error) {
					result, err := p.solve(ctx, known, tuning, study.Env{Seed: tuningSeed, Workers: env.Workers}, nil)
					if err != nil {
						return 0, err
					}
					_, w2, err := known.distances(ctx, [2]cloud.Cloud{result.X, result.Y})
					return w2, err
				},
			)
			if err != nil {
				return m, err
			}
			return m, m.measure(ctx, p, known, env)
		},
		Present: presentSamplers,
	}
}

func (m *samplersMeasures) measure(ctx context.Context, p samplersParams, known *truth, env study.Env) error {
	// KL and W2 are of the averaged strategies: one cloud's sampling noise would hide the samplers' differences.
	point := func(answer core.Answer, progress core.Progress) (at samplersPoint, err error) {
		at.Gradients = gradientsOf(answer.Gibbs)
		at.Seconds = progress.Elapsed.Seconds()
		at.Gap, err = known.gap(answer.Gibbs)
		if err == nil {
			at.KL, at.W2, err = known.distances(ctx, [2]cloud.Cloud{answer.X, answer.Y})
		}
		return at, err
	}
	checkpoints := doubling{float64(2*p.Particles*p.Budget) / 64}
	result, err := p.solve(ctx, known, m.samplersTuning, env, func(answer core.Answer, progress core.Progress) error {
		if p.Dim > 1 || !checkpoints.due(float64(gradientsOf(answer.Gibbs))) {
			return nil
		}
		at, err := point(answer, progress)
		m.Trace = append(m.Trace, at)
		return err
	})
	if err != nil {
		return err
	}
	m.samplersPoint, err = point(result.Answer, result.Progress)
	if err != nil {
		return err
	}
	x, y := result.Gibbs.Sampling[core.X], result.Gibbs.Sampling[core.Y]
	m.Acceptance, m.ESS = (x.Acceptance+y.Acceptance)/2, min(x.ESS, y.ESS)
	m.Status, err = known.status(ctx, result.Gibbs)
	return err
}

// gradientsOf charges a whole gradient for each energy that smc evaluates to reweight.
func gradientsOf(densities *core.Gibbs) (total int64) {
	for _, stats := range densities.Sampling {
		total += stats.Gradients + stats.Values
	}
	return total
}

// solve runs PAPAL until the budget of gradients is spent.
func (p samplersParams) solve(
	ctx context.Context,
	known *truth,
	tuning samplersTuning,
	env study.Env,
	observe func(core.Answer, core.Progress) error,
) (core.Result, error) {
	inner, err := sampler.New(p.Sampler, 0)
	if err != nil {
		return core.Result{}, err
	}
	papal := core.PAPAL{
		Particles:  p.Particles,
		Steps:      math.MaxInt,
		InnerSteps: tuning.InnerSteps,
		Sampler:    rescaled{inner, tuning.StepFactor},
		Start:      sampler.Start(p.Start),
	}
	if p.Game == productGame { // no table helps there, so every gradient costs B·d pairs
		papal.Particles, p.Budget = p.Particles/5, p.Budget/5
		papal.HistoryBudget = (papal.Particles + 1) / 2
	}
	return papal.Solve(
		ctx,
		known.game,
		core.Options{Seed: env.Seed, Workers: env.Workers, Observer: func(it core.Iterate) (err error) {
			answer := it.Answer()
			if observe != nil {
				err = observe(answer, it.Progress)
			}
			if err == nil && gradientsOf(answer.Gibbs) >= int64(2*papal.Particles*p.Budget) {
				return core.ErrStop
			}
			return err
		}},
	)
}

// rescaled moves at a multiple of the step that its sampler would choose.
type rescaled struct {
	sampler.Sampler
	factor float64
}

func (r rescaled) Move(c *sampler.Chains, step float64, gradients int) float64 {
	return r.Sampler.Move(c, r.factor*step, gradients)
}

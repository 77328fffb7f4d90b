// Package gan recomputes the paper's Figure 2: the error of a linear GAN against its dimension.
package gan

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Solver    string  `col:"solver"`
	Particles int     `col:"particles"`
	Dim       int     `col:"dim"`
	Step      float64 `col:"step"`
}

type Measures struct {
	KL          float64 `col:"kl"`
	KLError     float64 `col:"kl_error"`
	KLMean      float64 `col:"kl_mean"`
	Evaluations int64   `col:"evaluations"`
	Seconds     float64 `col:"seconds"`
	// Summed is ½|θ − m|² ÷ d, summed over the particles. It is no divergence.
	Summed *float64 `col:"summed_error"`
}

func Study() study.Study[Params, Measures] {
	return study.Study[Params, Measures]{
		Name:     "gan",
		Question: "The paper's Figure 2: how does a GAN's error grow with dimension?",
		Axes: Axes("papal,papal-cold,wfr-da,best-of-n,"+oneCoordinate, "5,10,100,1000",
			"1,2,3,4,5,10,100,500,1000,2000,5000,10000"),
		Run: func(ctx context.Context, p Params, env study.Env) (Measures, error) {
			return Run(ctx, p, env, nil)
		},
		Present: present,
		Cost:    Cost,
		Memory:  Memory,
	}
}

func Axes(solvers, particles, dims string) []study.Axis {
	return []study.Axis{
		kit.Choice("solver", "the series", kit.List(solvers)),
		kit.Number("particles", "n, for each player", particles, "5,100", 1, 10_000),
		kit.Number("dim", "the dimension d", dims, "1,10,100", 1, 1_000_000),
		kit.Number("step", "PAPAL's ULA step, in units of the prior variance; past 2 it diverges", "0.5", "", 1e-6, 1e6),
	}
}

func Cost(p Params) float64 {
	size := float64(p.Particles) * float64(p.Dim+20)
	switch p.Solver {
	case oneCoordinate:
		return float64(p.Particles)
	case "best-of-n":
		return size / 100
	case "wfr-da":
		return size / 3
	}
	return size
}

// Memory is the two clouds, a third for the solver's or the metric's work, and n × n matrices.
func Memory(p Params) int64 {
	n, d := int64(p.Particles), int64(p.coordinates())
	return 8 * (3*n*d + 3*n*min(n, 4*d))
}

// The paper gives none of these but the step, 1e-3; docs/guides/reproduction.md has the reasons.
const (
	ganLambda1                     = 0.005
	PriorVariance, ganColdVariance = 2e-3, 1e-8 // the prior's σ²
	ganSteps, ganInnerSteps        = 20, 20
)

func (p Params) priorVariance() float64 {
	switch p.Solver {
	case "papal-cold":
		return ganColdVariance
	case oneCoordinate:
		return readingVariance
	}
	return PriorVariance
}

// Train returns a generator and its target m, which all solvers share. A non-nil
// solver replaces the one that p names.
func Train(
	ctx context.Context,
	p Params,
	env study.Env,
	solver core.Solver,
) (result core.Result, target []float64, err error) {
	if err := check.Particles("particles", p.Particles, p.Dim); err != nil {
		return result, nil, err
	}
	key := kernel.Key(env.Seed).With(p.Dim)
	target = make([]float64, p.coordinates())
	kernel.Normal(target, key.Named("target"))
	variance := p.priorVariance()
	game := core.Game{
		Payoff:  games.LinearGAN(target),
		X:       cloud.Real(len(target)),
		Y:       cloud.Real(len(target)),
		Lambda1: ganLambda1,
		Lambda2: 2 * ganLambda1 * variance,
	}

	if solver != nil || p.Solver == "wfr-da" || p.Solver == "best-of-n" {
		game.Lambda1, game.Lambda2 = 0, 0 // the rivals solve the unregularised game
	}
	switch {
	case solver != nil:
	case p.Solver == "wfr-da":
		solver = kit.WeightDriven(p.Particles)
	case p.Solver == "best-of-n":
		solver = baselines.BestOfN{ // it ranks by the true loss, which no setting can hold
			Particles: p.Particles,
			Loss:      func(theta []float64) float64 { return floats.Distance(theta, target, 2) },
		}
	default:
		solver = kit.AsPublished(p.Particles, ganSteps, ganInnerSteps, p.Step*variance).With(solve.Coupling.Is(variance))
	}
	result, err = solver.Solve(ctx, game, core.Options{Seed: uint64(key.With(p.Particles)), Workers: env.Workers})
	return result, target, err
}

func Run(ctx context.Context, p Params, env study.Env, solver core.Solver) (Measures, error) {
	result, target, err := Train(ctx, p, env, solver)
	if err != nil {
		return Measures{}, err
	}
	kl, ofMean, err := metrics.Meter{}.MixtureKL(ctx, result.X, target,
		uint64(kernel.Key(env.Seed).With(p.Dim).Named("kl")))
	if err != nil {
		return Measures{}, fmt.Errorf("measuring KL: %w", err)
	}
	return Measures{
		KL:          kl.Value,
		KLError:     kl.Error,
		KLMean:      ofMean,
		Summed:      new(summedError(result.X, target)),
		Evaluations: result.Evaluations,
		Seconds:     result.Elapsed.Seconds(),
	}, nil
}

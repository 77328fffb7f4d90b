package experiments

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/study"
)

// neuralTemperature is λ2 for the solvers that need one. It is so low that the noise only breaks ties.
const neuralTemperature = 1e-5

// neuralEntrant is a solver as it trains a games.NeuralGAN. All alternate between the players, clip at
// the cube's walls, and return their last particles.
type neuralEntrant struct {
	name        string
	ladders     []tuning.Ladder
	regularised bool
	// solver takes a value from each ladder.
	solver func(t training, settings []float64) core.Solver
}

// lastIterate, as a recency, leaves earlier steps no weight.
const lastIterate = 1e30

// Every entrant's search starts from the same steps, which are each player's s in z ← z − s·∇V.
var (
	stepOfX    = tuning.Geometric("x step", 4, 2, 1e-3, 1e3)
	stepOfY    = tuning.Geometric("y step", 0.1, 2, 1e-5, 1e2)
	muLadder   = tuning.Geometric("mu", 0.1, 3, 1e-3, 0.95)
	innerSteps = tuning.Geometric("K", 1, 2, 1, 64)
	dataBatch  = tuning.Geometric("batch", 256, 2, 8, 4096)
	weightStep = tuning.Geometric("weight step", 0.3, 10, 1e-6, 1e4)
)

func (t training) samplers(settings []float64, batch int) [2]sampler.Sampler {
	return [2]sampler.Sampler{
		sampler.Clipped{Step: settings[0] * neuralTemperature, Heat: t.heat[core.X]},
		sampler.Clipped{Step: settings[1] * neuralTemperature, Batch: batch, Heat: t.heat[core.Y]},
	}
}

// papal takes the two steps and μ.
func (t training) papal(settings []float64, gradients, minibatch int) core.PAPAL {
	samplers, mu := t.samplers(settings, minibatch), settings[2]
	return core.PAPAL{
		Particles:     t.particles,
		Steps:         untilBudget,
		InnerSteps:    gradients,
		Sampler:       samplers[core.X],
		SamplerY:      samplers[core.Y],
		Start:         sampler.Warm,
		Coupling:      neuralTemperature * math.Sqrt(mu) / (1 - mu), // the L of this μ
		Output:        core.Last,
		HistoryBudget: neuralHistory * t.particles,
	}
}

// neuralHistory is B over M. Thinning then drops none of the newest particles.
const neuralHistory = 2

func (t training) aids(settings []float64) baselines.Aids {
	return baselines.Aids{Samplers: t.samplers(settings, 0), Alternate: true, Recency: lastIterate}
}

func neuralDescent(particles int, settings []float64) baselines.WFRDA {
	const sphereWidth = 2 // in which WFRDA measures a step
	return baselines.WFRDA{
		Particles: particles,
		Steps:     untilBudget,
		MoveStep:  settings[0],
		MoveStepY: settings[1] / (sphereWidth * sphereWidth),
		Alternate: true,
		Recency:   lastIterate,
	}
}

const weightsOnly, plainDescent = "wfr-da-weights", "gda"

var neuralEntrants = []neuralEntrant{
	{"papal", []tuning.Ladder{stepOfX, stepOfY, muLadder, innerSteps}, true, func(t training, s []float64) core.Solver {
		return t.papal(s, int(s[3]), 0)
	}},
	{
		"papal-stochastic",
		[]tuning.Ladder{stepOfX, stepOfY, muLadder, dataBatch},
		true,
		func(t training, s []float64) core.Solver {
			papal := t.papal(s, 1, 0)
			papal.Batch = int(s[3])
			return papal
		},
	},
	{
		"papal-sgld",
		[]tuning.Ladder{stepOfX, stepOfY, muLadder, dataBatch},
		true,
		func(t training, s []float64) core.Solver {
			return t.papal(s, 1, int(s[3]))
		},
	},
	{"l-da", []tuning.Ladder{stepOfX, stepOfY}, true, func(t training, s []float64) core.Solver {
		return baselines.LDA{Particles: t.particles, Steps: untilBudget, Aids: t.aids(s)}
	}},
	{
		"mfl-ag",
		[]tuning.Ladder{stepOfX, stepOfY, tuning.Geometric("r for each 1e9 evaluations", 1e4, 10, 1, 1e8)},
		true,
		func(t training, s []float64) core.Solver {
			aids := t.aids(s)
			aids.HistoryBudget = neuralHistory * t.particles
			// It then remembers as many steps at the end as in a shorter tuning run.
			r := s[2] * float64(t.budget) / 1e9
			return baselines.MFLAG{Particles: t.particles, Steps: untilBudget, Power: r, Aids: aids}
		},
	},
	{"wfr-da", []tuning.Ladder{stepOfX, stepOfY, weightStep}, false, func(t training, s []float64) core.Solver {
		descent := neuralDescent(t.particles, s)
		descent.WeightStep = s[2]
		return descent
	}},
	{plainDescent, []tuning.Ladder{stepOfX, stepOfY}, false, func(t training, s []float64) core.Solver {
		descent := neuralDescent(t.particles, s)
		descent.MoveOnly, descent.WeightStep = true, 1 // a step that is given is not estimated
		return descent
	}},
	// Weights alone spiral round their answer, so this one returns their average.
	{weightsOnly, []tuning.Ladder{weightStep}, false, func(t training, s []float64) core.Solver {
		return baselines.WFRDA{
			Particles:   t.particles,
			Steps:       untilBudget,
			WeightStep:  s[0],
			WeightsOnly: true,
			Alternate:   true,
			Recency:     2,
		}
	}},
}

func neuralEntrantNamed(name string) neuralEntrant {
	return neuralEntrants[slices.IndexFunc(neuralEntrants, func(e neuralEntrant) bool { return e.name == name })]
}

// trainingPayoff leaves out of x's field the critic's mean over the data. That is a constant,
// on which no solver's step depends, and it would take a third of the budget.
type trainingPayoff struct{ *games.NeuralGAN }

func (p trainingPayoff) Terms(player core.Player) []core.Term {
	return slices.DeleteFunc(
		p.NeuralGAN.Terms(player),
		func(t core.Term) bool { return player == core.X && t.X == nil },
	)
}

// mostNeuralSteps ends a solver whose steps cost no evaluations, since it keeps its payoffs.
const mostNeuralSteps = 10_000

// training is a run of an entrant, until its units have met so many samples and data.
type training struct {
	entrant   neuralEntrant
	data      cloud.Cloud
	particles int
	budget    int64
	heat      [2]float64 // each player's, as in sampler.Clipped
	// settles returns a settled generator, in place of the last one.
	settles bool
}

// run gives observe, and its result, the activations as their evaluations. observe may be nil.
func (t training) run(
	ctx context.Context,
	rungs []int,
	env study.Env,
	observe func(core.Iterate) error,
) (core.Result, error) {
	gan, err := games.NewNeuralGAN(t.data)
	if err != nil {
		return core.Result{}, err
	}
	game := gan.Game()
	game.Payoff = trainingPayoff{gan}
	if t.entrant.regularised {
		game.Lambda2 = neuralTemperature
	}
	var ending settled
	options := core.Options{Seed: env.Seed, Workers: env.Workers}
	options.Observer = func(it core.Iterate) error {
		it.Evaluations = gan.Activations()
		if t.settles {
			ending.watch(it, t.budget)
		}
		switch {
		case it.Evaluations >= t.budget || it.Steps >= mostNeuralSteps:
			return core.ErrStop
		case observe == nil:
			return nil
		}
		return observe(it)
	}
	result, err := t.entrant.solver(t, tuning.Values(t.entrant.ladders, rungs)).Solve(ctx, game, options)
	result.Evaluations = gan.Activations()
	if err != nil {
		return result, err
	}
	result.X, err = ending.generator(ctx, result.X, t.data, env.Workers)
	return result, err
}

// samplesOf is n points of a generator. Particles of equal weight that are so many stay in their
// order, and others are resampled systematically, and shuffled.
func samplesOf(generator cloud.Cloud, n int) cloud.Cloud {
	plain := cloud.Cloud{Dim: generator.Dim, Points: generator.Points}
	lightest, heaviest := kernel.Bounds(generator.Masses())
	if generator.Len() == n && lightest == heaviest {
		return plain.Clone()
	}
	indices := generator.Resample(n, 1)
	kernel.Key(1).Rand().Shuffle(n, func(i, j int) { indices[i], indices[j] = indices[j], indices[i] })
	return subset(plain, indices)
}

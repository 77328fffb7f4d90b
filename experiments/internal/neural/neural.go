// Package neural trains a GAN whose critic is a network with one hidden layer. The mixture and digits studies share it.
package neural

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

// Temperature is λ2 for the solvers that need one. It is so low that the noise only breaks ties.
const Temperature = 1e-5

// Entrant is a solver as it trains a games.NeuralGAN. All alternate between the players, clip at
// the cube's walls, and return their last particles.
type Entrant struct {
	name        string
	Dials       []tuning.Dial
	regularised bool
	// solver takes a value from each dial.
	solver func(t Training, settings []float64) core.Solver
}

// lastIterate, as a recency, leaves earlier steps no weight.
const lastIterate = 1e30

// Every entrant's search starts from the same steps, which are each player's s in z ← z − s·∇V.
var (
	StepOfX    = tuning.Geometric("x step", 4, 2, 1e-3, 1e3)
	StepOfY    = tuning.Geometric("y step", 0.1, 2, 1e-5, 1e2)
	muDial     = tuning.Geometric("mu", 0.1, 3, 1e-3, 0.95)
	innerSteps = tuning.Geometric("K", 1, 2, 1, 64)
	dataBatch  = tuning.Geometric("batch", 256, 2, 8, 4096)
	weightStep = tuning.Geometric("weight step", 0.3, 10, 1e-6, 1e4)
	// MFL-AG's r grows with the budget, so that a training remembers as many steps as a shorter tuning run did.
	memoryPower  = tuning.Geometric("r for each 1e9 evaluations", 1e4, 10, 1, 1e8)
	batchedDials = []tuning.Dial{StepOfX, StepOfY, muDial, dataBatch}
)

func (t Training) samplers(settings []float64, batch int) [2]sampler.Sampler {
	return [2]sampler.Sampler{
		sampler.Clipped{Step: settings[0] * Temperature, Heat: t.Heat[core.X]},
		sampler.Clipped{Step: settings[1] * Temperature, Batch: batch, Heat: t.Heat[core.Y]},
	}
}

// entry is a registered solver that returns its last particles, and moves x after y.
func (t Training) entry(solver string, settings ...solve.Choice) solve.Named {
	alternating := kit.Sized(solver, t.Particles, kit.UntilBudget).With(solve.Alternate.Is(true), solve.Recency.Is(lastIterate))
	return alternating.With(settings...)
}

// papal takes the two steps and μ.
func (t Training) papal(settings []float64, gradients, minibatch int) solve.Named {
	mu := settings[2]
	papal := kit.Sized("papal", t.Particles, kit.UntilBudget).With(
		solve.InnerSteps.Is(gradients),
		solve.Start.Is(string(sampler.Warm)),
		solve.Coupling.Is(Temperature*math.Sqrt(mu)/(1-mu)), // the L of this μ
		solve.Output.Is(string(core.Last)),
		solve.HistoryBudget.Is(neuralHistory*t.Particles),
	)
	papal.Samplers = t.samplers(settings, minibatch)
	return papal
}

// neuralHistory is B over M. Thinning then drops none of the newest particles.
const neuralHistory = 2

// langevin takes the two steps.
func (t Training) langevin(solver string, settings []float64) solve.Named {
	rival := t.entry(solver)
	rival.Samplers = t.samplers(settings, 0)
	return rival
}

// descent takes the two steps.
func (t Training) descent(settings []float64) solve.Named {
	const sphereWidth = 2 // in which WFR-DA measures a step
	return t.entry("wfr-da", solve.MoveStep.Is(settings[0]), solve.MoveStepY.Is(settings[1]/(sphereWidth*sphereWidth)))
}

// WithoutWeights makes WFR-DA plain descent-ascent. Giving it a weight step spares it the work of estimating one.
func WithoutWeights(descent solve.Named) solve.Named {
	return descent.With(solve.Updates.Is("positions"), solve.WeightStep.Is(1))
}

const WeightsOnly, PlainDescent = "wfr-da-weights", "gda"

var Entrants = []Entrant{
	{"papal", []tuning.Dial{StepOfX, StepOfY, muDial, innerSteps}, true, func(t Training, s []float64) core.Solver {
		return t.papal(s, int(s[3]), 0)
	}},
	{"papal-stochastic", batchedDials, true, func(t Training, s []float64) core.Solver {
		return t.papal(s, 1, 0).With(solve.Batch.Is(int(s[3])))
	}},
	{"papal-sgld", batchedDials, true, func(t Training, s []float64) core.Solver {
		return t.papal(s, 1, int(s[3]))
	}},
	{"l-da", []tuning.Dial{StepOfX, StepOfY}, true, func(t Training, s []float64) core.Solver {
		return t.langevin("l-da", s)
	}},
	{"mfl-ag", []tuning.Dial{StepOfX, StepOfY, memoryPower}, true, func(t Training, s []float64) core.Solver {
		power := s[2] * float64(t.Budget) / 1e9
		return t.langevin("mfl-ag", s).With(solve.Power.Is(power), solve.HistoryBudget.Is(neuralHistory*t.Particles))
	}},
	{"wfr-da", []tuning.Dial{StepOfX, StepOfY, weightStep}, false, func(t Training, s []float64) core.Solver {
		return t.descent(s).With(solve.WeightStep.Is(s[2]))
	}},
	{PlainDescent, []tuning.Dial{StepOfX, StepOfY}, false, func(t Training, s []float64) core.Solver {
		return WithoutWeights(t.descent(s))
	}},
	// Weights alone spiral round their answer, so this one returns their average.
	{WeightsOnly, []tuning.Dial{weightStep}, false, func(t Training, s []float64) core.Solver {
		return t.entry("wfr-da", solve.WeightStep.Is(s[0]), solve.Updates.Is("weights"), solve.Recency.Is(2))
	}},
}

func EntrantNamed(name string) Entrant {
	return Entrants[slices.IndexFunc(Entrants, func(e Entrant) bool { return e.name == name })]
}

// trainingPayoff leaves out of x's field the critic's mean over the data. That is a constant,
// on which no solver's step depends, and it would take a third of the budget.
type trainingPayoff struct{ *games.NeuralGAN }

func (p trainingPayoff) Terms(player core.Player) []core.Term {
	isConstant := func(t core.Term) bool { return player == core.X && t.X == nil }
	return slices.DeleteFunc(p.NeuralGAN.Terms(player), isConstant)
}

// mostNeuralSteps ends a solver whose steps cost no evaluations, since it keeps its payoffs.
const mostNeuralSteps = 10_000

// Training is a run of an entrant, until its units have met so many samples and data.
type Training struct {
	Entrant   Entrant
	Data      cloud.Cloud
	Particles int
	Budget    int64
	Heat      [2]float64 // each player's, as in sampler.Clipped
	// Settles returns a settled generator, in place of the last one.
	Settles bool
}

// Run gives observe, and its result, the activations as their evaluations. observe may be nil.
func (t Training) Run(
	ctx context.Context,
	positions []int,
	env study.Env,
	observe func(core.Iterate) error,
) (core.Result, error) {
	gan, err := games.NewNeuralGAN(t.Data)
	if err != nil {
		return core.Result{}, err
	}
	game := gan.Game()
	game.Payoff = trainingPayoff{gan}
	if t.Entrant.regularised {
		game.Lambda2 = Temperature
	}
	var ending settled
	options := core.Options{Seed: env.Seed, Workers: env.Workers}
	options.Observer = func(it core.Iterate) error {
		it.Evaluations = gan.Activations()
		if t.Settles {
			ending.watch(it, t.Budget)
		}
		switch {
		case it.Evaluations >= t.Budget || it.Steps >= mostNeuralSteps:
			return core.ErrStop
		case observe == nil:
			return nil
		}
		return observe(it)
	}
	result, err := t.Entrant.solver(t, tuning.Values(t.Entrant.Dials, positions)).Solve(ctx, game, options)
	result.Evaluations = gan.Activations()
	if err != nil {
		return result, err
	}
	result.X, err = ending.generator(ctx, result.X, t.Data, env.Workers)
	return result, err
}

// SamplesOf is n points of a generator. Particles of equal weight that are so many stay in their
// order, and others are resampled systematically, and shuffled.
func SamplesOf(generator cloud.Cloud, n int) cloud.Cloud {
	plain := cloud.Cloud{Dim: generator.Dim, Points: generator.Points}
	lightest, heaviest := kernel.Bounds(generator.Masses())
	if generator.Len() == n && lightest == heaviest {
		return plain.Clone()
	}
	indices := generator.Resample(n, 1)
	kernel.Key(1).Rand().Shuffle(n, func(i, j int) { indices[i], indices[j] = indices[j], indices[i] })
	return Subset(plain, indices)
}

func Subset(c cloud.Cloud, indices []int) cloud.Cloud {
	part := cloud.Cloud{Dim: c.Dim}
	for _, i := range indices {
		part.Points = append(part.Points, c.Point(i)...)
		if c.Weights != nil {
			part.Weights = append(part.Weights, c.Weights[i])
		}
	}
	return part
}

// TuningShare divides the budget of a GAN's tuning runs, to keep a study within minutes.
const TuningShare = 4

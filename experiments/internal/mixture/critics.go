package mixture

import (
	"context"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/neural"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

const autoCritic, kernelCritic, neuralCritic = "auto", "kernel", "neural"

// mostKernelDims is the dimension past which the kernel critic's few waves are too coarse.
const mostKernelDims = 6

func needsNeuralCritic(path string) bool {
	data, err := loadData(path, 1)
	return err == nil && data.train.Dim > mostKernelDims
}

// withCritic settles the choice of a critic.
func (p Params) withCritic() Params {
	switch {
	case p.Critic == kernelCritic || p.Critic == neuralCritic:
	case needsNeuralCritic(p.Data):
		p.Critic = neuralCritic
	default:
		p.Critic = kernelCritic
	}
	return p
}

// trainer is a solver and a critic, on some data.
type trainer struct {
	data   dataset
	dials  []tuning.Dial
	budget int64
	width  *float64 // of a kernel
	// firstCheckpoint is the evaluations at which W2 is first measured. Each takes as long as many steps.
	firstCheckpoint float64
	train           func(ctx context.Context, positions []int, env study.Env, observe func(core.Iterate) error) (core.Result, error)
}

func newTrainer(p Params, seed uint64) (trainer, error) {
	data, err := loadData(p.Data, seed)
	if err != nil {
		return trainer{}, err
	}
	if p.Critic == neuralCritic {
		return neuralTrainer(p, data.inUnitCube()), nil
	}
	return kernelTrainer(p, data)
}

// neuralTrainer suits modes that are far apart, round which samples and units chase each other. Noise
// in the units damps that, and the mean of each sample's last positions removes what is left.
func neuralTrainer(p Params, data dataset) trainer {
	const (
		activationsForOne          = 16 // take as long as one evaluation of the kernel critic in the plane
		firstStepOfX, firstStepOfY = 1.5, 0.2
		unitNoise                  = 0.05 // the length of its move in one step, on the sphere
		sampleHeat                 = 0.01 // the usual noise would be wider than a tight mode
	)
	t := neural.Training{
		Entrant:   neural.EntrantNamed(p.Solver),
		Data:      data.standardised(),
		Particles: p.Particles,
		Budget:    int64(p.Budget) * activationsForOne,
		Settles:   true,
	}
	if mostData := 3 * p.Particles; t.Data.Len() > mostData { // so that it costs about what the particles do
		t.Data = t.Data.Thin(mostData, 1)
	}
	t.Heat = [2]float64{
		sampleHeat,
		unitNoise * unitNoise / (2 * firstStepOfY * neural.Temperature * float64(t.Data.Dim+1)),
	}
	t.Entrant.Dials = slices.Concat([]tuning.Dial{
		tuning.Geometric(neural.StepOfX.Name, firstStepOfX, 2, 1e-3, 1e3),
		tuning.Geometric(neural.StepOfY.Name, firstStepOfY, 2, 1e-5, 1e2),
	}, t.Entrant.Dials[2:])
	return trainer{
		data:            data,
		dials:           t.Entrant.Dials,
		budget:          t.Budget,
		firstCheckpoint: float64(t.Budget) / 8,
		train:           t.Run,
	}
}

func kernelTrainer(p Params, data dataset) (trainer, error) {
	standard := data.standardised()
	t := trainer{data: data, budget: int64(p.Budget), width: new(kernelWidth(standard))}
	if standard.Dim > 2 { // an evaluation costs more
		t.budget = t.budget * 7 / int64(24+standard.Dim)
	}
	t.firstCheckpoint = max(float64(t.budget)/2048, 1e5)
	game, err := games.KernelGAN(standard, *t.width)
	var build func(settings []float64) core.Solver
	t.dials, build = kernelEntrant(p)
	t.train = func(ctx context.Context, positions []int, env study.Env, observe func(core.Iterate) error) (core.Result, error) {
		options := core.Options{Seed: env.Seed, Workers: env.Workers, MaxEvaluations: t.budget, Observer: observe}
		return build(tuning.Values(t.dials, positions)).Solve(ctx, game, options)
	}
	return t, err
}

func kernelEntrant(p Params) ([]tuning.Dial, func(settings []float64) core.Solver) {
	// This is what papal solve uses in several variables.
	const usualInnerSteps = 4
	papal := kit.Sized("papal", p.Particles, kit.UntilBudget).With(solve.InnerSteps.Is(usualInnerSteps))
	descentDials := []tuning.Dial{tuning.Geometric("move step", 0.03, 3, 1e-7, 10), tuning.Switch("alternate")}
	descent := func(s []float64) solve.Named {
		averaged := kit.Sized("wfr-da", p.Particles, kit.UntilBudget).With(solve.Recency.Is(2))
		return averaged.With(solve.MoveStep.Is(s[0]), solve.Alternate.Is(s[1] == 1))
	}
	switch {
	case p.Solver == neural.PlainDescent:
		return descentDials, func(s []float64) core.Solver { return neural.WithoutWeights(descent(s)) }
	case p.Solver == "wfr-da":
		weight := tuning.Geometric("weight step", 0.1, 3, 1e-6, 1e3)
		return append(descentDials, weight), func(s []float64) core.Solver {
			return descent(s).With(solve.WeightStep.Is(s[2]))
		}
	case p.Data != "": // PAPAL adapts its own steps, so one training is all that a user's data needs
		return nil, func([]float64) core.Solver { return papal }
	}
	return []tuning.Dial{tuning.Geometric("K", usualInnerSteps, 2, 1, 256)}, func(s []float64) core.Solver {
		return papal.With(solve.InnerSteps.Is(int(s[0])))
	}
}

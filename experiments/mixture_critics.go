package experiments

import (
	"context"
	"slices"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/tuning"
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
func (p mixtureParams) withCritic() mixtureParams {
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
	data    dataset
	ladders []tuning.Ladder
	budget  int64
	width   *float64 // of a kernel
	// firstCheckpoint is the evaluations at which W2 is first measured. Each takes as long as many steps.
	firstCheckpoint float64
	train           func(ctx context.Context, rungs []int, env study.Env, observe func(core.Iterate) error) (core.Result, error)
}

func newTrainer(p mixtureParams, seed uint64) (trainer, error) {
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
func neuralTrainer(p mixtureParams, data dataset) trainer {
	const (
		activationsForOne          = 16 // take as long as one evaluation of the kernel critic in the plane
		firstStepOfX, firstStepOfY = 1.5, 0.2
		unitNoise                  = 0.05 // the length of its move in one step, on the sphere
		sampleHeat                 = 0.01 // the usual noise would be wider than a tight mode
	)
	t := training{
		entrant:   neuralEntrantNamed(p.Solver),
		data:      data.standardised(),
		particles: p.Particles,
		budget:    int64(p.Budget) * activationsForOne,
		settles:   true,
	}
	if mostData := 3 * p.Particles; t.data.Len() > mostData { // so that it costs about what the particles do
		t.data = t.data.Thin(mostData, 1)
	}
	t.heat = [2]float64{
		sampleHeat,
		unitNoise * unitNoise / (2 * firstStepOfY * neuralTemperature * float64(t.data.Dim+1)),
	}
	t.entrant.ladders = slices.Concat([]tuning.Ladder{
		tuning.Geometric(stepOfX.Name, firstStepOfX, 2, 1e-3, 1e3),
		tuning.Geometric(stepOfY.Name, firstStepOfY, 2, 1e-5, 1e2),
	}, t.entrant.ladders[2:])
	return trainer{
		data:            data,
		ladders:         t.entrant.ladders,
		budget:          t.budget,
		firstCheckpoint: float64(t.budget) / 8,
		train:           t.run,
	}
}

func kernelTrainer(p mixtureParams, data dataset) (trainer, error) {
	standard := data.standardised()
	t := trainer{data: data, budget: int64(p.Budget), width: new(kernelWidth(standard))}
	if standard.Dim > 2 { // an evaluation costs more
		t.budget = t.budget * 7 / int64(24+standard.Dim)
	}
	t.firstCheckpoint = max(float64(t.budget)/2048, 1e5)
	game, err := games.KernelGAN(standard, *t.width)
	var build func(settings []float64) core.Solver
	t.ladders, build = kernelEntrant(p)
	t.train = func(ctx context.Context, rungs []int, env study.Env, observe func(core.Iterate) error) (core.Result, error) {
		options := core.Options{Seed: env.Seed, Workers: env.Workers, MaxEvaluations: t.budget, Observer: observe}
		return build(tuning.Values(t.ladders, rungs)).Solve(ctx, game, options)
	}
	return t, err
}

func kernelEntrant(p mixtureParams) ([]tuning.Ladder, func(settings []float64) core.Solver) {
	const usualInnerSteps = 4
	papal := core.PAPAL{Particles: p.Particles, Steps: untilBudget, InnerSteps: usualInnerSteps}
	descentLadders := []tuning.Ladder{tuning.Geometric("move step", 0.03, 3, 1e-7, 10), tuning.Switch("alternate")}
	descent := func(s []float64) baselines.WFRDA {
		return baselines.WFRDA{
			Particles: p.Particles,
			Steps:     untilBudget,
			Recency:   2,
			MoveStep:  s[0],
			Alternate: s[1] == 1,
		}
	}
	switch {
	case p.Solver == plainDescent:
		return descentLadders, func(s []float64) core.Solver {
			solver := descent(s)
			solver.WeightStep, solver.MoveOnly = 1, true
			return solver
		}
	case p.Solver == "wfr-da":
		weight := tuning.Geometric("weight step", 0.1, 3, 1e-6, 1e3)
		return append(descentLadders, weight), func(s []float64) core.Solver {
			solver := descent(s)
			solver.WeightStep = s[2]
			return solver
		}
	case p.Data != "": // PAPAL adapts its own steps, so one training is all that a user's data needs
		return nil, func([]float64) core.Solver { return papal }
	}
	return []tuning.Ladder{tuning.Geometric("K", usualInnerSteps, 2, 1, 256)}, func(s []float64) core.Solver {
		solver := papal
		solver.InnerSteps = int(s[0])
		return solver
	}
}

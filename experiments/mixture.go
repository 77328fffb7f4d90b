package experiments

import (
	"context"
	"fmt"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

type mixtureParams struct {
	Solver    string `col:"solver"`
	Particles int    `col:"particles"`
	Budget    int    `col:"budget"`
	Data      string `col:"data"`
}

type mixtureMeasures struct {
	W2          float64  `col:"w2"`
	FreshW2     float64  `col:"w2_fresh"` // of a fresh sample of the data
	Modes       *float64 `col:"modes"`    // of the ring's eight, that hold half their share
	Width       float64  `col:"width"`    // of the kernel, on the standardised data
	Steps       int      `col:"steps"`
	Evaluations int64    `col:"evaluations"`
	Seconds     float64  `col:"seconds"`
	Tuning      string   `col:"tuning"`

	Trace []mixturePoint `col:"trace"`
	// The first seed also keeps pictures of its progress and, for PAPAL, its samples.
	Snapshots []snapshotPoint `col:"snapshots"`
	Draws     []drawnValue    `col:"draws"`
}

type mixturePoint struct {
	Step        int     `col:"step"`
	Evaluations int64   `col:"evaluations"`
	W2          float64 `col:"w2"`
}

// snapshotPoint is one of the generator's points after a step, or at step 0 of the data's.
type snapshotPoint struct {
	Step int     `col:"step"`
	X1   float32 `col:"x1"`
	X2   float32 `col:"x2"` // in one dimension, the share of points below x1
}

type drawnValue struct {
	Coordinate int     `col:"coordinate"`
	Value      float64 `col:"value"`
}

func mixtureStudy() study.Study[mixtureParams, mixtureMeasures] {
	var tuned tuner[mixtureParams, candidate]
	return study.Study[mixtureParams, mixtureMeasures]{
		Name:     "mixture",
		Question: "Does PAPAL cover every mode of a GAN that needs a mixture, where descent-ascent may not?",
		Axes: []study.Axis{
			choice("solver", "gda is plain gradient descent-ascent", list("papal,gda,wfr-da")),
			number("particles", "for each player", "1000", "200", 8, 100_000),
			number("budget", "payoff evaluations; data in more than two dimensions gets less, for the same time",
				"100000000", "400000", 1e4, 1e12),
			{
				Name:   "data",
				Help:   "a cloud file to train on, in place of the ring of eight Gaussians",
				Values: []string{""},
				File:   true,
				Check:  func(path string) error { _, err := loadData(path, 1); return err },
			},
		},
		Run: func(ctx context.Context, p mixtureParams, env study.Env) (mixtureMeasures, error) {
			// The tuning runs are a quarter as long, to keep the study within minutes.
			short := p
			short.Budget /= 4
			chosen, err := tuned.best(ctx, p, mixtureCandidates(p), func(c candidate) (float64, error) {
				trial, err := trainMixture(ctx, short, c, study.Env{Seed: tuningSeed, Workers: env.Workers})
				return trial.W2, err
			})
			if err != nil {
				return mixtureMeasures{}, err
			}
			return trainMixture(ctx, p, chosen, env)
		},
		Present: presentMixture,
	}
}

// mixtureCandidates leaves PAPAL untuned, so that one training is all that --data needs.
func mixtureCandidates(p mixtureParams) []candidate {
	descent := func(move, weight float64) core.Solver {
		return baselines.WFRDA{
			Particles:  p.Particles,
			Steps:      untilBudget,
			MoveStep:   move,
			WeightStep: weight,
			MoveOnly:   p.Solver == "gda",
			Recency:    2,
		}
	}
	switch p.Solver {
	case "gda":
		return sixWays("move", [3]float64{1e-4, 1e-3, 1e-2}, "then ×", [2]float64{1, 3},
			func(move, factor float64) core.Solver { return descent(move*factor, 1) })
	case "wfr-da":
		return sixWays("move", [3]float64{1e-4, 1e-3, 1e-2}, "weight", [2]float64{0.03, 0.3}, descent)
	}
	return []candidate{{solver: core.PAPAL{Particles: p.Particles, Steps: untilBudget, InnerSteps: 4}}}
}

func trainMixture(
	ctx context.Context,
	p mixtureParams,
	trainer candidate,
	env study.Env,
) (m mixtureMeasures, err error) {
	data, err := loadData(p.Data, env.Seed)
	if err != nil {
		return m, err
	}
	standard := data.standardised()
	m.Width, m.Tuning = kernelWidth(standard), trainer.label
	game, err := games.KernelGAN(standard, m.Width)
	if err != nil {
		return m, err
	}
	options := core.Options{Seed: env.Seed, Workers: env.Workers, MaxEvaluations: int64(p.Budget)}
	if standard.Dim > 2 {
		options.MaxEvaluations = options.MaxEvaluations * 7 / int64(24+standard.Dim)
	}
	record := func(generator cloud.Cloud, progress core.Progress) error {
		w2, err := metrics.Meter{Workers: env.Workers}.W2(ctx, data.samples(generator, data.test.Len()), data.test)
		m.W2 = w2.Value
		m.Trace = append(m.Trace, mixturePoint{progress.Steps, progress.Evaluations, w2.Value})
		if env.Seed == 1 {
			m.Snapshots = append(m.Snapshots, snapshot(progress.Steps, data.samples(generator, snapshotSize))...)
		}
		return err
	}
	if checkpoints := (doubling{max(float64(options.MaxEvaluations)/2048, 1e5)}); env.Seed != tuningSeed {
		options.Observer = func(it core.Iterate) error {
			if it.Evaluations >= options.MaxEvaluations || !checkpoints.due(float64(it.Evaluations)) {
				return nil
			}
			return record(it.Answer().X, it.Progress)
		}
	}
	result, err := trainer.solver.Solve(ctx, game, options)
	if err == nil {
		err = record(result.X, result.Progress)
	}
	if err != nil || env.Seed == tuningSeed {
		return m, err
	}
	m.Steps = result.Steps
	m.Evaluations = result.Evaluations
	m.Seconds = result.Elapsed.Seconds()
	m.describe(data, data.samples(result.X, mixtureSamples), p.Solver == "papal", env.Seed == 1)
	fresh, err := metrics.Meter{Workers: env.Workers}.W2(ctx, data.fresh, data.test)
	m.FreshW2 = fresh.Value
	return m, err
}

func (m *mixtureMeasures) describe(data dataset, samples cloud.Cloud, isPAPAL, firstSeed bool) {
	if data.modes.Len() > 0 {
		const nearby = 0.3 // three standard deviations
		near := samples.Clone()
		near.Weights = samples.Masses()
		for i := range near.Weights {
			if distance, _ := coverage(cloud.Cloud{Dim: 2, Points: near.Point(i)}, data.modes, 0); distance > nearby {
				near.Weights[i] = 0
			}
		}
		_, held := coverage(near, data.modes, 0.5/ringModes)
		m.Modes = new(float64(held))
	}
	if firstSeed {
		m.Snapshots = append(m.Snapshots, snapshot(0, subset(data.train, data.train.Resample(snapshotSize, 1)))...)
	}
	for i := 0; firstSeed && isPAPAL && i < len(samples.Points); i++ {
		m.Draws = append(m.Draws, drawnValue{i%samples.Dim + 1, samples.Points[i]})
	}
}

const snapshotSize = 400

func snapshot(step int, c cloud.Cloud) (points []snapshotPoint) {
	for i := range c.Len() {
		at := snapshotPoint{Step: step, X1: float32(c.Point(i)[0]), X2: float32(c.Point(i)[min(1, c.Dim-1)])}
		if c.Dim == 1 {
			at.X2 = float32(len(where(c.Points, func(v float64) bool { return v < c.Points[i] }))) / float32(c.Len())
		}
		points = append(points, at)
	}
	return points
}

// candidate is a solver with one choice of its settings.
type candidate struct {
	label  string
	solver core.Solver
}

// sixWays crosses three values of one setting with two of another.
func sixWays(
	first string,
	firsts [3]float64,
	second string,
	seconds [2]float64,
	build func(a, b float64) core.Solver,
) (all []candidate) {
	for _, a := range firsts {
		for _, b := range seconds {
			all = append(all, candidate{fmt.Sprintf("%s %g; %s %g", first, a, second, b), build(a, b)})
		}
	}
	return all
}

package experiments

import (
	"context"
	"math"
	"strings"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/internal/space/digits"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

type digitsParams struct {
	Solver    string `col:"solver"`
	Particles int    `col:"particles"`
	Budget    int    `col:"budget"`
}

type digitsMeasures struct {
	digitsQuality
	FreshW2     float64 `col:"w2_fresh"`
	GaussianW2  float64 `col:"w2_gaussian"`
	Steps       int     `col:"steps"`
	Evaluations int64   `col:"evaluations"` // times that a unit met a sample or a datum
	Seconds     float64 `col:"seconds"`
	Tuning      string  `col:"tuning"`
	AtEdge      string  `col:"tuning_at_edge"`
	// Sensitivity is the worst W2 in tuning, over the best, with one step size a rung from its best.
	Sensitivity *float64 `col:"step_sensitivity"`

	Trace []mixturePoint `col:"trace"`
	// The first seed keeps these too.
	Trials []digitsTrial `col:"trials"`
	Images []digitsImage `col:"images"`
}

type digitsTrial struct {
	Settings string   `col:"settings"`
	W2       *float64 `col:"w2_training"` // empty if it diverged
}

// The rows for scale, which no solver makes.
const gaussianName, freshName = "gaussian", "fresh"

const digitsSamples = 500

var digitsData = sync.OnceValues(digits.Load)

func digitsStudy() study.Study[digitsParams, digitsMeasures] {
	var tuned shared[digitsParams, tuning.Outcome]
	names := list("papal,papal-stochastic,papal-sgld,l-da,mfl-ag,wfr-da," + weightsOnly)
	return study.Study[digitsParams, digitsMeasures]{
		Name:     "digits",
		Question: "Can particles learn to draw handwritten digits, and which solver draws them best?",
		Axes: []study.Axis{
			choice("solver", "the solvers, and two samples for scale", append(names, gaussianName, freshName)),
			number("particles", "for each player", "500", "64", 8, 20_000),
			number(
				"budget",
				"times that a hidden unit may meet a sample or a datum",
				"700000000",
				"3000000",
				1e5,
				1e14,
			),
		},
		Run: func(ctx context.Context, p digitsParams, env study.Env) (m digitsMeasures, err error) {
			references := referenceSamples(env.Seed)
			samples, isReference := references[p.Solver]
			if !isReference {
				var outcome tuning.Outcome
				outcome, err = tuned.get(p, func() (tuning.Outcome, error) { return tuneOnDigits(ctx, p, env.Workers) })
				if err == nil {
					samples, err = m.train(ctx, p, outcome, env)
				}
			}
			if err != nil {
				return m, err
			}
			if env.Seed == 1 {
				m.Images = append(m.Images, imagesOf(sampleImage, 0, samples, digitsSamples)...)
			}
			return m, m.judge(ctx, samples, references)
		},
		Present: presentDigits,
	}
}

func (p digitsParams) training() training {
	data, _ := digitsData()
	return training{
		entrant:   neuralEntrantNamed(p.Solver),
		data:      data.Cloud,
		particles: p.Particles,
		budget:    int64(p.Budget),
	}
}

var neuralEffort = tuning.Effort{Reach: 1, Trials: 16}

// tuningShare divides the budget of a GAN's tuning runs, to keep a study within minutes.
const tuningShare = 4

// tuneOnDigits judges by W2 to the training images alone.
func tuneOnDigits(ctx context.Context, p digitsParams, workers int) (tuning.Outcome, error) {
	t := p.training()
	t.budget /= tuningShare
	return tune(ctx, t.entrant.ladders, neuralEffort, func(rungs []int) (float64, error) {
		result, err := t.run(ctx, rungs, study.Env{Seed: tuningSeed, Workers: workers}, nil)
		if err != nil {
			return 0, err
		}
		w2, err := metrics.Meter{Workers: workers}.W2(ctx, samplesOf(result.X, digitsSamples), t.data)
		return w2.Value, err
	})
}

func (m *digitsMeasures) train(
	ctx context.Context,
	p digitsParams,
	tuned tuning.Outcome,
	env study.Env,
) (cloud.Cloud, error) {
	t := p.training()
	filmed := env.Seed == 1 && p.Solver == "papal"
	record := func(generator cloud.Cloud, progress core.Progress) error {
		w2, err := heldOutW2(ctx, samplesOf(generator, digitsSamples))
		m.Trace = append(m.Trace, mixturePoint{progress.Steps, progress.Evaluations, w2})
		if filmed {
			m.Images = append(m.Images, imagesOf(frameImage, progress.Steps, generator, sheetImages)...)
		}
		return err
	}
	schedule := checkpoints.Schedule{Next: 1, Growth: 2.0 / 3}
	result, err := t.run(ctx, tuned.Best.Rungs, env, func(it core.Iterate) error {
		if !schedule.Due(float64(it.Steps)) {
			return nil
		}
		return record(it.Answer().X, it.Progress)
	})
	if err != nil {
		return cloud.Cloud{}, err
	}
	m.Steps, m.Evaluations, m.Seconds = result.Steps, result.Evaluations, result.Elapsed.Seconds()
	m.describeTuning(t.entrant.ladders, tuned, env.Seed == 1)
	if filmed {
		m.Images = append(m.Images, imagesOf(unitImage, 0, result.Y, sheetImages)...)
	}
	return samplesOf(result.X, digitsSamples), record(result.X, result.Progress)
}

func (m *digitsMeasures) describeTuning(ladders []tuning.Ladder, tuned tuning.Outcome, keepTrials bool) {
	m.Tuning = tuning.Describe(ladders, tuned.Best.Rungs)
	m.AtEdge = strings.Join(tuned.AtEdge, "; ")
	worst := 0.0
	for _, trial := range tuned.Trials {
		kept := digitsTrial{Settings: tuning.Describe(ladders, trial.Rungs)}
		if !math.IsInf(trial.Score, 1) {
			kept.W2 = &trial.Score
		}
		if keepTrials {
			m.Trials = append(m.Trials, kept)
		}
		if oneStepApart(ladders, trial.Rungs, tuned.Best.Rungs) {
			worst = max(worst, trial.Score/tuned.Best.Score)
		}
	}
	if worst > 0 && !math.IsInf(worst, 1) {
		m.Sensitivity = &worst
	}
}

// oneStepApart reports rungs whose step sizes differ by one rung in all.
func oneStepApart(ladders []tuning.Ladder, a, b []int) bool {
	distance := 0
	for i, ladder := range ladders {
		if strings.HasSuffix(ladder.Name, "step") {
			distance += max(a[i]-b[i], b[i]-a[i])
		}
	}
	return distance == 1
}

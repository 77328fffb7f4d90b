package experiments

import (
	"context"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/study"
)

type controlsMeasures struct {
	ganMeasures
	MoveStep   *float64 `col:"move_step"`
	WeightStep *float64 `col:"weight_step"`
	AtEdge     string   `col:"tuning_at_edge"`
}

// Both move their particles. The first starts from N(0, I), as wfr-da does. Nothing in
// this game contracts a cloud, so the second is also given PAPAL's narrow prior.
const movingWFRDA, narrowWFRDA = "wfr-da-moving", "wfr-da-narrow"

func controlsStudy() study.Study[ganParams, controlsMeasures] {
	var tuned shared[ganParams, tuning.Outcome]
	return study.Study[ganParams, controlsMeasures]{
		Name:     "controls",
		Question: "Does PAPAL still win on Figure 2's game when WFR-DA may move its particles?",
		Axes:     ganAxes("papal,papal-cold,wfr-da,"+movingWFRDA+","+narrowWFRDA, "10,100", "1,2,5,10,50,100,500,1000"),
		Run: func(ctx context.Context, p ganParams, env study.Env) (m controlsMeasures, err error) {
			if p.Solver != movingWFRDA && p.Solver != narrowWFRDA {
				m.ganMeasures, err = runGAN(ctx, p, env, nil)
				return m, err
			}
			outcome, err := tuned.get(p, func() (tuning.Outcome, error) { return tuneMoving(ctx, p, env.Workers) })
			if err != nil {
				return m, err
			}
			solver := movingSolver(p, outcome.Best.Rungs)
			m.AtEdge = strings.Join(outcome.AtEdge, "; ")
			m.MoveStep = new(solver.MoveStep * solver.Spread * solver.Spread)
			m.WeightStep = &solver.WeightStep
			m.ganMeasures, err = runGAN(ctx, p, env, solver)
			return m, err
		},
		Present: presentControls,
		Cost:    ganCost,
		Memory:  func(p ganParams) int64 { return 2 * ganMemory(p) },
	}
}

var (
	movingLadders = []tuning.Ladder{
		tuning.Geometric("move step", 0.03, 2, 1e-4, 4),
		tuning.Geometric("weight step", 1e-4, 100, 1e-12, 1e2),
	}
	movingEffort = tuning.Effort{Reach: 1, Trials: 16}
)

func movingSolver(p ganParams, rungs []int) baselines.WFRDA {
	variance, settings := 1.0, tuning.Values(movingLadders, rungs)
	if p.Solver == narrowWFRDA {
		variance = ganVariance
	}
	return baselines.WFRDA{
		Particles:  p.Particles,
		Steps:      2000,
		MoveStep:   settings[0] / variance,
		WeightStep: settings[1],
		Spread:     math.Sqrt(variance),
		Merge:      true,
	}
}

func tuneMoving(ctx context.Context, p ganParams, workers int) (tuning.Outcome, error) {
	env := study.Env{Seed: tuningSeed, Workers: workers}
	return tune(ctx, movingLadders, movingEffort, func(rungs []int) (float64, error) {
		if p.Solver == narrowWFRDA {
			trial, err := runGAN(ctx, p, env, movingSolver(p, rungs))
			return trial.KL, err
		}
		// This one's KL is its first spread, whatever the steps.
		trial, target, err := trainGAN(ctx, p, env, movingSolver(p, rungs))
		if err != nil {
			return 0, err
		}
		return floats.Distance(trial.X.Mean(), target, 2), nil
	})
}

func presentControls(all []study.Row[ganParams, controlsMeasures]) study.Presentation {
	rows := make([]ganRow, len(all))
	for i, r := range all {
		rows[i] = ganRow{Params: r.Params, Seed: r.Seed, Status: r.Status, Measured: r.Measured.ganMeasures}
	}
	ofMean := func(m ganMeasures) float64 { return m.KLMean }
	figure := study.Figure{
		Name:   "controls",
		Figure: figures.Figure{Columns: 2, SameY: true},
		Caption: "Figure 2's game with WFR-DA free to move, its two step sizes tuned for each n and d on a seed that " +
			"is not shown. wfr-da-moving starts from N(0, I), and wfr-da-narrow from the prior of papal. Left: KL. " +
			"Right: the part due to the mean.",
	}
	for _, group := range byParticles(rows) {
		figure.Panels = append(figure.Panels, ganPanel(group, ganSeriesName(rows), "KL to the target", ganKL),
			ganPanel(group, ganSeriesName(rows), "KL of the mean", ofMean))
	}
	ratio := func(cell []ganRow) float64 { return medianKL(cell, "papal") / medianKL(cell, narrowWFRDA) }
	return study.Presentation{
		Figures: []study.Figure{figure},
		Tables: []study.Table{
			ganTable(rows, "summary", "Median KL over the seeds.", ganKL),
			ganTable(rows, "mean", "Median KL of the mean over the seeds.", ofMean),
		},
		Claims: []study.Claim{ratioClaim{
			statement: "PAPAL beats WFR-DA, also when WFR-DA moves its particles from the same start.",
			solvers:   []string{"papal", narrowWFRDA},
			ratioIs:   "PAPAL's KL, divided by that of WFR-DA from the same start,",
			ratio:     ratio, leastDim: 1, most: 1,
		}.on(rows)},
	}
}

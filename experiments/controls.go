package experiments

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/study"
)

type controlsMeasures struct {
	ganMeasures
	MoveStep   *float64 `col:"move_step"`
	WeightStep *float64 `col:"weight_step"`
}

// Both move their particles. The first starts from N(0, I), as wfr-da does. Nothing in
// this game contracts a cloud, so the second is also given PAPAL's narrow prior.
const movingWFRDA, narrowWFRDA = "wfr-da-moving", "wfr-da-narrow"

func controlsStudy() study.Study[ganParams, controlsMeasures] {
	var tuned tuner[ganParams, baselines.WFRDA]
	return study.Study[ganParams, controlsMeasures]{
		Name:     "controls",
		Question: "Does PAPAL still win on Figure 2's game when WFR-DA may move its particles?",
		Axes:     ganAxes("papal,papal-cold,wfr-da,"+movingWFRDA+","+narrowWFRDA, "10,100", "1,2,5,10,50,100,500,1000"),
		Run: func(ctx context.Context, p ganParams, env study.Env) (m controlsMeasures, err error) {
			if p.Solver != movingWFRDA && p.Solver != narrowWFRDA {
				m.ganMeasures, err = runGAN(ctx, p, env, nil)
				return m, err
			}
			solver, err := tuned.best(ctx, p, movingCandidates(p), func(s baselines.WFRDA) (float64, error) {
				tuning := study.Env{Seed: tuningSeed, Workers: env.Workers}
				if p.Solver == movingWFRDA { // its KL is its first spread, whatever the steps
					trial, target, err := trainGAN(ctx, p, tuning, s)
					if err != nil {
						return 0, err
					}
					return floats.Distance(trial.X.Mean(), target, 2), nil
				}
				trial, err := runGAN(ctx, p, tuning, s)
				return trial.KL, err
			})
			if err != nil {
				return m, err
			}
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

func movingCandidates(p ganParams) (candidates []baselines.WFRDA) {
	variance := 1.0
	if p.Solver == narrowWFRDA {
		variance = ganVariance
	}
	for _, move := range []float64{0.003, 0.01, 0.03, 0.06} {
		for _, weight := range []float64{1e-6, 1e-4, 1e-2, 1} {
			candidates = append(candidates, baselines.WFRDA{Particles: p.Particles, Steps: 2000,
				MoveStep: move / variance, WeightStep: weight, Spread: math.Sqrt(variance), Merge: true})
		}
	}
	return candidates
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
		Claims: ratioClaim(rows, 1, "PAPAL beats WFR-DA, also when WFR-DA moves its particles from the same start.",
			"KL of papal ÷ "+narrowWFRDA, ratio, 0, 1),
	}
}

package experiments

import (
	"context"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/study"
)

type controlsMeasures struct {
	ganMeasures
	MoveStep   *float64 `col:"move_step"`
	WeightStep *float64 `col:"weight_step"`
}

const movingWFRDA = "wfr-da-moving"

func controlsStudy() study.Study[ganParams, controlsMeasures] {
	var tuned tuner[[2]int, baselines.WFRDA]
	return study.Study[ganParams, controlsMeasures]{
		Name:     "controls",
		Question: "Does PAPAL still win on Figure 2's game when WFR-DA may move its particles?",
		Axes:     ganAxes("papal,papal-cold,wfr-da,"+movingWFRDA, "10,100", "1,2,5,10,50,100,500,1000"),
		Run: func(ctx context.Context, p ganParams, env study.Env) (m controlsMeasures, err error) {
			if p.Solver != movingWFRDA {
				m.ganMeasures, err = runGAN(ctx, p, env, nil)
				return m, err
			}
			solver, err := tuned.best(ctx, [2]int{p.Particles, p.Dim}, movingCandidates(p.Particles), func(s baselines.WFRDA) (float64, error) {
				trial, err := runGAN(ctx, p, study.Env{Seed: tuningSeed, Workers: env.Workers}, s)
				return trial.KL, err
			})
			if err != nil {
				return m, err
			}
			m.MoveStep, m.WeightStep = &solver.MoveStep, &solver.WeightStep
			m.ganMeasures, err = runGAN(ctx, p, env, solver)
			return m, err
		},
		Present: presentControls,
		Cost:    ganCost,
		Memory:  func(p ganParams) int64 { return 2 * ganMemory(p) },
	}
}

func movingCandidates(particles int) (candidates []baselines.WFRDA) {
	for _, move := range []float64{0.003, 0.01, 0.03, 0.1} {
		for _, weight := range []float64{1e-4, 1e-3, 1e-2, 0.1, 1, 10} {
			candidates = append(candidates, baselines.WFRDA{Particles: particles, Steps: 2000, MoveStep: move, WeightStep: weight, Merge: true})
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
	figure := study.Figure{Name: "controls", Figure: figures.Figure{Columns: 2},
		Caption: "Figure 2's game with WFR-DA free to move, its two step sizes tuned for each n and d on a seed that is not shown. Left: KL. Right: the part due to the mean."}
	for _, group := range byParticles(rows) {
		figure.Panels = append(figure.Panels, ganPanel(group, ganSeriesName(rows), "KL to the target", ganKL), ganPanel(group, ganSeriesName(rows), "KL of the mean", ofMean))
	}
	ratio := func(cell []ganRow) float64 { return medianKL(cell, "papal") / medianKL(cell, movingWFRDA) }
	return study.Presentation{
		Figures: []study.Figure{figure},
		Tables: []study.Table{
			ganTable(rows, "summary", "Median KL over the seeds.", ganKL),
			ganTable(rows, "mean", "Median KL of the mean over the seeds.", ofMean),
		},
		Claims: ratioClaim(rows, 1, "PAPAL beats WFR-DA, also when WFR-DA moves its particles.", "KL of papal ÷ "+movingWFRDA, ratio, 0, 1),
	}
}

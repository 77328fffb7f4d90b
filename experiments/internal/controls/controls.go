// Package controls repeats the paper's Figure 2 with a rival that may move its particles.
package controls

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/experiments/internal/gan"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/tuning"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

type Measures struct {
	gan.Measures
	MoveStep   *float64 `col:"move_step"`
	WeightStep *float64 `col:"weight_step"`
	AtEdge     string   `col:"tuning_at_edge"`
}

// Both move their particles. The first starts from N(0, I), as wfr-da does. Nothing in
// this game contracts a cloud, so the second is also given PAPAL's narrow prior.
const movingWFRDA, narrowWFRDA = "wfr-da-moving", "wfr-da-narrow"

func Study() study.Study[gan.Params, Measures] {
	var tuned kit.Memo[gan.Params, tuning.Outcome]
	return study.Study[gan.Params, Measures]{
		Name:     "controls",
		Question: "Does PAPAL still win on Figure 2's game when WFR-DA may move its particles?",
		Axes:     gan.Axes("papal,papal-cold,wfr-da,"+movingWFRDA+","+narrowWFRDA, "10,100", "1,2,5,10,50,100,500,1000"),
		Run: func(ctx context.Context, p gan.Params, env study.Env) (m Measures, err error) {
			if p.Solver != movingWFRDA && p.Solver != narrowWFRDA {
				m.Measures, err = gan.Run(ctx, p, env, nil)
				return m, err
			}
			outcome, err := tuned.Get(p, func() (tuning.Outcome, error) { return tuneMoving(ctx, p, env.Workers) })
			if err != nil {
				return m, err
			}
			steps := tuning.Values(movingDials, outcome.Best.Positions)
			m.MoveStep, m.WeightStep = &steps[0], &steps[1]
			m.AtEdge = strings.Join(outcome.AtEdge, "; ")
			m.Measures, err = gan.Run(ctx, p, env, movingSolver(p, outcome.Best.Positions))
			return m, err
		},
		Present: present,
		Cost:    gan.Cost,
		Memory:  func(p gan.Params) int64 { return 2 * gan.Memory(p) },
	}
}

var (
	movingDials = []tuning.Dial{
		tuning.Geometric("move step", 0.03, 2, 1e-4, 4),
		tuning.Geometric("weight step", 1e-4, 100, 1e-12, 1e2),
	}
	movingEffort = tuning.Effort{Reach: 1, Trials: 16}
)

func movingSolver(p gan.Params, positions []int) solve.Named {
	variance, settings := 1.0, tuning.Values(movingDials, positions)
	if p.Solver == narrowWFRDA {
		variance = gan.PriorVariance
	}
	return kit.WeightDriven(p.Particles).With(
		solve.Updates.Is("both"),
		solve.MoveStep.Is(settings[0]/variance),
		solve.WeightStep.Is(settings[1]),
		solve.Spread.Is(math.Sqrt(variance)),
		solve.Merge.Is(true),
	)
}

func tuneMoving(ctx context.Context, p gan.Params, workers int) (tuning.Outcome, error) {
	env := study.Env{Seed: kit.TuningSeed, Workers: workers}
	return kit.Tune(ctx, movingDials, movingEffort, func(positions []int) (float64, error) {
		if p.Solver == narrowWFRDA {
			trial, err := gan.Run(ctx, p, env, movingSolver(p, positions))
			return trial.KL, err
		}
		// This one's KL is its first spread, whatever the steps.
		trial, target, err := gan.Train(ctx, p, env, movingSolver(p, positions))
		if err != nil {
			return 0, err
		}
		return floats.Distance(trial.X.Mean(), target, 2), nil
	})
}

func present(all []study.Row[gan.Params, Measures]) study.Presentation {
	rows := make([]gan.Row, len(all))
	for i, r := range all {
		rows[i] = gan.Row{Params: r.Params, Seed: r.Seed, Status: r.Status, Measured: r.Measured.Measures}
	}
	ofMean := func(m gan.Measures) float64 { return m.KLMean }
	figure := study.Figure{
		Name:   "controls",
		Figure: figures.Figure{Columns: 2, SameY: true},
		Caption: "Figure 2's game with WFR-DA free to move, its two step sizes tuned for each n and d on a seed that " +
			"is not shown. wfr-da-moving starts from N(0, I), and wfr-da-narrow from the prior of papal. Left: KL. " +
			"Right: the part due to the mean.",
	}
	for _, group := range gan.ByParticles(rows) {
		figure.Panels = append(figure.Panels, gan.Panel(group, gan.SeriesName(rows), "KL to the target", gan.KLOf),
			gan.Panel(group, gan.SeriesName(rows), "KL of the mean", ofMean))
	}
	ratio := func(cell []gan.Row) float64 { return gan.MedianKL(cell, "papal") / gan.MedianKL(cell, narrowWFRDA) }
	return study.Presentation{
		Findings: findings(rows),
		Figures:  []study.Figure{figure},
		Tables: []study.Table{
			gan.Table(rows, "summary", "Median KL over the seeds.", gan.KLOf),
			gan.Table(rows, "mean", "Median KL of the mean over the seeds.", ofMean),
		},
		Claims: []study.Claim{gan.RatioClaim{
			Statement: "PAPAL beats WFR-DA, also when WFR-DA moves its particles from the same start.",
			Solvers:   []string{"papal", narrowWFRDA},
			RatioIs:   "PAPAL's KL, divided by that of WFR-DA from the same start,",
			Ratio:     ratio, LeastDim: 1, Most: 1,
		}.On(rows)},
	}
}

func findings(rows []gan.Row) []string {
	var cells, won int
	for _, cell := range overseeds.GroupBy(rows, func(r gan.Row) [2]int { return [2]int{r.Params.Particles, r.Params.Dim} }) {
		ratio := gan.MedianKL(cell, narrowWFRDA) / gan.MedianKL(cell, "papal")
		if !math.IsNaN(ratio) {
			cells++
		}
		if ratio < 1 {
			won++
		}
	}
	if cells == 0 {
		return nil
	}
	const finding = "Once WFR-DA may move its particles from PAPAL's start, and is tuned, its median KL is below PAPAL's for %d of %d choices of n and d."
	return []string{fmt.Sprintf(finding, won, cells)}
}

// Package stochastic compares frozen batches with SGLD on a game with data.
package stochastic

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/experiments/internal/truth"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Method    string `col:"method"`
	Batch     int    `col:"batch"`
	Particles int    `col:"particles"`
	Steps     int    `col:"steps"`
	own.Flags
}

type Measures struct {
	Gap     float64  `col:"gap"`
	KL      *float64 `col:"kl"` // nil on a user's game, as is W2
	W2      *float64 `col:"w2"`
	Draws   int      `col:"draws"` // of the data, that one particle's path depends on
	Seconds float64  `col:"seconds"`
}

type Row = study.Row[Params, Measures]

// Both methods take the same Langevin steps, so only the batches differ.
const stochasticStep, stochasticInnerSteps, stochasticBudget = 0.03, 10, 128

const methodHelp = "frozen is stochastic PAPAL; sgld draws at every inner step; full uses all the data, and ignores the batch"

func Study() study.Study[Params, Measures] {
	return study.Study[Params, Measures]{
		Name:     "stochastic",
		Question: "On a game with data, is a batch better frozen for an outer step or drawn afresh by SGLD?",
		Axes: append([]study.Axis{
			kit.Choice("method", methodHelp, kit.List("frozen,sgld,full")),
			kit.Number("batch", "data points in a batch", "1,4,16,64", "1,4", 1, 4096),
			kit.Number("particles", "M", "500", "64", 1, 100_000),
			kit.Number("steps", "T", "120", "10", 1, 100_000),
		}, own.Axes()...),
		Adjust: adjust,
		Skip:   func(p Params) bool { return p.Method == "full" && p.Batch != 1 },
		Cost: func(p Params) float64 {
			if p.Method == "sgld" {
				return float64(p.Batch + 8)
			}
			return 8
		},
		Run:     run,
		Present: present,
	}
}

func run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	switch p.Method {
	case "frozen":
		m.Draws = p.Steps * p.Batch
	case "sgld":
		m.Draws = p.Steps * stochasticInnerSteps * p.Batch
	}
	if p.Payoff != "" {
		err = m.onOwnGame(ctx, p, env)
	} else {
		err = m.onLocation(ctx, p, env)
	}
	return m, err
}

func (m *Measures) onLocation(ctx context.Context, p Params, env study.Env) error {
	known, err := truth.New("location", 0, 1)
	if err != nil {
		return err
	}
	// smc would need the whole data to reweight, which is what SGLD is meant to avoid.
	papal := kit.Sized("papal", p.Particles, p.Steps).With(
		solve.InnerSteps.Is(stochasticInnerSteps),
		solve.Start.Is(string(sampler.Warm)),
		solve.Coupling.Is(1),
		solve.HistoryBudget.Is(stochasticBudget),
		solve.Sampler.Is("ula"),
		solve.StepSize.Is(stochasticStep),
	)
	switch p.Method {
	case "frozen":
		papal = papal.With(solve.Batch.Is(p.Batch))
	case "sgld":
		papal = papal.With(solve.Tables.Is(false))
		papal.Samplers[core.X] = sampler.SGLD{Step: stochasticStep, Batch: p.Batch}
	}
	result, err := papal.Solve(ctx, known.Game, core.Options{Seed: env.Seed, Workers: env.Workers})
	if err != nil {
		return err
	}
	m.Seconds = result.Elapsed.Seconds()
	kl, w2, err := known.Distances(ctx, [2]cloud.Cloud{result.X, result.Y})
	if err != nil {
		return err
	}
	m.KL, m.W2 = &kl, &w2
	smooth, err := metrics.Smooth(ctx, known.Game, result.X.Thin(2*stochasticBudget, 1),
		result.Y.Thin(2*stochasticBudget, 2), env.Workers)
	if err != nil {
		return err
	}
	gap, err := metrics.Gap(known.Game, smooth, env.Workers)
	m.Gap = gap.Value
	return err
}

func methodOf(p Params) string { return p.Method }
func batchOf(p Params) float64 { return float64(p.Batch) }

func present(rows []Row) study.Presentation {
	type measure struct {
		label string
		of    func(Measures) float64
	}
	measures := []measure{{"gap", func(m Measures) float64 { return m.Gap }}}
	caption, terms := "The averaged strategies on your game, with the gap by Stein's identities", "K. The grey line uses all the data."
	if len(rows) > 0 && rows[0].Params.Payoff == "" {
		measures = append(measures, measure{"W2", func(m Measures) float64 { return *cmp.Or(m.W2, new(math.NaN())) }})
		caption, terms = "The averaged strategies on the location game", "K and step size. The grey line uses all 256 data points."
	}
	measures = append(measures, measure{"seconds", func(m Measures) float64 { return m.Seconds }})
	summary := study.Table{Name: "summary", Caption: caption + ": median and range over the seeds.", Header: []string{"method", "batch", "M", "T"}}
	for _, measure := range measures {
		summary.Header = append(summary.Header, measure.label)
	}
	for _, cell := range kit.Cells(rows) {
		p := cell[0].Params
		line := []string{p.Method, strconv.Itoa(p.Batch), strconv.Itoa(p.Particles), strconv.Itoa(p.Steps)}
		if p.Method == "full" {
			line[1] = "all"
		}
		for _, measure := range measures {
			line = append(line, kit.Over(cell, measure.of).String())
		}
		summary.Rows = append(summary.Rows, line)
	}
	first := kit.Where(rows, func(r Row) bool {
		return r.Params.Particles == rows[0].Params.Particles && r.Params.Steps == rows[0].Params.Steps
	})
	full := kit.Where(first, func(r Row) bool { return r.Params.Method == "full" })
	batched := kit.Where(first, func(r Row) bool { return r.Params.Method != "full" })
	figure := study.Figure{Name: "batches", Caption: "Frozen batches against SGLD at the same M, T, " + terms}
	for _, measure := range measures {
		panel := kit.LogPanel("", "batch size", measure.label, kit.Curves(batched, methodOf, batchOf, measure.of))
		if len(full) > 0 && len(panel.Series) > 0 {
			all, ends := kit.Over(full, measure.of).Median, panel.Series[0].Points
			panel.Series = append(panel.Series, kit.Level("all the data", all, ends[0].X, ends[len(ends)-1].X))
		}
		figure.Panels = append(figure.Panels, panel)
	}
	shown := study.Presentation{Figures: []study.Figure{figure}, Tables: []study.Table{summary}}
	frozen := kit.Where(first, func(r Row) bool { return r.Params.Method == "frozen" })
	gaps := kit.Curves(frozen, methodOf, batchOf, measures[0].of)
	claim := kit.RootClaim{Measure: "Its gap", Count: "N"}
	claim.Statement = "Stochastic PAPAL's error falls at least as fast as 1/√N with the batch size."
	shown.Claims = []study.Claim{kit.OnCurve(claim, gaps, frozen)}
	return shown
}

package experiments

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/overseeds"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

type samplersRow = study.Row[samplersParams, samplersMeasures]

var samplersErrors = []struct {
	label string
	of    func(samplersPoint) float64
}{
	{"gap", func(p samplersPoint) float64 { return p.Gap }},
	{"KL", func(p samplersPoint) float64 { return p.KL }},
	{"W2", func(p samplersPoint) float64 { return p.W2 }},
}

func presentSamplers(rows []samplersRow) (shown study.Presentation) {
	if len(rows) == 0 {
		return shown
	}
	shown.Tables = []study.Table{rankSamplers(rows)}
	rows = where(rows, func(r samplersRow) bool {
		return r.Params.Particles == rows[0].Params.Particles && r.Params.Budget == rows[0].Params.Budget
	})
	name := func(p samplersParams) string { return p.Sampler }
	// grid has a column for each start and a row for each error.
	grid := func(rows []samplersRow, xLabel string, series func([]samplersRow, func(samplersPoint) float64) []figures.Series) figures.Figure {
		starts := overseeds.GroupBy(rows, func(r samplersRow) string { return r.Params.Start })
		figure := figures.Figure{Columns: len(starts), SameY: true}
		for _, measure := range samplersErrors {
			for _, group := range starts {
				figure.Panels = append(
					figure.Panels,
					figures.Panel{Title: group[0].Params.Game + ", start " + group[0].Params.Start,
						X: logAxis(xLabel), Y: logAxis(measure.label), Series: series(group, measure.of)},
				)
			}
		}
		return figure
	}
	for _, game := range overseeds.GroupBy(rows, func(r samplersRow) string { return r.Params.Game }) {
		title := game[0].Params.Game
		if title == productGame {
			shown.Figures = append(shown.Figures, study.Figure{
				Name: "dimension",
				Caption: "The rotated product of copies of bump, at the end of the budget: median and range over " +
					"the seeds.",
				Figure: grid(
					game,
					"dimension",
					func(group []samplersRow, of func(samplersPoint) float64) []figures.Series {
						return curves(group, name, func(p samplersParams) float64 { return float64(p.Dim) },
							func(m samplersMeasures) float64 { return of(m.samplersPoint) })
					},
				),
			})
			continue
		}
		for _, cost := range []struct {
			label string
			of    func(samplersPoint) float64
		}{
			{"gradients", func(p samplersPoint) float64 { return float64(p.Gradients) }},
			{"seconds", func(p samplersPoint) float64 { return p.Seconds }},
		} {
			shown.Figures = append(shown.Figures, study.Figure{
				Name: title + "-" + cost.label,
				Caption: fmt.Sprintf("Errors on %s against %s: median and range over the seeds.", title,
					cost.label),
				Figure: grid(
					game,
					cost.label,
					func(group []samplersRow, of func(samplersPoint) float64) []figures.Series {
						return traces(group, name, func(m samplersMeasures) []samplersPoint { return m.Trace },
							cost.of, of)
					},
				),
			})
		}
	}
	return shown
}

func rankSamplers(rows []samplersRow) study.Table {
	problemOf := func(r samplersRow) samplersParams {
		r.Params.Sampler, r.Params.Start = "", ""
		return r.Params
	}
	t := study.Table{
		Name:   "ranking",
		Header: []string{"rank", "sampler", "start", "W2", "gap", "seconds", "unmixed"},
		Caption: "Ranked by the W2 of the averaged strategies: each seed's geometric mean over the problems, then " +
			"the median and range over the seeds. The gap is of the last densities. The last columns are each " +
			"problem's median W2.",
	}
	problems := overseeds.GroupBy(rows, problemOf)
	for _, problem := range problems {
		t.Header = append(t.Header, problem[0].Params.Game)
		if problem[0].Params.Dim > 1 {
			t.Header[len(t.Header)-1] = fmt.Sprint("d = ", problem[0].Params.Dim)
		}
	}
	type entrant struct {
		w2    float64
		cells []string
	}
	var entrants []entrant
	for _, own := range overseeds.GroupBy(rows, func(r samplersRow) [2]string { return [2]string{r.Params.Sampler, r.Params.Start} }) {
		w2 := func(m samplersMeasures) float64 { return m.W2 }
		unmixed := where(own, func(r samplersRow) bool { return r.Status == string(metrics.Unmixed) })
		e := entrant{
			overSeeds(own, w2).Median,
			[]string{
				own[0].Params.Sampler,
				own[0].Params.Start,
				overSeeds(own, w2).String(),
				overseeds.Number(overSeeds(own, func(m samplersMeasures) float64 { return m.Gap }).Median),
				overseeds.Number(overSeeds(own, func(m samplersMeasures) float64 { return m.Seconds }).Median),
				fmt.Sprintf("%d of %d", len(unmixed), len(own)),
			},
		}
		for _, problem := range problems {
			e.cells = append(e.cells, overseeds.Number(
				over(where(own, func(r samplersRow) bool { return problemOf(r) == problemOf(problem[0]) }),
					w2).Median,
			))
		}
		entrants = append(entrants, e)
	}
	slices.SortStableFunc(entrants, func(a, b entrant) int { return cmp.Compare(a.w2, b.w2) })
	for i, e := range entrants {
		t.Rows = append(t.Rows, append([]string{strconv.Itoa(i + 1)}, e.cells...))
	}
	return t
}

package samplers

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

type Row = study.Row[Params, Measures]

func samplerName(p Params) string { return p.Sampler }

func bySampler(rows []Row) [][]Row {
	return overseeds.GroupBy(rows, func(r Row) string { return r.Params.Sampler })
}

func ofSampler(rows []Row, name string) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Params.Sampler == name })
}

// entrants leaves out the floor, and the samplers that a game refuses.
func entrants(rows []Row) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Params.Sampler != exactName && r.Status != study.NotApplicable })
}

func (p Params) title() string {
	switch {
	case p.Game == own.Name:
		return "your game"
	case p.onLine():
		return p.Game
	case p.planted():
		return fmt.Sprint(p.target(), ":", p.Dim)
	}
	return fmt.Sprintf("%s, d = %d", p.target(), p.Dim)
}

func (p Params) errorLabel() string {
	if p.Game == own.Name {
		return "gap"
	}
	return "W2"
}

func byProblem(rows []Row) [][]Row {
	return overseeds.GroupBy(rows, func(r Row) string { return r.Params.title() })
}

// cost is one way to count a run's work.
type cost struct {
	name, label string
	of          func(Point) float64
}

func (p Params) costs() []cost {
	chains, _ := p.size()
	if !p.planted() { // both players' gradients are counted
		chains *= 2
	}
	return []cost{
		{"gradients", "gradients for each chain", func(at Point) float64 { return float64(at.Gradients) / float64(chains) }},
		{"seconds", "seconds", secondsOf},
	}
}

func traceOf(m Measures) []Point { return m.Trace }

// firstSize keeps the rows with the first number of particles, budget and scale.
func firstSize(rows []Row) []Row {
	return kit.Where(rows, func(r Row) bool {
		return r.Params.Particles == rows[0].Params.Particles && r.Params.Budget == rows[0].Params.Budget && r.Params.Scale == rows[0].Params.Scale
	})
}

func present(all []Row) study.Presentation {
	planted := kit.Where(all, func(r Row) bool { return r.Params.planted() })
	budgeted := kit.Where(all, func(r Row) bool { return !r.Params.planted() })
	shown := presentPlanted(planted)
	others := firstSize(budgeted)
	if len(others) == 0 {
		return shown
	}
	place := min(1, len(shown.Figures)) // after the figure that answers the study's question
	if len(entrants(planted)) == 0 {
		place = 0
	}
	shown.Figures = slices.Insert(shown.Figures, place, measuresFigure(budgeted))
	for _, game := range overseeds.GroupBy(others, func(r Row) string { return r.Params.target() }) {
		shown.Figures = append(shown.Figures, errorFigures(game)...)
	}
	ranking, winners := rankSamplers(others), adviceTable(others)
	if len(planted) == 0 {
		winners.Name, ranking.Printed = "advice", true
	}
	shown.Tables = append(shown.Tables, measuresTable(budgeted), ranking, winners)
	shown.Findings = append(shown.Findings, budgetFindings(others)...)
	return shown
}

// errorFigures has a panel for each dimension, start and preconditioner.
func errorFigures(rows []Row) (all []study.Figure) {
	const caption = "%s on %s against %s: median and range over the seeds."
	first := rows[0].Params
	for _, cost := range first.costs() {
		figure := study.Figure{
			Name:    first.target() + "-" + cost.name,
			Caption: fmt.Sprintf(caption, first.errorLabel(), first.target(), cost.label),
			Figure:  figures.Figure{SameY: true},
		}
		for _, problem := range byProblem(rows) {
			for _, runs := range overseeds.GroupBy(entrants(problem), heatOf) {
				h := heatOf(runs[0])
				title := fmt.Sprintf("%s: %s, %s, %s", runs[0].Params.title(), h.start, h.settings, h.shaping())
				series := withFloor(kit.Traces(runs, samplerName, traceOf, cost.of, Point.error), ofSampler(problem, exactName))
				figure.Panels = append(figure.Panels, kit.LogPanel(title, cost.label, first.errorLabel(), series))
			}
		}
		all = append(all, figure)
	}
	return all
}

// withFloor adds the final error of exact draws.
func withFloor(series []figures.Series, exact []Row) []figures.Series {
	return kit.WithFloor(series, kit.Over(exact, Measures.error).Median)
}

func languageOf(rows []Row) (language string) {
	for _, r := range rows {
		language = cmp.Or(language, r.Measured.Language)
	}
	return language
}

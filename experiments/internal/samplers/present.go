package samplers

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/papal-go/papal/experiments/internal/kit"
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
	case p.Game == ownGameName:
		return "your game"
	case p.onLine():
		return p.Game
	}
	return fmt.Sprintf("%s, d = %d", p.Game, p.Dim)
}

func (p Params) errorLabel() string {
	if p.Game == ownGameName {
		return "gap"
	}
	return "W2"
}

func byProblem(rows []Row) [][]Row {
	return overseeds.GroupBy(rows, func(r Row) string { return r.Params.title() })
}

// perParticle is the gradients that each particle of each player had taken.
func (p Params) perParticle(at Point) float64 {
	particles, _ := p.size()
	return float64(at.Gradients) / float64(2*particles)
}

func present(rows []Row) (shown study.Presentation) {
	rows = kit.Where(rows, func(r Row) bool {
		return r.Params.Particles == rows[0].Params.Particles && r.Params.Budget == rows[0].Params.Budget
	})
	for _, game := range overseeds.GroupBy(rows, func(r Row) string { return r.Params.Game }) {
		shown.Figures = append(shown.Figures, errorFigures(game)...)
		if game[0].Params.onLine() || game[0].Params.Game == ownGameName {
			continue
		}
		warm := entrants(kit.Where(game, func(r Row) bool { return r.Params.Start == game[0].Params.Start }))
		name := game[0].Params.Game
		shown.Figures = append(shown.Figures, dimensionFigure(name, warm))
		shown.Tables = append(shown.Tables, exponentsTable(name, warm))
		if shown.Claims == nil {
			shown.Claims = samplersClaims(warm)
		}
	}
	if len(rows) > 0 {
		shown.Tables = append(shown.Tables, rankSamplers(rows), adviceTable(rows))
	}
	return shown
}

// errorFigures has a panel for each dimension and start.
func errorFigures(rows []Row) (all []study.Figure) {
	first := rows[0].Params
	costs := map[string]func(Point) float64{
		"gradients": first.perParticle,
		"seconds":   func(at Point) float64 { return at.Seconds },
	}
	labels := map[string]string{"gradients": "gradients for each particle", "seconds": "seconds"}
	for _, cost := range slices.Sorted(maps.Keys(costs)) {
		figure := study.Figure{
			Name: first.Game + "-" + cost,
			Caption: fmt.Sprintf(
				"%s on %s against %s: median and range over the seeds.",
				first.errorLabel(),
				first.Game,
				labels[cost],
			),
			Figure: figures.Figure{SameY: true},
		}
		for _, problem := range byProblem(rows) {
			for _, start := range overseeds.GroupBy(entrants(problem), func(r Row) string { return r.Params.Start }) {
				trace := func(m Measures) []Point { return m.Trace }
				series := kit.Traces(start, samplerName, trace, costs[cost], Point.error)
				figure.Panels = append(figure.Panels, kit.LogPanel(start[0].Params.title()+", start "+start[0].Params.Start, labels[cost], first.errorLabel(), withFloor(series, ofSampler(problem, exactName))))
			}
		}
		all = append(all, figure)
	}
	return all
}

// withFloor adds the final error of exact draws, across the width of the other series.
func withFloor(series []figures.Series, exact []Row) []figures.Series {
	lo, hi := math.Inf(1), 0.0
	for _, s := range series {
		for _, point := range s.Points {
			if !math.IsInf(point.X, 0) {
				lo, hi = min(lo, point.X), max(hi, point.X)
			}
		}
	}
	if len(exact) == 0 || lo > hi {
		return series
	}
	floor := kit.Over(exact, Measures.error).Median
	return append(series, kit.Level("floor of exact draws", floor, lo, hi))
}

package experiments

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/overseeds"
	"github.com/papal-go/papal/study"
)

type solversRow = study.Row[solversParams, solversMeasures]

func relativeError(m solversMeasures) float64 { return m.Relative }
func solverName(p solversParams) string       { return p.Solver }

func problemName(r solversRow) string {
	if r.Params.Game == fourierGame {
		return fmt.Sprintf("%s, d = %d", fourierGame, r.Params.Dim)
	}
	return r.Params.Game
}

func presentSolvers(all []solversRow) (shown study.Presentation) {
	all = where(all, func(r solversRow) bool { return r.Params.Budget == all[0].Params.Budget })
	rows := where(all, func(r solversRow) bool { return r.Params.Particles == all[0].Params.Particles })
	regularised := games.Names(games.Regularised())
	classes := []struct {
		name, label string
		has         func(solversRow) bool
	}{
		{"literature", "exploitability / range", func(r solversRow) bool {
			return r.Params.Game != fourierGame && !slices.Contains(regularised, r.Params.Game)
		}},
		{fourierGame, "exploitability / range", func(r solversRow) bool { return r.Params.Game == fourierGame }},
		{
			"regularised",
			"gap / lambda2",
			func(r solversRow) bool { return slices.Contains(regularised, r.Params.Game) },
		},
	}
	league := study.Table{
		Name:   "league",
		Header: []string{"games", "rank", "solver", "error", "wins", "seconds", "diverged"},
		Caption: "The error is exploitability ÷ range, or gap ÷ λ2: each seed's geometric mean over the games, then " +
			"the median and range over the seeds. A win is the least median on a game, ties included. Errors below " +
			"1e-12 count as 1e-12.",
	}
	sizes := study.Figure{
		Name: "size",
		Caption: "Error at the end of the budget against the dimension of the random Fourier games, and against the " +
			"particle count.",
	}
	for _, class := range classes {
		own := where(rows, class.has)
		league.Rows = append(league.Rows, leagueRows(class.name, own)...)
		shown.Tables = append(shown.Tables, gameTable(class.name, class.label, own))
		for _, cost := range []struct {
			label string
			of    func(solversPoint) float64
		}{
			{"evaluations", func(p solversPoint) float64 { return float64(p.Evaluations) }},
			{"seconds", func(p solversPoint) float64 { return p.Seconds }},
		} {
			figure := study.Figure{
				Name:   class.name + "-" + cost.label,
				Figure: figures.Figure{Columns: 4, SameY: true},
				Caption: fmt.Sprintf("The %s games: error against %s, as the median and range over the seeds.",
					class.name, cost.label),
			}
			for _, problem := range overseeds.GroupBy(own, problemName) {
				figure.Panels = append(figure.Panels, figures.Panel{
					Title: problemName(problem[0]),
					X:     logAxis(cost.label),
					Y:     logAxis(class.label),
					Series: traces(problem, solverName, func(m solversMeasures) []solversPoint { return m.Trace },
						cost.of, func(p solversPoint) float64 { return p.Relative }),
				})
			}
			if len(figure.Panels) <= 4 {
				figure.Columns = 2
			}
			shown.Figures = append(shown.Figures, figure)
		}
		if class.name == fourierGame && len(own) > 0 {
			sizes.Panels = slices.Insert(sizes.Panels, 0, figures.Panel{
				Title: fourierGame,
				X:     logAxis("variables a player"),
				Y:     logAxis(class.label),
				Series: curves(own, solverName, func(p solversParams) float64 { return float64(p.Dim) },
					relativeError),
			})
		}
		for _, problem := range overseeds.GroupBy(where(all, class.has), problemName) {
			if slices.ContainsFunc(problem,
				func(r solversRow) bool { return r.Params.Particles != problem[0].Params.Particles }) {
				sizes.Panels = append(sizes.Panels, figures.Panel{
					Title: problemName(problem[0]),
					X:     logAxis("particles"),
					Y:     logAxis(class.label),
					Series: curves(problem, solverName,
						func(p solversParams) float64 { return float64(p.Particles) }, relativeError),
				})
			}
		}
	}
	shown.Figures = append(shown.Figures, sizes)
	shown.Tables = append(shown.Tables, league)
	return shown
}

func bySolver(rows []solversRow) [][]solversRow {
	return overseeds.GroupBy(rows, func(r solversRow) string { return r.Params.Solver })
}

func applicable(rows []solversRow) []solversRow {
	return where(rows, func(r solversRow) bool { return r.Status != study.NotApplicable })
}

func gameTable(name, label string, rows []solversRow) study.Table {
	t := study.Table{
		Name:    name,
		Caption: fmt.Sprintf("The %s games: median %s.", name, label),
		Header:  []string{"solver"},
	}
	for _, problem := range overseeds.GroupBy(rows, problemName) {
		t.Header = append(t.Header, problemName(problem[0]))
	}
	for _, own := range bySolver(rows) {
		line := []string{own[0].Params.Solver}
		for _, problem := range t.Header[1:] {
			cell := where(own, func(r solversRow) bool { return problemName(r) == problem })
			line = append(line, overseeds.Number(over(cell, relativeError).Median))
			if len(cell) > 0 && len(applicable(cell)) == 0 {
				line[len(line)-1] = study.NotApplicable
			}
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

func leagueRows(class string, rows []solversRow) (lines [][]string) {
	wins := map[string]int{}
	for _, problem := range overseeds.GroupBy(applicable(rows), problemName) {
		best := slices.MinFunc(bySolver(problem), func(a, b []solversRow) int {
			return cmp.Compare(over(a, relativeError).Median, over(b, relativeError).Median)
		})
		for _, own := range bySolver(problem) {
			if over(own, relativeError).Median == over(best, relativeError).Median {
				wins[own[0].Params.Solver]++
			}
		}
	}
	ranked := bySolver(applicable(rows))
	slices.SortStableFunc(ranked, func(a, b []solversRow) int {
		return cmp.Compare(overSeeds(a, relativeError).Median, overSeeds(b, relativeError).Median)
	})
	for i, own := range ranked {
		name := own[0].Params.Solver
		lines = append(
			lines,
			[]string{class, strconv.Itoa(i + 1), name, overSeeds(own, relativeError).String(), strconv.Itoa(wins[name]),
				overseeds.Number(overSeeds(own, func(m solversMeasures) float64 { return m.Seconds }).Median),
				fmt.Sprintf("%d of %d", len(where(own, func(r solversRow) bool { return !r.Finished() })), len(own))},
		)
	}
	return lines
}

package experiments

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/metrics"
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

func (c gameClass) errorLabel() string {
	if c.regularised {
		return "gap / lambda2, a variable"
	}
	return "exploitability / range"
}

// firstTerms keeps, for each game, the rows at its first budget and number of trials.
func firstTerms(all []solversRow) (rows []solversRow) {
	for _, problem := range overseeds.GroupBy(all, problemName) {
		first := problem[0].Params
		rows = append(
			rows,
			where(
				problem,
				func(r solversRow) bool { return r.Params.Budget == first.Budget && r.Params.Trials == first.Trials },
			)...)
	}
	return rows
}

func presentSolvers(all []solversRow) (shown study.Presentation) {
	all = firstTerms(all)
	rows := where(all, func(r solversRow) bool { return r.Params.Particles == all[0].Params.Particles })
	league := study.Table{
		Name:   "league",
		Header: []string{"games", "rank", "solver", "error", "wins", "seconds", "games run", "failed"},
		Caption: fmt.Sprintf(
			"The error is exploitability ÷ range, or gap ÷ λ2 for each variable: each seed's geometric mean over the games, then "+
				"the median and range over the seeds. A range that meets the leader's is a tie, and a win is a game on which a solver is first or tied. "+
				"Errors below %g count as that. A solver that does not apply to some of the games has no rank.",
			exact,
		),
	}
	shown.Figures = []study.Figure{solvedFigure(rows), sizeFigure(rows, all)}
	var tables []study.Table
	for _, class := range gameClasses() {
		own := where(rows, func(r solversRow) bool { return slices.Contains(class.games, r.Params.Game) })
		league.Rows = append(league.Rows, leagueRows(class.name, own)...)
		tables = append(tables, gameTable(class, own))
		shown.Figures = append(shown.Figures, traceFigures(class, own)...)
	}
	shown.Tables = slices.Concat([]study.Table{league}, tables, []study.Table{settingsTable(rows)})
	return shown
}

func bySolver(rows []solversRow) [][]solversRow {
	return overseeds.GroupBy(rows, func(r solversRow) string { return r.Params.Solver })
}

func applicable(rows []solversRow) []solversRow {
	return where(rows, func(r solversRow) bool { return r.Status != study.NotApplicable })
}

func gameTable(class gameClass, rows []solversRow) study.Table {
	t := study.Table{
		Name:    class.name,
		Caption: fmt.Sprintf("The %s games: median %s.", class.name, class.errorLabel()),
		Header:  []string{"solver"},
	}
	if !class.regularised {
		t.Caption += " A star marks an error that was searched for on some seed, and may be larger; the others are proved."
	}
	for _, problem := range overseeds.GroupBy(rows, problemName) {
		t.Header = append(t.Header, problemName(problem[0]))
	}
	for _, own := range bySolver(applicable(rows)) {
		line := []string{own[0].Params.Solver}
		for _, problem := range t.Header[1:] {
			cell := where(own, func(r solversRow) bool { return problemName(r) == problem })
			text := overseeds.Number(over(cell, relativeError).Median)
			if slices.ContainsFunc(cell, wasSearched) && !class.regularised {
				text += " *"
			}
			line = append(line, text)
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

// wasSearched is also true of folders that are older than the column.
func wasSearched(r solversRow) bool {
	return r.Finished() && r.Measured.Method != string(metrics.Proved)
}

func settingsTable(rows []solversRow) study.Table {
	t := study.Table{
		Name:   "settings",
		Header: []string{"game", "budget", "solver", "tuned settings", "trials", "at an edge"},
		Caption: "What tuning chose, where that is not the default. A setting is at an edge if its value is the last that there is, or " +
			"the last that was tried before the trials ran out.",
	}
	for _, cell := range cells(where(rows, solversRow.Finished)) {
		p, m := cell[0].Params, cell[0].Measured
		t.Rows = append(
			t.Rows,
			[]string{
				problemName(cell[0]),
				strconv.Itoa(p.Budget),
				p.Solver,
				m.Tuning,
				strconv.Itoa(m.TrialsUsed),
				m.AtEdge,
			},
		)
	}
	return t
}

func leagueRows(class string, rows []solversRow) (lines [][]string) {
	wins := map[string]int{}
	problems := overseeds.GroupBy(applicable(rows), problemName)
	for _, problem := range problems {
		solvers, ranks := ranked(
			bySolver(problem),
			func(own []solversRow) overseeds.Spread { return over(own, relativeError) },
		)
		for i, own := range solvers {
			if ranks[i] == ranks[0] {
				wins[own[0].Params.Solver]++
			}
		}
	}
	gamesRun := func(own []solversRow) int { return len(overseeds.GroupBy(own, problemName)) }
	score := func(own []solversRow) overseeds.Spread { return overSeeds(own, relativeError) }
	entrants := bySolver(applicable(rows))
	solvers, ranks := ranked(
		where(entrants, func(own []solversRow) bool { return gamesRun(own) == len(problems) }),
		score,
	)
	for _, own := range where(entrants, func(own []solversRow) bool { return gamesRun(own) < len(problems) }) {
		solvers, ranks = append(solvers, own), append(ranks, "-")
	}
	for i, own := range solvers {
		name := own[0].Params.Solver
		lines = append(lines, []string{
			class, ranks[i], name, score(own).String(), strconv.Itoa(wins[name]),
			overseeds.Number(overSeeds(own, func(m solversMeasures) float64 { return m.Seconds }).Median),
			fmt.Sprintf("%d of %d", gamesRun(own), len(problems)),
			fmt.Sprintf("%d of %d", len(own)-len(where(own, solversRow.Finished)), len(own)),
		})
	}
	return lines
}

package solvers

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

type Row = study.Row[Params, Measures]

func relativeError(m Measures) float64 { return m.Relative }
func solverName(p Params) string       { return p.Solver }

func problemName(r Row) string {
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
func firstTerms(all []Row) (rows []Row) {
	for _, problem := range overseeds.GroupBy(all, problemName) {
		first := problem[0].Params
		onFirstTerms := func(r Row) bool { return r.Params.Budget == first.Budget && r.Params.Trials == first.Trials }
		rows = append(rows, kit.Where(problem, onFirstTerms)...)
	}
	return rows
}

const leagueCaption = "The error is exploitability ÷ range, or gap ÷ λ2 for each variable: each seed's geometric mean over the games, then " +
	"the median and range over the seeds. A range that meets the leader's is a tie, and a win is a game on which a solver is first or tied. " +
	"Errors below %g count as that. A solver that does not apply to some of the games has no rank."

func present(all []Row) (shown study.Presentation) {
	all = firstTerms(all)
	rows := kit.Where(all, func(r Row) bool { return r.Params.Particles == all[0].Params.Particles })
	league := study.Table{
		Name:    "league",
		Header:  []string{"games", "rank", "solver", "error", "wins", "seconds", "games run", "failed"},
		Caption: fmt.Sprintf(leagueCaption, exact),
	}
	shown.Figures = []study.Figure{solvedFigure(rows), sizeFigure(rows, all)}
	var tables []study.Table
	for _, class := range gameClasses() {
		own := kit.Where(rows, func(r Row) bool { return slices.Contains(class.games, r.Params.Game) })
		league.Rows = append(league.Rows, leagueRows(class.name, own)...)
		tables = append(tables, gameTable(class, own))
		shown.Figures = append(shown.Figures, traceFigures(class, own)...)
	}
	shown.Tables = slices.Concat([]study.Table{league}, tables, []study.Table{settingsTable(rows)})
	return shown
}

func bySolver(rows []Row) [][]Row {
	return overseeds.GroupBy(rows, func(r Row) string { return r.Params.Solver })
}

func applicable(rows []Row) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Status != study.NotApplicable })
}

func gameTable(class gameClass, rows []Row) study.Table {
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
			cell := kit.Where(own, func(r Row) bool { return problemName(r) == problem })
			text := kit.Median(cell, relativeError)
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
func wasSearched(r Row) bool {
	return r.Finished() && r.Measured.Method != string(metrics.Proved)
}

func settingsTable(rows []Row) study.Table {
	t := study.Table{
		Name:   "settings",
		Header: []string{"game", "budget", "solver", "tuned settings", "trials", "at an edge"},
		Caption: "What tuning chose, where that is not the default. A setting is at an edge if its value is the last that there is, or " +
			"the last that was tried before the trials ran out.",
	}
	for _, cell := range kit.Cells(kit.Where(rows, Row.Finished)) {
		p, m := cell[0].Params, cell[0].Measured
		budget, trials := strconv.Itoa(p.Budget), strconv.Itoa(m.TrialsUsed)
		t.Rows = append(t.Rows, []string{problemName(cell[0]), budget, p.Solver, m.Tuning, trials, m.AtEdge})
	}
	return t
}

func leagueRows(class string, rows []Row) (lines [][]string) {
	wins := map[string]int{}
	problems := overseeds.GroupBy(applicable(rows), problemName)
	for _, problem := range problems {
		onOneGame := func(own []Row) overseeds.Spread { return kit.Over(own, relativeError) }
		solvers, ranks := kit.Ranked(bySolver(problem), onOneGame)
		for i, own := range solvers {
			if ranks[i] == ranks[0] {
				wins[own[0].Params.Solver]++
			}
		}
	}
	gamesRun := func(own []Row) int { return len(overseeds.GroupBy(own, problemName)) }
	score := func(own []Row) overseeds.Spread { return kit.OverSeeds(own, relativeError) }
	entrants := bySolver(applicable(rows))
	complete := kit.Where(entrants, func(own []Row) bool { return gamesRun(own) == len(problems) })
	solvers, ranks := kit.Ranked(complete, score)
	for _, own := range kit.Where(entrants, func(own []Row) bool { return gamesRun(own) < len(problems) }) {
		solvers, ranks = append(solvers, own), append(ranks, "-")
	}
	for i, own := range solvers {
		name := own[0].Params.Solver
		lines = append(lines, []string{
			class, ranks[i], name, score(own).String(), strconv.Itoa(wins[name]),
			overseeds.Number(kit.OverSeeds(own, func(m Measures) float64 { return m.Seconds }).Median),
			fmt.Sprintf("%d of %d", gamesRun(own), len(problems)),
			fmt.Sprintf("%d of %d", len(own)-len(kit.Where(own, Row.Finished)), len(own)),
		})
	}
	return lines
}

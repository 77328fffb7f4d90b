package solvers

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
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
	if r.Params.Game == own.Name {
		return "your game"
	}
	return r.Params.Game
}

func languageOf(own []Row) (language string) {
	for _, r := range own {
		language = cmp.Or(language, r.Measured.Language)
	}
	return language
}

// classError is each seed's geometric mean over a solver's games.
func classError(own []Row) overseeds.Spread { return kit.OverSeeds(own, relativeError) }

// complete is the rows of each entrant that applies to all the games of the class.
func (c gameClass) complete(all []Row) [][]Row {
	rows := applicable(c.rows(all))
	return kit.Where(bySolver(rows), func(own []Row) bool { return gamesRun(own) == gamesRun(rows) })
}

func gamesRun(rows []Row) int { return len(overseeds.GroupBy(rows, problemName)) }

// firstTerms keeps, for each game, the rows at its first budget and number of trials.
func firstTerms(all []Row) (rows []Row) {
	for _, problem := range overseeds.GroupBy(all, problemName) {
		first := problem[0].Params
		onFirstTerms := func(r Row) bool { return r.Params.Budget == first.Budget && r.Params.Trials == first.Trials }
		rows = append(rows, kit.Where(problem, onFirstTerms)...)
	}
	return rows
}

const leagueCaption = "%s The error is exploitability ÷ range, gap ÷ λ2 for each variable, or where the equilibrium is known in several coupled variables the worst squared bias: " +
	"each seed's geometric mean over the games, then the median and range over the seeds. %s A win is a game on which a solver is first or tied. " +
	"Errors below %g count as that. A solver that does not apply to some of the games has no rank. " +
	"Nor has papal-solve, which is not tuned and has no budget, nor exact-draws, which is the floor of a bias."

func present(all []Row) (shown study.Presentation) {
	all = firstTerms(all)
	ofFirstSize := kit.Where(all, func(r Row) bool { return r.Params.Particles == all[0].Params.Particles })
	lengths := overseeds.GroupBy(ofFirstSize, func(r Row) int { return r.Params.Longer })
	if len(lengths) == 0 {
		return shown
	}
	rows := lengths[0]
	ofFirstLength := kit.Where(all, func(r Row) bool { return r.Params.Longer == rows[0].Params.Longer })
	classes := classesOf(rows)
	shown.Figures = []study.Figure{whichFigure(classes, rows), sizeFigure(rows, ofFirstLength)}
	league, winners := leagueTable("league", rows), winnersTable(classes, rows)
	league.Printed, winners.Printed = len(classes) == 1, len(classes) > 1
	shown.Tables = []study.Table{winners, league}
	for _, longer := range lengths[1:] {
		shown.Tables = append(shown.Tables, leagueTable(fmt.Sprintf("league-%dx", longer[0].Params.Longer), longer))
	}
	for _, class := range classes {
		shown.Tables = append(shown.Tables, gameTable(class, class.rows(rows)))
		shown.Figures = append(shown.Figures, traceFigure(class, rows))
	}
	shown.Tables = append(shown.Tables, trialsTable(rows), settingsTable(rows))
	shown.Findings = findings(classes, rows)
	return shown
}

func leagueTable(name string, rows []Row) study.Table {
	terms := "Each solver is tuned on each game, for this budget."
	if longer := rows[0].Params.Longer; longer > 1 {
		terms = fmt.Sprintf("Each solver has %d times the budget that it was tuned for, and the same settings.", longer)
	}
	t := study.Table{
		Name:    name,
		Header:  []string{"games", "rank", "solver", "error", "wins", "budget used", "seconds", "games run", "failed"},
		Caption: fmt.Sprintf(leagueCaption, terms, overseeds.TieRule, exact),
	}
	for _, class := range classesOf(rows) {
		t.Rows = append(t.Rows, leagueRows(class.name, class.rows(rows))...)
	}
	return t
}

// trialsTable says how often tuning ended only because its trials did.
func trialsTable(rows []Row) study.Table {
	t := study.Table{
		Name:    "trials",
		Header:  []string{"solver", "games", "ran out of trials", "median trials"},
		Caption: "How often tuning used all its trials. More trials might have improved those entries.",
	}
	line := func(name string, own []Row) {
		cells := kit.Cells(own)
		spent := kit.Where(cells, func(cell []Row) bool { return cell[0].Measured.TrialsUsed >= cell[0].Params.Trials })
		trials := kit.Median(own, func(m Measures) float64 { return float64(m.TrialsUsed) })
		t.Rows = append(t.Rows, []string{name, strconv.Itoa(len(cells)), strconv.Itoa(len(spent)), trials})
	}
	tuned := kit.Where(rows, func(r Row) bool { return r.Finished() && r.Measured.TrialsUsed > 0 })
	for _, own := range bySolver(tuned) {
		line(own[0].Params.Solver, own)
	}
	if len(tuned) > 0 {
		line("all", tuned)
	}
	return t
}

func bySolver(rows []Row) [][]Row {
	return overseeds.GroupBy(rows, func(r Row) string { return r.Params.Solver })
}

func isRanked(r Row) bool {
	return r.Params.Solver != defaultEntrant && r.Params.Solver != exactEntrant
}

func applicable(rows []Row) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Status != study.NotApplicable })
}

func gameTable(class gameClass, rows []Row) study.Table {
	t := study.Table{
		Name:    class.name,
		Caption: fmt.Sprintf("The %s games: median %s.", class.name, class.error),
		Header:  []string{"solver"},
	}
	if class.error == byExploitability {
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
			if slices.ContainsFunc(cell, wasSearched) && class.error == byExploitability {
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
	for _, cell := range kit.Cells(kit.Where(rows, func(r Row) bool { return r.Finished() && isRanked(r) })) {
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
		solvers, ranks := kit.Ranked(bySolver(kit.Where(problem, isRanked)), onOneGame)
		for i, own := range solvers {
			if ranks[i] == ranks[0] {
				wins[own[0].Params.Solver]++
			}
		}
	}
	entrants := bySolver(applicable(rows))
	hasRank := func(own []Row) bool { return gamesRun(own) == len(problems) && isRanked(own[0]) }
	solvers, ranks := kit.Ranked(kit.Where(entrants, hasRank), classError)
	for _, own := range kit.Where(entrants, func(own []Row) bool { return !hasRank(own) }) {
		solvers, ranks = append(solvers, own), append(ranks, "-")
	}
	for i, own := range solvers {
		name, won := own[0].Params.Solver, "-"
		if isRanked(own[0]) {
			won = strconv.Itoa(wins[name])
		}
		lines = append(lines, []string{
			class, ranks[i], name, classError(own).String(), won, overseeds.Number(budgetUsed(own)),
			kit.InLanguage(overseeds.Number(kit.OverSeeds(own, func(m Measures) float64 { return m.Seconds }).Median), languageOf(own)),
			fmt.Sprintf("%d of %d", gamesRun(own), len(problems)),
			fmt.Sprintf("%d of %d", len(own)-len(kit.Where(own, Row.Finished)), len(own)),
		})
	}
	return lines
}

// budgetUsed is the geometric mean of the runs' evaluations over their budgets.
func budgetUsed(rows []Row) float64 {
	var shares []float64
	for _, r := range kit.Where(rows, Row.Finished) {
		shares = append(shares, float64(r.Measured.Evaluations)/r.Params.allowed())
	}
	return kit.GeometricMean(shares)
}

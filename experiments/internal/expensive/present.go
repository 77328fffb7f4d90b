package expensive

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

type Row = study.Row[Params, Measures]

// aim is the squared bias that counts as solved. It is twice that of 4,096 exact draws.
const aim = 3e-3

func errorOf(m Measures) float64 { return m.Error }
func methodOf(p Params) string   { return p.Method }
func budgetOf(p Params) float64  { return float64(p.Budget) }
func gameOf(r Row) string        { return r.Params.Game }
func isRegularised(r Row) bool   { return kindNamed(r.Params.Game).isRegularised() }

func present(rows []Row) study.Presentation {
	payoffs, fields := kit.Where(rows, func(r Row) bool { return !isRegularised(r) }), kit.Where(rows, isRegularised)
	grid, saved := againstGrid(payoffs), savings(fields)
	grid.Printed, saved.Printed = true, true
	return study.Presentation{
		Figures: []study.Figure{
			curves("payoff", "Unregularised games without gradients", "exploitability / range", payoffs),
			curves("field", "Regularised games in 8 + 8 variables, with gradients", "worst squared bias", fields),
		},
		Tables:   []study.Table{grid, saved, everyCell(rows)},
		Findings: findings(payoffs, saved),
	}
}

func findings(payoffs []Row, saved study.Table) (found []string) {
	var ratios, counts []string
	for _, game := range overseeds.GroupBy(kit.Where(payoffs, func(r Row) bool { return r.Params.Budget == usualForPayoff }), gameOf) {
		ratio := kit.Over(by(game, byDefault), errorOf).Median / kit.Over(by(game, onGrid), errorOf).Median
		if !math.IsNaN(ratio) {
			ratios = append(ratios, fmt.Sprintf("%.2g on %s", ratio, gameOf(game[0])))
		}
	}
	if ratios != nil {
		found = append(found, fmt.Sprintf("With %d pairs, the error of papal solve over that of the best grid is %s.", usualForPayoff, kit.Listed(ratios)))
	}
	for _, line := range saved.Rows {
		game, fitted, rival := line[0], line[1], line[3]
		counts = append(counts, fmt.Sprintf("%s against %s on %s", fitted, rival, game))
	}
	if counts != nil {
		found = append(found, "A fitted field and the best tuned solver without one need these evaluations: "+strings.Join(counts, "; ")+".")
	}
	return found
}

func curves(name, subject, measure string, rows []Row) study.Figure {
	const caption = "%s: error against evaluations, as the median and range over the seeds. The method fitted is papal solve, which is not tuned, and which on jumps spreads a grid. " +
		"The others are tuned briefly, for each game and budget; l-da-fitted has the settings of l-da at 512,000."
	figure := study.Figure{Name: name, Caption: fmt.Sprintf(caption, subject)}
	for _, game := range overseeds.GroupBy(rows, gameOf) {
		panel := kit.LogPanel(gameOf(game[0]), "evaluations", measure, kit.Curves(game, methodOf, budgetOf, errorOf))
		if isRegularised(game[0]) {
			least, most := math.Inf(1), 0.0
			for _, r := range game {
				least, most = min(least, budgetOf(r.Params)), max(most, budgetOf(r.Params))
			}
			panel.Series = append(panel.Series, kit.Level(fmt.Sprint("the aim, ", aim), aim, least, most))
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

func by(rows []Row, method string) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Params.Method == method })
}

func againstGrid(rows []Row) study.Table {
	t := study.Table{
		Name: "grid",
		Caption: "The fitted payoff against a grid whose side is the best in hindsight: median exploitability over the range. " +
			"A run is covered if its true error is within the stated one plus two standard errors.",
		Header: []string{"game", "evaluations", "grid", "fitted", "fitted / grid", "runs covered"},
	}
	type cell struct {
		game   string
		budget int
	}
	for _, own := range overseeds.GroupBy(rows, func(r Row) cell { return cell{r.Params.Game, r.Params.Budget} }) {
		grid, fits := by(own, onGrid), by(own, byDefault)
		if len(grid) == 0 || len(fits) == 0 {
			continue
		}
		covered := kit.Where(fits, func(r Row) bool {
			return r.Measured.Stated != nil && r.Measured.Error <= max(*r.Measured.Stated, exact)
		})
		t.Rows = append(t.Rows, []string{
			gameOf(own[0]), strconv.Itoa(own[0].Params.Budget), kit.Median(grid, errorOf), kit.Median(fits, errorOf),
			overseeds.Number(kit.Over(fits, errorOf).Median / kit.Over(grid, errorOf).Median),
			fmt.Sprintf("%d of %d", len(covered), len(fits)),
		})
	}
	return t
}

// needed is the evaluations at which a curve first falls to the aim, or +Inf.
func needed(curve figures.Series) float64 { return kit.Reaching(curve, aim) }

func savings(rows []Row) study.Table {
	t := study.Table{
		Name: "savings",
		Caption: fmt.Sprintf("The evaluations at which the median squared bias falls to %g, read off the curves. The last column is the "+
			"largest squared bias of any fitted answer that was called converged.", aim),
		Header: []string{"game", "fitted", "best without a fit", "its evaluations", "worst converged"},
	}
	for _, game := range overseeds.GroupBy(rows, gameOf) {
		fitted, rival, rivalNeeds, rivalLast := "-", "-", math.Inf(1), math.Inf(1)
		var rivalCurve figures.Series
		for _, curve := range kit.Curves(game, methodOf, budgetOf, errorOf) {
			last := curve.Points[len(curve.Points)-1].Y
			switch {
			case curve.Name == byDefault:
				fitted = neededText(curve)
			case curve.Name != aided && (needed(curve) < rivalNeeds || rivalNeeds == math.Inf(1) && last < rivalLast):
				rival, rivalNeeds, rivalLast, rivalCurve = curve.Name, needed(curve), last, curve
			}
		}
		converged := kit.Where(game, func(r Row) bool { return r.Measured.Verdict == "converged" })
		t.Rows = append(t.Rows, []string{gameOf(game[0]), fitted, rival, neededText(rivalCurve), overseeds.Number(kit.Over(converged, errorOf).Hi)})
	}
	return t
}

func neededText(curve figures.Series) string {
	switch {
	case len(curve.Points) == 0:
		return "-"
	case needed(curve) == math.Inf(1):
		return "over " + overseeds.Number(curve.Points[len(curve.Points)-1].X)
	}
	return overseeds.Number(needed(curve))
}

func everyCell(rows []Row) study.Table {
	t := study.Table{
		Name:    "errors",
		Caption: "Every method's error, with the settings of its first seed.",
		Header:  []string{"game", "draw", "method", "evaluations", "error", "settings"},
	}
	for _, cell := range kit.Cells(rows) {
		p := cell[0].Params
		t.Rows = append(t.Rows, []string{
			p.Game, strconv.Itoa(p.Draw), p.Method, strconv.Itoa(p.Budget), kit.Over(cell, errorOf).String(),
			cell[0].Measured.Settings,
		})
	}
	return t
}

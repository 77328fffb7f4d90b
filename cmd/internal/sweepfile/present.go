package sweepfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

type row = study.Row[Params, Measures]

// parametric gives a sweep the presentation for [formulas.axes].
func parametric(s study.Study[Params, Measures]) study.Study[Params, Measures] {
	s.Name, s.Present = parametricName, present
	return s
}

// present shows each game's value against each of its parameters that varies.
func present(rows []row) study.Presentation {
	// More panels than this would not be legible on one page.
	const mostPanels = 24
	figure := study.Figure{
		Name: "summary",
		Caption: "The value against each parameter. The band is the bracket; the point is from the seed with the " +
			"narrowest.",
	}
	atoms := study.Figure{Name: "atoms", Caption: "The atoms of each player that has one variable, against each parameter."}
	best := narrowestRuns(rows)
	for _, game := range overseeds.GroupBy(best, func(r row) string { return r.Params.Cells["game"] }) {
		for name := range strings.FieldsSeq(game[0].Params.Cells[paramsColumn]) {
			for _, column := range []string{columnOf(name), columnOf(name) + fileSuffix} {
				if slices.Contains(varying(game), column) && len(figure.Panels) < mostPanels {
					figure.Panels = append(figure.Panels, valuePanel(game, column))
					atoms.Panels = append(atoms.Panels, atomPanels(game, column)...)
				}
			}
		}
	}
	shown := study.Presentation{Tables: []study.Table{valueTable(best)}}
	if figure.Panels != nil {
		shown.Figures = []study.Figure{figure}
	}
	if atoms.Panels != nil {
		atoms.Panels = atoms.Panels[:min(len(atoms.Panels), mostPanels)]
		shown.Figures = append(shown.Figures, atoms)
	}
	return shown
}

// narrowestRuns keeps, of each cell's seeds, the run with the least error. Every bracket
// holds the value, so the narrowest says the most.
func narrowestRuns(rows []row) (best []row) {
	errorOf := func(r row) float64 { return *cmp.Or(r.Measured.Gap, r.Measured.Exploitability, new(math.Inf(1))) }
	for _, seeds := range overseeds.GroupBy(rows, func(r row) string { return fmt.Sprintf("%q", r.Params.Cells) }) {
		best = append(best, slices.MinFunc(seeds, func(a, b row) int { return cmp.Compare(errorOf(a), errorOf(b)) }))
	}
	return best
}

// varying lists the columns in which the rows differ, besides those that a game's name settles.
func varying(rows []row) (columns []string) {
	for _, r := range rows {
		for _, cells := range []study.Cells{r.Params.Cells, rows[0].Params.Cells} {
			for column := range cells {
				settled := column == paramsColumn || slices.Contains(slices.Concat(gameColumns[1:], constraintColumns), column)
				if !settled && r.Params.Cells[column] != rows[0].Params.Cells[column] {
					columns = append(columns, column)
				}
			}
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

func valuePanel(game []row, along string) figures.Panel {
	// More series than this cannot be told apart.
	const mostSeries = 20
	axis, position := axisOf(game, along)
	panel := figures.Panel{Title: game[0].Params.Cells["game"], X: axis, Y: figures.Axis{Label: "value"}}
	setting := settingBeside(game, along)
	nameOf := func(r row) string { return cmp.Or(setting(r), "value, in its bracket") }
	groups := overseeds.GroupBy(game, nameOf)
	for _, group := range groups[:min(len(groups), mostSeries)] {
		series := figures.Series{Name: nameOf(group[0]), Kind: figures.Band}
		for _, r := range group {
			m := r.Measured
			if !r.Finished() {
				m.Value = math.NaN() // the panel's title counts it
			}
			series.Points = append(series.Points,
				figures.Point{X: position(r), Y: m.Value, Lo: *cmp.Or(m.Lower, &m.Value), Hi: *cmp.Or(m.Upper, &m.Value)})
		}
		slices.SortFunc(series.Points, func(a, b figures.Point) int { return cmp.Compare(a.X, b.X) })
		panel.Series = append(panel.Series, series)
	}
	return panel
}

func valueTable(best []row) study.Table {
	columns := varying(best)
	table := study.Table{
		Name:    "summary",
		Caption: "For each setting, the seed with the narrowest bracket.",
		Header:  append(slices.Clone(columns), "status", "value", "lower", "upper", "bracket_method"),
	}
	for _, r := range best {
		var cells []string
		for _, column := range columns {
			cells = append(cells, r.Params.Cells[column])
		}
		number := func(v *float64) string {
			if v == nil || !r.Finished() {
				return ""
			}
			return fmt.Sprintf("%.9g", *v)
		}
		m := r.Measured
		table.Rows = append(table.Rows,
			append(cells, r.Status, number(&m.Value), number(m.Lower), number(m.Upper), m.BracketMethod))
	}
	return table
}

package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// plain presents a study that has no Present: a table of medians over the seeds,
// and for each measured number a figure against the longest numeric axis.
func plain(m *Manifest, records []*Record) study.Presentation {
	var varying []int
	along := -1
	for i, axis := range m.Grid.Axes {
		if len(positions(axis.Values)) > 1 {
			varying = append(varying, i)
			if m.Grid.leaders()[i] == i && numeric(axis.Values) &&
				(along < 0 || len(axis.Values) > len(m.Grid.Axes[along].Values)) {
				along = i
			}
		}
	}
	label := func(r *Record, axes []int) []string {
		cells := make([]string, len(axes))
		for k, i := range axes {
			cells[k] = r.Params[i]
		}
		return cells
	}
	cells := overseeds.GroupBy(records, func(r *Record) string { return runName(r.Params, 0) })
	summary := study.Table{
		Name:    "summary",
		Caption: "Median over the seeds, with the range.",
		Header:  append(label(&Record{Params: m.Schema.Params}, varying), "status"),
	}
	for _, cell := range cells {
		summary.Rows = append(summary.Rows, append(label(cell[0], varying), statuses(cell)))
	}
	figure := study.Figure{Name: "summary", Caption: "Each measured column: the median over the seeds, with the range."}
	for column, name := range m.Schema.Values {
		if !slices.ContainsFunc(records,
			func(r *Record) bool { return r.Values != nil && numeric(r.Values[column:column+1]) }) {
			continue
		}
		summary.Header = append(summary.Header, name)
		spreads := make([]overseeds.Spread, len(cells))
		for i, cell := range cells {
			spreads[i] = spreadOf(cell, column)
			summary.Rows[i] = append(summary.Rows[i], spreads[i].String())
		}
		figure.Panels = append(figure.Panels, plainPanel(m, name, cells, spreads, varying, along))
	}
	const mostRows = 2000 // past which runs.csv is the better table
	if len(summary.Rows) > mostRows {
		summary.Rows = summary.Rows[:mostRows]
		summary.Caption = fmt.Sprintf("%s The first %d cells of %d.", summary.Caption, mostRows, len(cells))
	}
	return study.Presentation{Tables: []study.Table{summary}, Figures: []study.Figure{figure}}
}

func plainPanel(
	m *Manifest,
	measure string,
	cells [][]*Record,
	spreads []overseeds.Spread,
	varying []int,
	along int,
) figures.Panel {
	// More series than this cannot be told apart.
	const mostSeries = 20
	panel := figures.Panel{Y: figures.Axis{Label: measure}}
	leaders := m.Grid.leaders() // a paired axis adds nothing to a series' name
	varying = slices.DeleteFunc(slices.Clone(varying),
		func(i int) bool { return leaders[i] != i && slices.Contains(varying, leaders[i]) })
	if along < 0 && len(varying) > 0 {
		along = varying[0]
		panel.X.Categories = m.Grid.Axes[along].Values
	}
	if along >= 0 {
		panel.X.Label = m.Schema.Params[along]
	}
	var xs, ys []float64
	for i, cell := range cells {
		var names []string
		for _, axis := range varying {
			if value := cell[0].Params[axis]; axis != along && numeric([]string{value}) {
				names = append(names, m.Schema.Params[axis]+"="+value)
			} else if axis != along {
				names = append(names, value)
			}
		}
		name, x, kind := strings.Join(names, ", "), 0.0, figures.Markers
		if panel.X.Categories != nil {
			x = float64(slices.Index(panel.X.Categories, cell[0].Params[along]))
		} else if along >= 0 {
			x, _ = strconv.ParseFloat(cell[0].Params[along], 64)
			kind = figures.Measured
		}
		at := slices.IndexFunc(panel.Series, func(s figures.Series) bool { return s.Name == name })
		if math.IsNaN(spreads[i].Median) {
			continue
		} else if at < 0 && len(panel.Series) == mostSeries {
			panel.Title = fmt.Sprintf("the first %d series", mostSeries)
			continue
		} else if at < 0 {
			at = len(panel.Series)
			panel.Series = append(panel.Series, figures.Series{Name: name, Kind: kind})
		}
		panel.Series[at].Points = append(panel.Series[at].Points, spreads[i].At(x))
		xs, ys = append(xs, x), append(ys, spreads[i].Median)
	}
	for _, s := range panel.Series {
		slices.SortFunc(s.Points, func(a, b figures.Point) int { return cmp.Compare(a.X, b.X) })
	}
	wide := func(v []float64) bool { return len(v) > 0 && slices.Min(v) > 0 && slices.Max(v) > 20*slices.Min(v) }
	panel.X.Log, panel.Y.Log = wide(xs), wide(ys)
	return panel
}

func numeric(values []string) bool {
	return !slices.ContainsFunc(values, func(v string) bool { _, err := strconv.ParseFloat(v, 64); return err != nil })
}

func spreadOf(cell []*Record, column int) overseeds.Spread {
	var values []float64
	for _, r := range cell {
		if !r.settled() {
			values = append(values, math.Inf(1))
		} else if r.Values != nil && numeric(r.Values[column:column+1]) {
			v, _ := strconv.ParseFloat(r.Values[column], 64)
			values = append(values, v)
		}
	}
	return overseeds.Of(values)
}

func statuses(cell []*Record) string {
	var parts []string
	for _, group := range overseeds.GroupBy(cell, func(r *Record) string { return r.Status }) {
		parts = append(parts, fmt.Sprintf("%d %s", len(group), group[0].Status))
	}
	return strings.Join(parts, ", ")
}

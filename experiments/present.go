package experiments

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

func list(values string) []string { return strings.Split(values, ",") }

// choice is an axis whose default is all of its values.
func choice(name, help string, values []string) study.Axis {
	return study.Axis{Name: name, Help: help, Values: values, Choices: values}
}

// number is a numeric axis. An empty quick means the same values.
func number(name, help, values, quick string, least, most float64) study.Axis {
	return study.Axis{
		Name:   name,
		Help:   help,
		Values: list(values),
		Quick:  list(cmp.Or(quick, values)),
		Min:    least,
		Max:    most,
	}
}

func where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

// over sums up a measure over rows. A run that diverged or failed counts as
// infinite; one that does not apply, or gives NaN for "no such figure", does not count.
func over[P, M any](rows []study.Row[P, M], measure func(M) float64) overseeds.Spread {
	var values []float64
	for _, r := range rows {
		if r.Finished() && !math.IsNaN(measure(r.Measured)) {
			values = append(values, measure(r.Measured))
		} else if !r.Finished() && r.Status != study.NotApplicable {
			values = append(values, math.Inf(1))
		}
	}
	return overseeds.Of(values)
}

// curves plots a measure against a parameter, with a series for each name.
func curves[P, M any](
	rows []study.Row[P, M],
	name func(P) string,
	x func(P) float64,
	measure func(M) float64,
) (all []figures.Series) {
	for _, named := range overseeds.GroupBy(rows, func(r study.Row[P, M]) string { return name(r.Params) }) {
		series := figures.Series{Name: name(named[0].Params)}
		for _, cell := range overseeds.GroupBy(named, func(r study.Row[P, M]) float64 { return x(r.Params) }) {
			if s := over(cell, measure); !math.IsNaN(s.Median) {
				series.Points = append(series.Points, s.At(x(cell[0].Params)))
			}
		}
		slices.SortFunc(series.Points, func(a, b figures.Point) int { return cmp.Compare(a.X, b.X) })
		if len(series.Points) > 0 {
			all = append(all, series)
		}
	}
	return all
}

// cells groups the seeds of each point of the grid.
func cells[P comparable, M any](rows []study.Row[P, M]) [][]study.Row[P, M] {
	return overseeds.GroupBy(rows, func(r study.Row[P, M]) P { return r.Params })
}

func logAxis(label string) figures.Axis { return figures.Axis{Label: label, Log: true} }

// ranked sorts entrants by their median score, and gives each its place, with ties.
func ranked[T any](entrants []T, score func(T) overseeds.Spread) (sorted []T, ranks []string) {
	sorted = slices.SortedStableFunc(
		slices.Values(entrants),
		func(a, b T) int { return cmp.Compare(score(a).Median, score(b).Median) },
	)
	scores := make([]overseeds.Spread, len(sorted))
	for i, entrant := range sorted {
		scores[i] = score(entrant)
	}
	return sorted, overseeds.Ranks(scores)
}

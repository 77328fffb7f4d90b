package kit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

func Where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

// Over sums up a measure over rows. A run that diverged or failed counts as
// infinite; one that does not apply, or gives NaN for "no such figure", does not count.
func Over[P, M any](rows []study.Row[P, M], measure func(M) float64) overseeds.Spread {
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

// Curves plots a measure against a parameter, with a series for each name.
func Curves[P, M any](
	rows []study.Row[P, M],
	name func(P) string,
	x func(P) float64,
	measure func(M) float64,
) (all []figures.Series) {
	for _, named := range overseeds.GroupBy(rows, func(r study.Row[P, M]) string { return name(r.Params) }) {
		series := figures.Series{Name: name(named[0].Params)}
		for _, cell := range overseeds.GroupBy(named, func(r study.Row[P, M]) float64 { return x(r.Params) }) {
			if s := Over(cell, measure); !math.IsNaN(s.Median) {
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

// Cells groups the seeds of each point of the grid.
func Cells[P comparable, M any](rows []study.Row[P, M]) [][]study.Row[P, M] {
	return overseeds.GroupBy(rows, func(r study.Row[P, M]) P { return r.Params })
}

func LogAxis(label string) figures.Axis { return figures.Axis{Label: label, Log: true} }

// Ranked sorts entrants by their median score, and gives each its place. A shared one is written as "=2".
func Ranked[T any](entrants []T, score func(T) overseeds.Spread) (ranked []T, ranks []string) {
	byMedian := func(a, b T) int { return cmp.Compare(score(a).Median, score(b).Median) }
	sorted := slices.SortedStableFunc(slices.Values(entrants), byMedian)
	scores := make([]overseeds.Spread, len(sorted))
	for i, entrant := range sorted {
		scores[i] = score(entrant)
	}
	for _, group := range overseeds.Groups(scores) {
		rank := strconv.Itoa(len(ranked) + 1)
		if len(group) > 1 {
			rank = "=" + rank
		}
		for _, i := range group {
			ranked, ranks = append(ranked, sorted[i]), append(ranks, rank)
		}
	}
	return ranked, ranks
}

// Level is a horizontal reference line.
func Level(name string, y, fromX, toX float64) figures.Series {
	return figures.Series{Name: name, Kind: figures.Reference, Points: []figures.Point{{X: fromX, Y: y}, {X: toX, Y: y}}}
}

// FitPowerLaw is the least-squares line through the first series on logarithmic axes.
func FitPowerLaw(series []figures.Series) (fit figures.Series, slope float64) {
	if len(series) == 0 || len(series[0].Points) < 3 {
		return fit, math.NaN()
	}
	var xs, ys []float64
	for _, at := range series[0].Points {
		xs, ys = append(xs, math.Log(at.X)), append(ys, math.Log(at.Y))
	}
	intercept, slope := stat.LinearRegression(xs, ys, nil, false)
	fit = figures.Series{Name: fmt.Sprintf("fitted slope %.2f", slope), Kind: figures.Reference}
	for _, x := range []float64{xs[0], xs[len(xs)-1]} {
		fit.Points = append(fit.Points, figures.Point{X: math.Exp(x), Y: math.Exp(intercept + slope*x)})
	}
	return fit, slope
}

// Median is the median of a measure over rows, as a table shows it.
func Median[P, M any](rows []study.Row[P, M], measure func(M) float64) string {
	return overseeds.Number(Over(rows, measure).Median)
}

// LogPanel has two logarithmic axes, with these labels.
func LogPanel(title, x, y string, series []figures.Series) figures.Panel {
	return figures.Panel{Title: title, X: LogAxis(x), Y: LogAxis(y), Series: series}
}

// WithFloor adds the error of exact draws, across the width of the other series. A NaN adds nothing.
func WithFloor(series []figures.Series, floor float64) []figures.Series {
	lo, hi := math.Inf(1), 0.0
	for _, s := range series {
		for _, point := range s.Points {
			if !math.IsInf(point.X, 0) {
				lo, hi = min(lo, point.X), max(hi, point.X)
			}
		}
	}
	if math.IsNaN(floor) || lo > hi {
		return series
	}
	return append(series, Level("floor of exact draws", floor, lo, hi))
}

// InLanguage marks the seconds of an entrant that is not written in Go, which cannot be compared with the others'.
func InLanguage(seconds, language string) string {
	if language == "" {
		return seconds
	}
	return seconds + " in " + language
}

// Listed joins names as a sentence would.
func Listed(names []string) string {
	switch len(names) {
	case 0:
		return "none"
	case 1:
		return names[0]
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// Reaching is the x at which a curve first falls to an aim, along straight lines on logarithmic axes. It is +Inf if it never does.
func Reaching(curve figures.Series, aim float64) float64 {
	place := slices.IndexFunc(curve.Points, func(at figures.Point) bool { return at.Y <= aim })
	if place < 0 {
		return math.Inf(1)
	}
	to := curve.Points[place]
	if place == 0 || math.IsInf(curve.Points[place-1].Y, 1) {
		return to.X
	}
	from := curve.Points[place-1]
	return from.X * math.Pow(to.X/from.X, math.Log(from.Y/aim)/math.Log(from.Y/to.Y))
}

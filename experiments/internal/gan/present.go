package gan

import (
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

type Row = study.Row[Params, Measures]

// figure2 holds the 96 points of Figure 2 of Ding et al. (2024), model-read from the
// vector paths of the published PDF. They are drawn for comparison only.
//
//go:embed figure2.csv
var figure2 string

// published is one of the paper's curves, "weight" or "particle", for n particles.
func published(method string, n int) (points []figures.Point) {
	for line := range strings.Lines(figure2) {
		var at figures.Point
		if _, err := fmt.Sscanf(line, strconv.Itoa(n)+","+method+",%g,%g", &at.X, &at.Y); err == nil {
			points = append(points, at)
		}
	}
	return points
}

func publishedAt(method string, p Params) float64 {
	for _, at := range published(method, p.Particles) {
		if at.X == float64(p.Dim) {
			return at.Y
		}
	}
	return math.NaN()
}

func KLOf(m Measures) float64 { return m.KL }

// SeriesName tells the steps apart when the user has swept over them.
func SeriesName(rows []Row) func(Params) string {
	several := slices.ContainsFunc(rows, func(r Row) bool { return r.Params.Step != rows[0].Params.Step })
	return func(p Params) string {
		if several && strings.HasPrefix(p.Solver, "papal") {
			return fmt.Sprintf("%s, step %g", p.Solver, p.Step)
		}
		if p.Solver == "wfr-da" {
			return "wfr-da, weights only"
		}
		return p.Solver
	}
}

func Panel(
	rows []Row,
	name func(Params) string,
	label string,
	measure func(Measures) float64,
) figures.Panel {
	return kit.LogPanel(fmt.Sprintf("n = %d", rows[0].Params.Particles), "dimension", label, kit.Curves(rows, name, func(p Params) float64 { return float64(p.Dim) }, measure))
}

func ByParticles(rows []Row) [][]Row {
	return overseeds.GroupBy(rows, func(r Row) int { return r.Params.Particles })
}

func present(all []Row) study.Presentation {
	rows := kit.Where(all, func(r Row) bool { return r.Params.Solver != oneCoordinate })
	figure := study.Figure{
		Name:   "figure2",
		Figure: figures.Figure{Columns: 2, SameY: true},
		Caption: "KL from the generated mixture to the target: the median over the seeds, with the range. The " +
			"paper's published points are in grey.",
	}
	for _, group := range ByParticles(rows) {
		panel := Panel(group, SeriesName(rows), "KL to the target", KLOf)
		for _, method := range []string{"weight", "particle"} {
			if points := published(method, group[0].Params.Particles); points != nil {
				panel.Series = append(panel.Series,
					figures.Series{Name: "paper, " + method, Kind: figures.Reference, Points: points})
			}
		}
		figure.Panels = append(figure.Panels, panel)
	}
	summary := Table(rows, "summary", "Median KL over the seeds, beside the paper's published points.", KLOf)
	summary.Header = append(summary.Header, "paper, particle", "paper, weight")
	for i, cell := range ganCells(rows) {
		p := cell[0].Params
		summary.Rows[i] = append(summary.Rows[i], overseeds.Number(publishedAt("particle", p)),
			overseeds.Number(publishedAt("weight", p)))
	}
	return study.Presentation{
		Figures:  []study.Figure{figure, readingFigure(all)},
		Tables:   []study.Table{summary, slopesTable(rows), readingTable(all), scatterTable()},
		Claims:   ganClaims(rows),
		Findings: findings(all),
	}
}

// scatterTable describes the published particle points alone. A sum of n squared Gaussian numbers has a
// mean in proportion to n, and a relative standard deviation of √(2/n).
func scatterTable() study.Table {
	t := study.Table{
		Name:   "published-scatter",
		Header: []string{"n", "mean over d", "mean ÷ n", "relative scatter over d", "√(2/n)"},
		Caption: "An observation on the particle points of the paper's Figure 2. Their mean is in proportion to n, and does not depend on d. Their standard " +
			"deviation over d, as a share of the mean, is near the √(2/n) of a sum of n squared Gaussian numbers. So they behave like a sum over " +
			"particles of one squared number each, and not like a KL divergence in d dimensions. It does not tell how they were made.",
	}
	for _, n := range []int{5, 10, 100, 1000} {
		var values []float64
		for _, at := range published("particle", n) {
			values = append(values, at.Y)
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		line := []string{strconv.Itoa(n)}
		for _, v := range []float64{mean, mean / float64(n), deviation / mean, math.Sqrt(2 / float64(n))} {
			line = append(line, overseeds.Number(v))
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

// ganCells groups the rows by n and d.
func ganCells(rows []Row) [][]Row {
	return overseeds.GroupBy(rows, func(r Row) [2]int { return [2]int{r.Params.Particles, r.Params.Dim} })
}

func Table(rows []Row, name, caption string, measure func(Measures) float64) study.Table {
	t := study.Table{Name: name, Caption: caption, Header: []string{"n", "d"}}
	seriesOf := SeriesName(rows)
	for _, series := range overseeds.GroupBy(rows, func(r Row) string { return seriesOf(r.Params) }) {
		t.Header = append(t.Header, seriesOf(series[0].Params))
	}
	for _, cell := range ganCells(rows) {
		line := []string{strconv.Itoa(cell[0].Params.Particles), strconv.Itoa(cell[0].Params.Dim)}
		for _, series := range t.Header[2:] {
			line = append(line, kit.Median(kit.Where(cell, func(r Row) bool { return seriesOf(r.Params) == series }), measure))
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

package experiments

import (
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/overseeds"
	"github.com/papal-go/papal/study"
)

type ganRow = study.Row[ganParams, ganMeasures]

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

func publishedAt(method string, p ganParams) float64 {
	for _, at := range published(method, p.Particles) {
		if at.X == float64(p.Dim) {
			return at.Y
		}
	}
	return math.NaN()
}

func ganKL(m ganMeasures) float64 { return m.KL }

// ganSeriesName tells the steps apart when the user has swept over them.
func ganSeriesName(rows []ganRow) func(ganParams) string {
	several := slices.ContainsFunc(rows, func(r ganRow) bool { return r.Params.Step != rows[0].Params.Step })
	return func(p ganParams) string {
		if several && strings.HasPrefix(p.Solver, "papal") {
			return fmt.Sprintf("%s, step %g", p.Solver, p.Step)
		}
		return p.Solver
	}
}

func ganPanel(
	rows []ganRow,
	name func(ganParams) string,
	label string,
	measure func(ganMeasures) float64,
) figures.Panel {
	return figures.Panel{
		Title:  fmt.Sprintf("n = %d", rows[0].Params.Particles),
		X:      logAxis("dimension"),
		Y:      logAxis(label),
		Series: curves(rows, name, func(p ganParams) float64 { return float64(p.Dim) }, measure),
	}
}

func byParticles(rows []ganRow) [][]ganRow {
	return overseeds.GroupBy(rows, func(r ganRow) int { return r.Params.Particles })
}

func presentGAN(rows []ganRow) study.Presentation {
	figure := study.Figure{
		Name:   "figure2",
		Figure: figures.Figure{Columns: 2, SameY: true},
		Caption: "KL from the generated mixture to the target: the median over the seeds, with the range. The " +
			"paper's published points are in grey.",
	}
	for _, group := range byParticles(rows) {
		panel := ganPanel(group, ganSeriesName(rows), "KL to the target", ganKL)
		for _, method := range []string{"weight", "particle"} {
			if points := published(method, group[0].Params.Particles); points != nil {
				panel.Series = append(panel.Series,
					figures.Series{Name: "paper, " + method, Kind: figures.Reference, Points: points})
			}
		}
		figure.Panels = append(figure.Panels, panel)
	}
	summary := ganTable(rows, "summary", "Median KL over the seeds, beside the paper's published points.", ganKL)
	summary.Header = append(summary.Header, "paper, particle", "paper, weight")
	for i, cell := range ganCells(rows) {
		p := cell[0].Params
		summary.Rows[i] = append(summary.Rows[i], overseeds.Number(publishedAt("particle", p)),
			overseeds.Number(publishedAt("weight", p)))
	}
	return study.Presentation{Figures: []study.Figure{figure}, Tables: []study.Table{summary}, Claims: ganClaims(rows)}
}

// ganCells groups the rows by n and d.
func ganCells(rows []ganRow) [][]ganRow {
	return overseeds.GroupBy(rows, func(r ganRow) [2]int { return [2]int{r.Params.Particles, r.Params.Dim} })
}

func ganTable(rows []ganRow, name, caption string, measure func(ganMeasures) float64) study.Table {
	t := study.Table{Name: name, Caption: caption, Header: []string{"n", "d"}}
	seriesOf := ganSeriesName(rows)
	for _, series := range overseeds.GroupBy(rows, func(r ganRow) string { return seriesOf(r.Params) }) {
		t.Header = append(t.Header, seriesOf(series[0].Params))
	}
	for _, cell := range ganCells(rows) {
		line := []string{strconv.Itoa(cell[0].Params.Particles), strconv.Itoa(cell[0].Params.Dim)}
		for _, series := range t.Header[2:] {
			line = append(line, overseeds.Number(
				over(where(cell, func(r ganRow) bool { return seriesOf(r.Params) == series }), measure).Median))
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

// medianKL is NaN when the cell has no run of that solver.
func medianKL(cell []ganRow, solver string) float64 {
	return over(where(cell, func(r ganRow) bool { return r.Params.Solver == solver }), ganKL).Median
}

// ratioClaim tests a ratio in every cell of at least leastDim dimensions that has
// it. There is no claim when none does.
func ratioClaim(
	rows []ganRow,
	leastDim int,
	statement, name string,
	ratio func(cell []ganRow) float64,
	lo, hi float64,
) []study.Claim {
	var ratios []float64
	passed := 0
	for _, cell := range ganCells(rows) {
		if r := ratio(cell); cell[0].Params.Dim >= leastDim && !math.IsNaN(r) {
			ratios = append(ratios, r)
			if r >= lo && r <= hi {
				passed++
			}
		}
	}
	if ratios == nil {
		return nil
	}
	test := fmt.Sprintf("between %g and %g", lo, hi)
	if lo == 0 {
		test = fmt.Sprintf("at most %g", hi)
	}
	s := overseeds.Of(ratios)
	return []study.Claim{
		{
			Statement: statement,
			Holds:     passed == len(ratios),
			Measured: fmt.Sprintf("%s runs from %s to %s; it is %s in %d of %d cells with d ≥ %d.", name,
				overseeds.Number(s.Lo), overseeds.Number(s.Hi), test, passed, len(ratios), leastDim),
		},
	}
}

func ganClaims(rows []ganRow) []study.Claim {
	toPaper := func(solver, method string) func([]ganRow) float64 {
		return func(cell []ganRow) float64 { return medianKL(cell, solver) / publishedAt(method, cell[0].Params) }
	}
	return slices.Concat(
		ratioClaim(rows, 100, "A weight-driven solver's error grows with the dimension.", "KL of wfr-da ÷ d",
			func(cell []ganRow) float64 { return medianKL(cell, "wfr-da") / float64(cell[0].Params.Dim) }, 0.5, 2),
		ratioClaim(
			rows,
			100,
			"In high dimension PAPAL is far better than a weight-driven solver.",
			"KL of papal ÷ wfr-da",
			func(cell []ganRow) float64 { return medianKL(cell, "papal") / medianKL(cell, "wfr-da") },
			0,
			0.01,
		),
		ratioClaim(rows, 100, "Figure 2's weight curve can be reproduced.", "KL of best-of-n ÷ the paper's",
			toPaper("best-of-n", "weight"), 0.7, 1.3),
		ratioClaim(rows, 1, "Figure 2's particle curve, flat in d, can be reproduced at the paper's step size.",
			"KL of papal ÷ the paper's", toPaper("papal", "particle"), 0.1, 10),
		ratioClaim(rows, 1, "PAPAL can reach errors as low as Figure 2's, given a colder prior.",
			"KL of papal-cold ÷ the paper's", toPaper("papal-cold", "particle"), 0, 1),
	)
}

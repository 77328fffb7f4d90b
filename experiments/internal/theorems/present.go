package theorems

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

type Row = study.Row[Params, Measures]

func floorOf(m Measures) float64      { return m.Floor }
func innerErrorOf(m Measures) float64 { return *cmp.Or(m.InnerError, new(math.NaN())) }
func particlesOf(p Params) float64    { return float64(p.Particles) }

// bound is one of the paper's three.
type bound struct {
	name, label  string
	error, limit func(Point) float64
}

var bounds = []bound{
	{"KL", "KL(p*|p) + KL(q*|q)/2", func(at Point) float64 { return at.KL }, func(at Point) float64 { return at.KLBound }},
	{"W2", "W2(p, p*)² + W2(q, q*)²/2", func(at Point) float64 { return at.W2 }, func(at Point) float64 { return at.W2Bound }},
	{"the gap", "gap of the averages", func(at Point) float64 { return at.Gap }, func(at Point) float64 { return at.GapBound }},
}

func present(all []Row) study.Presentation {
	rows := kit.Where(all, func(r Row) bool { return r.Params.Steps == all[0].Params.Steps })
	bySize := kit.Where(rows, func(r Row) bool { return r.Params.hasBaseChain() })
	byChain := kit.Where(rows, func(r Row) bool { return r.Params.hasBaseSize() })
	onLine := kit.Where(bySize, func(r Row) bool { return r.Params.Dim == 1 })
	atBase := kit.Where(onLine, func(r Row) bool { return r.Params.hasBaseSize() })
	shown := study.Presentation{
		Figures: []study.Figure{boundsFigure(onLine), innerFigure(byChain), particlesFigure(bySize)},
		Tables:  []study.Table{neededTable(bySize), summaryTable(rows)},
	}
	for _, b := range bounds {
		shown.Claims = append(shown.Claims, b.claim(atBase))
	}
	shown.Claims = append(shown.Claims, innerClaim(byChain), particlesClaim(bySize))
	shown.Findings = findings(shown.Claims)
	return shown
}

func boundsFigure(rows []Row) study.Figure {
	figure := study.Figure{
		Name: "bounds",
		Caption: "Algorithm 1 as printed, on bump: the three errors that the paper bounds, as the median and range over the seeds. Each grey line is the part of a bound " +
			"that falls as mu^t, without its terms for finite M and K. That on W2 has the prior's log-Sobolev constant, so it is far below the paper's.",
	}
	if len(rows) == 0 {
		return figure
	}
	step, trace := func(at Point) float64 { return float64(at.Step) }, func(m Measures) []Point { return m.Trace }
	rows = slices.SortedStableFunc(slices.Values(rows), func(a, b Row) int { return a.Params.Particles - b.Params.Particles })
	most := kit.Where(rows, func(r Row) bool { return r.Params.Particles == rows[len(rows)-1].Params.Particles })
	for _, b := range bounds {
		series := kit.Traces(rows, func(p Params) string { return fmt.Sprint("M = ", p.Particles) }, trace, step, b.error)
		for _, limit := range kit.Traces(most, func(Params) string { return "the bound's leading term" }, trace, step, b.limit) {
			series = append(series, figures.Series{Name: limit.Name, Kind: figures.Reference, Points: limit.Points})
		}
		figure.Panels = append(figure.Panels, figures.Panel{X: figures.Axis{Label: "outer step"}, Y: kit.LogAxis(b.label), Series: series})
	}
	return figure
}

func innerFigure(rows []Row) study.Figure {
	figure := study.Figure{
		Name: "inner",
		Caption: "The inner error is the KL from the law of the chains to the density that they aim at. It is large if K steps are too few or too short to arrive, " +
			"or so long that ULA is biased. The floor is the KL of those densities to the equilibrium, over the last third of the run.",
	}
	add := func(title, label string, own []Row, x func(Params) float64) {
		series := slices.Concat(
			kit.Curves(own, func(Params) string { return "inner error" }, x, innerErrorOf),
			kit.Curves(own, func(Params) string { return "floor" }, x, floorOf))
		if len(kit.Cells(own)) > 1 {
			figure.Panels = append(figure.Panels, kit.LogPanel(title, label, "KL", series))
		}
	}
	byK := kit.Where(rows, func(r Row) bool { return r.Params.Step == base.Step })
	byStep := kit.Where(rows, func(r Row) bool { return r.Params.InnerSteps == base.InnerSteps })
	add(fmt.Sprint("a step of ", base.Step), "inner steps K", byK, func(p Params) float64 { return float64(p.InnerSteps) })
	add(fmt.Sprint("K = ", base.InnerSteps), "ULA's step", byStep, func(p Params) float64 { return p.Step })
	if len(figure.Panels) > 0 {
		series := floorAgainstInner(rows)
		figure.Panels = append(figure.Panels, kit.LogPanel("both sweeps", "inner error", "floor", []figures.Series{series}))
	}
	return figure
}

func floorAgainstInner(rows []Row) figures.Series {
	series := figures.Series{Name: "floor against inner error", Kind: figures.Markers}
	for _, cell := range kit.Cells(rows) {
		series.Points = append(series.Points, kit.Over(cell, floorOf).At(kit.Over(cell, innerErrorOf).Median))
	}
	slices.SortFunc(series.Points, func(a, b figures.Point) int { return cmp.Compare(a.X, b.X) })
	return series
}

// aim is the floor that counts as solved, in all variables together. It is above what ULA's bias leaves.
const aim = 0.02

func floorCurves(rows []Row) []figures.Series {
	return kit.Curves(rows, func(p Params) string { return fmt.Sprint("d = ", p.Dim) }, particlesOf, floorOf)
}

// needed is the M at which each dimension's floor falls to the aim, where two of the counts enclose that.
func needed(rows []Row) figures.Series {
	series := figures.Series{Name: "particles needed"}
	for _, own := range overseeds.GroupBy(rows, func(r Row) int { return r.Params.Dim }) {
		for _, curve := range floorCurves(own) {
			count := kit.Reaching(curve, aim)
			if curve.Points[0].Y > aim && count < math.Inf(1) {
				series.Points = append(series.Points, figures.Point{X: float64(own[0].Params.Dim), Y: count})
			}
		}
	}
	return series
}

func particlesFigure(rows []Row) study.Figure {
	figure := study.Figure{
		Name:    "particles",
		Caption: fmt.Sprintf("On a rotated product of d bumps: the floor of the KL against M, and the M at which it falls to %g.", aim),
	}
	if len(rows) == 0 {
		return figure
	}
	figure.Panels = []figures.Panel{kit.LogPanel("", "particles M", "floor of the KL", floorCurves(rows))}
	series := []figures.Series{needed(rows)}
	fit, slope := kit.FitPowerLaw(series)
	if !math.IsNaN(slope) {
		figure.Panels = append(figure.Panels, kit.LogPanel("", "dimension d", "particles needed", append(series, fit)))
	}
	return figure
}

func neededTable(rows []Row) study.Table {
	t := study.Table{
		Name:    "needed",
		Header:  []string{"d", "M", "M ÷ d"},
		Caption: fmt.Sprintf("The particles at which the median floor of the KL falls to %g, read off the curves.", aim),
	}
	for _, at := range needed(rows).Points {
		t.Rows = append(t.Rows, []string{fmt.Sprint(at.X), overseeds.Number(at.Y), overseeds.Number(at.Y / at.X)})
	}
	return t
}

func summaryTable(rows []Row) study.Table {
	t := study.Table{
		Name:    "summary",
		Header:  []string{"M", "d", "K", "step", "inner error", "floor"},
		Caption: "Algorithm 1 as printed. The floor is the mean KL to the equilibrium over the last third of the steps: median and range over the seeds.",
	}
	for _, cell := range kit.Cells(rows) {
		p := cell[0].Params
		t.Rows = append(t.Rows, []string{
			strconv.Itoa(p.Particles), strconv.Itoa(p.Dim), strconv.Itoa(p.InnerSteps), fmt.Sprint(p.Step),
			kit.Median(cell, innerErrorOf), kit.Over(cell, floorOf).String(),
		})
	}
	return t
}

package cycling

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

type Row = study.Row[Params, Measures]

// near is the W1 that counts as arrived. The wells are 2 apart, so it allows a tenth of the mass in the wrong one.
const near = 0.2

func distanceOf(m Measures) float64  { return m.W1 }
func evaluationsAt(at Point) float64 { return float64(at.Evaluations) }

// arrival is the evaluations at the checkpoint from which a run stayed near, or nil. It must stay so for half of its length.
func arrival(trace []Point) *float64 {
	first := len(trace)
	for first > 0 && trace[first-1].W1 <= near {
		first--
	}
	if first > len(trace)/2 || first == len(trace) {
		return nil
	}
	return new(evaluationsAt(trace[first]))
}

// arrivalOf is +Inf for a run that never arrived. An older folder has only the trace.
func arrivalOf(m Measures) float64 { return *cmp.Or(m.Arrival, arrival(m.Trace), new(math.Inf(1))) }

func present(all []Row) study.Presentation {
	rows := kit.Where(all, func(r Row) bool {
		return r.Params.Particles == all[0].Params.Particles && r.Params.Budget == all[0].Params.Budget
	})
	return study.Presentation{
		Figures:  []study.Figure{pathsFigure(rows)},
		Tables:   []study.Table{summaryTable(rows)},
		Claims:   claims(rows),
		Findings: findings(rows),
	}
}

func titleOf(r Row) string {
	return fmt.Sprintf("from %g, with lambda2 = %g", r.Params.Centre, r.Params.Lambda2)
}

func pathsFigure(rows []Row) study.Figure {
	figure := study.Figure{
		Name:    "paths",
		Caption: "The double well, on the first seed. The equilibrium has a mean of 0. The paths are of the last particles, unless they say averaged. papal has the smc start, and papal-warm lacks it. The table has all the solvers.",
		Figure:  figures.Figure{Columns: 2},
	}
	name, trace := func(p Params) string { return p.Solver }, func(m Measures) []Point { return m.Trace }
	featured := kit.List("l-da,papal,papal-warm,papal-paper,mfl-abr-smc-averaged")
	drawn := kit.Where(rows, func(r Row) bool { return r.Seed == 1 })
	if len(overseeds.GroupBy(drawn, func(r Row) string { return r.Params.Solver })) > len(featured) {
		drawn = kit.Where(drawn, func(r Row) bool { return slices.Contains(featured, r.Params.Solver) })
	}
	for _, own := range overseeds.GroupBy(drawn, titleOf) {
		panel := func(axis figures.Axis, y func(Point) float32) figures.Panel {
			series := kit.Traces(own, name, trace, func(at Point) float64 { return evaluationsAt(at) / 1e6 }, func(at Point) float64 { return float64(y(at)) })
			for i := range series {
				series[i].Kind = figures.Curve
			}
			return figures.Panel{Title: titleOf(own[0]), X: figures.Axis{Label: "millions of evaluations"}, Y: axis, Series: series}
		}
		figure.Panels = append(figure.Panels,
			panel(figures.Axis{Label: "mean of x", Min: -1.4, Max: 1.4}, func(at Point) float32 { return at.Mean }),
			panel(kit.LogAxis("W1 to the equilibrium"), func(at Point) float32 { return at.W1 }))
	}
	return figure
}

func standings(rows []Row) (ranked [][]Row, ranks []string) {
	return kit.Ranked(kit.Cells(rows), func(cell []Row) overseeds.Spread { return kit.Over(cell, distanceOf) })
}

func summaryTable(rows []Row) study.Table {
	const caption = "The double well, untuned: median and range over the seeds. W1 is the mean distance to the grid's equilibrium, " +
		"and the swing half the range of x's mean, both over the last half of a run. A run arrives when its W1 stays below %g. %s"
	t := study.Table{
		Name:    "summary",
		Printed: true,
		Caption: fmt.Sprintf(caption, near, overseeds.TieRule),
		Header:  []string{"lambda2", "start", "rank", "solver", "W1", "swing", "evaluations to arrive"},
	}
	for _, problem := range overseeds.GroupBy(rows, titleOf) {
		ranked, ranks := standings(problem)
		for i, cell := range ranked {
			t.Rows = append(t.Rows, []string{
				fmt.Sprint(cell[0].Params.Lambda2), fmt.Sprint(cell[0].Params.Centre), ranks[i], cell[0].Params.Solver, kit.Over(cell, distanceOf).String(),
				kit.Median(cell, func(m Measures) float64 { return m.Swing }),
				strings.ReplaceAll(kit.Over(cell, arrivalOf).String(), "diverged", "never"),
			})
		}
	}
	return t
}

// hardest keeps the rows at the lowest temperature, from the first start.
func hardest(rows []Row) []Row {
	if len(rows) == 0 {
		return nil
	}
	coldest := slices.MinFunc(rows, func(a, b Row) int { return cmp.Compare(a.Params.Lambda2, b.Params.Lambda2) }).Params.Lambda2
	return kit.Where(rows, func(r Row) bool { return r.Params.Lambda2 == coldest && r.Params.Centre == rows[0].Params.Centre })
}

func claims(all []Row) (claims []study.Claim) {
	const finding = "On the double well at λ2 = %g, from a start about %g, W1 to the equilibrium is %v for %s and %v for descent-ascent. " +
		"The claim needs the first below %g on every seed, and the second above it."
	rows := hardest(all)
	if len(rows) == 0 {
		return nil
	}
	of := func(solver string) []Row {
		return kit.Where(rows, func(r Row) bool { return r.Params.Solver == solver })
	}
	for _, form := range []struct{ solver, words string }{{"papal", "With our smc start"}, {"papal-paper", "As published"}} {
		statement := form.words + ", PAPAL's last iterate converges on a game where that of Langevin descent-ascent does not."
		papal, plain := kit.Over(of(form.solver), distanceOf), kit.Over(of("l-da"), distanceOf)
		measured := fmt.Sprintf(finding, rows[0].Params.Lambda2, rows[0].Params.Centre, papal, form.solver, plain, near)
		claims = append(claims, kit.ClaimOn(statement, measured, papal.Hi < near && plain.Lo > near, of(form.solver), of("l-da")))
	}
	return claims
}

func findings(rows []Row) []string {
	ranked, _ := standings(hardest(rows))
	if len(ranked) == 0 {
		return nil
	}
	var arrived, others []string
	for _, cell := range ranked {
		if kit.Over(cell, distanceOf).Hi < near {
			arrived = append(arrived, cell[0].Params.Solver)
		} else {
			others = append(others, cell[0].Params.Solver)
		}
	}
	const finding = "From a start about %g, W1 ends below %g on every seed for these, best first: %s. It does not for %s."
	return []string{fmt.Sprintf(finding, rows[0].Params.Centre, near, kit.Listed(arrived), kit.Listed(others))}
}

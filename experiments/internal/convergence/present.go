package convergence

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

type Row = study.Row[Params, Measures]

func summaryTable(rows []Row) study.Table {
	summary := study.Table{
		Name: "summary",
		Caption: "bump, one axis at a time. The floor is the mean gap over the last third of the steps: median and " +
			"range over the seeds.",
		Header: []string{"M", "lambda2", "B", "d", "L", "T", "floor", "W2", "seconds"},
	}
	for _, cell := range kit.Cells(rows) {
		p := cell[0].Params
		budget, coupling := strconv.Itoa(p.Budget), fmt.Sprint(p.Coupling)
		if p.Budget <= 0 {
			budget = [...]string{"whole", "tables"}[p.Budget+1]
		}
		if p.Coupling == 0 {
			coupling = "estimated"
		}
		summary.Rows = append(summary.Rows, []string{
			strconv.Itoa(p.Particles),
			fmt.Sprint(p.Lambda2),
			budget,
			strconv.Itoa(p.Dim),
			coupling,
			strconv.Itoa(cell[0].Measured.Steps),
			kit.Over(cell, floorOf).String(),
			kit.Median(cell, func(m Measures) float64 { return m.W2 }),
			kit.Median(cell, func(m Measures) float64 { return m.Seconds }),
		})
	}
	return summary
}

func floorOf(m Measures) float64 { return m.Floor }
func gapOf(at Point) float64     { return at.Gap }

// along keeps the rows that leave the base point only in the parameter that reset puts back.
func along(rows []Row, reset func(*Params)) []Row {
	return kit.Where(rows, func(r Row) bool {
		reset(&r.Params)
		return r.Params.changes() == 0 && r.Params.Horizon == rows[0].Params.Horizon
	})
}

func present(rows []Row) study.Presentation {
	byParticles := along(rows, func(p *Params) { p.Particles = convergenceBase.Particles })
	byLambda := along(rows, func(p *Params) { p.Lambda2 = convergenceBase.Lambda2 })
	byCoupling := along(rows, func(p *Params) { p.Coupling = convergenceBase.Coupling })
	floors := floorCurve(byParticles, func(p Params) int { return p.Particles })
	claim := kit.RootClaim{Measure: "The floor of the gap", Count: "M"}
	claim.Statement = "The error due to finitely many particles falls at least as fast as 1/√M."
	return study.Presentation{
		Figures: []study.Figure{stepsFigure(byParticles), temperatureFigure(byLambda, byCoupling), floorFigure(rows, floors)},
		Tables:  []study.Table{summaryTable(rows)},
		Claims:  []study.Claim{kit.OnCurve(claim, floors, byParticles), rateClaim(byLambda)},
	}
}

func againstSteps(rows []Row, name func(Params) string, y func(Point) float64) []figures.Series {
	step := func(at Point) float64 { return float64(at.Step) }
	return kit.Traces(rows, name, func(m Measures) []Point { return m.Trace }, step, y)
}

func stepsFigure(rows []Row) study.Figure {
	name := func(p Params) string { return fmt.Sprint("M = ", p.Particles) }
	boundName := func(Params) string { return "the paper's bound" }
	kl := againstSteps(rows, name, func(at Point) float64 { return at.KL })
	for _, bound := range againstSteps(rows, boundName, func(at Point) float64 { return at.Bound }) {
		bound.Kind = figures.Reference
		kl = append(kl, bound)
	}
	x := figures.Axis{Label: "outer step"}
	return study.Figure{
		Name: "steps",
		Caption: "Error against outer steps, with the paper's L = 1. The bound is mu^t [KL(p*|p0) + KL(q*|q0)], " +
			"without the paper's terms for finite M and K.",
		Figure: figures.Figure{Panels: []figures.Panel{
			{Title: "KL beside the bound", X: x, Y: kit.LogAxis("KL(p*|p) + KL(q*|q)/2"), Series: kl},
			{Title: "Duality gap", X: x, Y: kit.LogAxis("gap"), Series: againstSteps(rows, name, gapOf)},
		}},
	}
}

func temperatureFigure(byLambda, byCoupling []Row) study.Figure {
	lambda := func(p Params) string { return fmt.Sprint("lambda2 = ", p.Lambda2) }
	coupling := func(p Params) string {
		if p.Coupling == 0 {
			return "L estimated"
		}
		return fmt.Sprint("L = ", p.Coupling)
	}
	return study.Figure{
		Name:    "temperature",
		Caption: "The effect of lambda2, and of estimating the coupling L, on the gap.",
		Figure: figures.Figure{Panels: []figures.Panel{
			kit.LogPanel("lambda2, at L = 1", "outer step", "gap", againstSteps(byLambda, lambda, gapOf)),
			kit.LogPanel("The coupling, at lambda2 = 0.1", "outer step", "gap", againstSteps(byCoupling, coupling, gapOf)),
		}},
	}
}

func floorCurve(rows []Row, count func(Params) int) []figures.Series {
	x := func(p Params) float64 { return float64(count(p)) }
	return kit.Curves(rows, func(Params) string { return "papal" }, x, floorOf)
}

func floorFigure(rows []Row, byParticles []figures.Series) study.Figure {
	const label = "floor of the gap"
	byDim := along(rows, func(p *Params) { p.Dim = convergenceBase.Dim })
	byBudget := along(rows, func(p *Params) { p.Budget = convergenceBase.Budget })
	byBudget = kit.Where(byBudget, func(r Row) bool { return r.Params.Budget > 0 })
	if fit, slope := kit.FitPowerLaw(byParticles); !math.IsNaN(slope) {
		byParticles = append(byParticles, fit)
	}
	return study.Figure{
		Name:    "floor",
		Caption: "The floor of the gap against the particles, the history budget and the dimension of the rotated product.",
		Figure: figures.Figure{Panels: []figures.Panel{
			kit.LogPanel("Particles", "M", label, byParticles),
			kit.LogPanel("History budget, without tables", "B", label, floorCurve(byBudget, func(p Params) int { return p.Budget })),
			kit.LogPanel("Rotated product, in one chain", "dimension", label, floorCurve(byDim, func(p Params) int { return p.Dim })),
		}},
	}
}

// rateClaim compares the slope of log KL against the step with log μ.
func rateClaim(rows []Row) study.Claim {
	const statement = "The KL to the equilibrium falls at least as fast as μ^T, down to a floor."
	var speeds []float64
	for _, r := range kit.Where(rows, Row.Finished) {
		speed := fittedRate(r.Measured.Trace) / math.Log(core.Mu(r.Params.Lambda2, 1))
		if math.IsNaN(speed) {
			return kit.Unestablished(statement, "A run has too few checkpoints above its floor to fit a slope.")
		}
		speeds = append(speeds, speed)
	}
	spread := overseeds.Of(speeds)
	measured := fmt.Sprintf(
		"Before its floor, the logarithm of the KL falls %s to %s times as fast as that of μ^T, by a fitted slope in each of %d runs. The claim needs 1 or more in every run.",
		overseeds.Number(spread.Lo),
		overseeds.Number(spread.Hi),
		len(speeds),
	)
	return kit.ClaimOn(statement, measured, spread.Lo >= 1, rows)
}

// fittedRate is the slope of log KL against the step, up to the first checkpoint that is near the floor.
// A run that is there at once has not fallen, and has the slope of all its checkpoints.
func fittedRate(trace []Point) float64 {
	// Within five times its floor, the KL is mostly noise. A slope needs at least three points.
	const nearFloor, fewest = 5, 3
	if len(trace) < fewest {
		return math.NaN()
	}
	var tail []float64
	for _, at := range trace[len(trace)*2/3:] {
		tail = append(tail, at.KL)
	}
	floor := overseeds.Of(tail).Median
	end := slices.IndexFunc(trace, func(at Point) bool { return at.KL <= nearFloor*floor })
	if end > 0 {
		trace = trace[:max(end+1, fewest)]
	}
	var steps, logs []float64
	for _, at := range trace {
		steps, logs = append(steps, float64(at.Step)), append(logs, math.Log(at.KL))
	}
	_, slope := stat.LinearRegression(steps, logs, nil, false)
	return slope
}

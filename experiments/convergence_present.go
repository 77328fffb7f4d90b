package experiments

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
	"gonum.org/v1/gonum/stat"
)

type convergenceRow = study.Row[convergenceParams, convergenceMeasures]

func presentConvergence(rows []convergenceRow) (shown study.Presentation) {
	summary := study.Table{
		Name: "summary",
		Caption: "bump, one axis at a time. The floor is the mean gap over the last third of the steps: median and " +
			"range over the seeds.",
		Header: []string{"M", "lambda2", "B", "d", "L", "T", "floor", "W2", "seconds"},
	}
	floor := func(m convergenceMeasures) float64 { return m.Floor }
	for _, cell := range cells(rows) {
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
			over(cell, floor).String(),
			overseeds.Number(over(cell, func(m convergenceMeasures) float64 { return m.W2 }).Median),
			overseeds.Number(over(cell, func(m convergenceMeasures) float64 { return m.Seconds }).Median),
		})
	}
	shown.Tables = []study.Table{summary}

	// along keeps the rows that leave the base at most where reset puts them back.
	along := func(reset func(*convergenceParams)) []convergenceRow {
		return where(rows, func(r convergenceRow) bool {
			reset(&r.Params)
			return r.Params.changes() == 0 && r.Params.Horizon == rows[0].Params.Horizon
		})
	}
	base := convergenceBase
	byParticles := along(func(p *convergenceParams) { p.Particles = base.Particles })
	byLambda := along(func(p *convergenceParams) { p.Lambda2 = base.Lambda2 })
	byCoupling := along(func(p *convergenceParams) { p.Coupling = base.Coupling })
	byDim := along(func(p *convergenceParams) { p.Dim = base.Dim })
	byBudget := where(along(func(p *convergenceParams) { p.Budget = base.Budget }),
		func(r convergenceRow) bool { return r.Params.Budget > 0 })

	steps := func(rows []convergenceRow, name func(convergenceParams) string, y func(convergencePoint) float64) []figures.Series {
		return traces(rows, name, func(m convergenceMeasures) []convergencePoint { return m.Trace },
			func(at convergencePoint) float64 { return float64(at.Step) }, y)
	}
	gap := func(at convergencePoint) float64 { return at.Gap }
	kl := func(at convergencePoint) float64 { return at.KL }
	ofParticles := func(p convergenceParams) string { return fmt.Sprint("M = ", p.Particles) }
	bounded := steps(byParticles, ofParticles, kl)
	for _, bound := range steps(byParticles, func(convergenceParams) string { return "the paper's bound" }, func(at convergencePoint) float64 { return at.Bound }) {
		bound.Kind = figures.Reference
		bounded = append(bounded, bound)
	}
	shown.Figures = append(shown.Figures, study.Figure{
		Name: "steps",
		Caption: "Error against outer steps, with the paper's L = 1. The bound is mu^t [KL(p*|p0) + KL(q*|q0)], " +
			"without the paper's terms for finite M and K.",
		Figure: figures.Figure{Panels: []figures.Panel{
			{
				Title:  "KL beside the bound",
				X:      figures.Axis{Label: "outer step"},
				Y:      logAxis("KL(p*|p) + KL(q*|q)/2"),
				Series: bounded,
			},
			{
				Title:  "Duality gap",
				X:      figures.Axis{Label: "outer step"},
				Y:      logAxis("gap"),
				Series: steps(byParticles, ofParticles, gap),
			},
		}},
	}, study.Figure{Name: "temperature", Caption: "The effect of lambda2, and of estimating the coupling L, on the gap.",
		Figure: figures.Figure{Panels: []figures.Panel{
			{
				Title: "lambda2, at L = 1",
				X:     logAxis("outer step"),
				Y:     logAxis("gap"),
				Series: steps(byLambda,
					func(p convergenceParams) string { return fmt.Sprint("lambda2 = ", p.Lambda2) }, gap),
			},
			{
				Title: "The coupling, at lambda2 = 0.1",
				X:     logAxis("outer step"),
				Y:     logAxis("gap"),
				Series: steps(byCoupling, func(p convergenceParams) string {
					if p.Coupling == 0 {
						return "L estimated"
					}
					return fmt.Sprint("L = ", p.Coupling)
				}, gap),
			},
		}}})

	floors := func(title, label string, rows []convergenceRow, x func(convergenceParams) float64) figures.Panel {
		return figures.Panel{
			Title:  title,
			X:      logAxis(label),
			Y:      logAxis("floor of the gap"),
			Series: curves(rows, func(convergenceParams) string { return "papal" }, x, floor),
		}
	}
	particles := floors("Particles", "M", byParticles,
		func(p convergenceParams) float64 { return float64(p.Particles) })
	shown.Claims = []study.Claim{
		rootClaim(
			"The error due to finitely many particles falls at least as fast as 1/√M.",
			"The floor of the gap",
			"M",
			particles.Series,
			byParticles,
		),
		rateClaim(byLambda),
	}
	if fit, slope := fitPowerLaw(particles.Series); !math.IsNaN(slope) {
		particles.Series = append(particles.Series, fit)
	}
	shown.Figures = append(shown.Figures, study.Figure{
		Name: "floor",
		Caption: "The floor of the gap against the particles, the history budget and the dimension of the " +
			"rotated product.",
		Figure: figures.Figure{Panels: []figures.Panel{
			particles,
			floors("History budget, without tables", "B", byBudget,
				func(p convergenceParams) float64 { return float64(p.Budget) }),
			floors("Rotated product, in one chain", "dimension", byDim,
				func(p convergenceParams) float64 { return float64(p.Dim) }),
		}},
	})
	return shown
}

// fitPowerLaw is the least-squares line through the first series on logarithmic axes.
func fitPowerLaw(series []figures.Series) (fit figures.Series, slope float64) {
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

// rateClaim compares the slope of log KL against the step with log μ.
func rateClaim(rows []convergenceRow) study.Claim {
	const statement = "The KL to the equilibrium falls at least as fast as μ^T, down to a floor."
	var speeds []float64
	for _, r := range where(rows, convergenceRow.Finished) {
		speed := fittedRate(r.Measured.Trace) / math.Log(core.Mu(r.Params.Lambda2, 1))
		if math.IsNaN(speed) {
			return unestablished(statement, "A run has too few checkpoints above its floor to fit a slope.")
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
	return claimOn(statement, measured, spread.Lo >= 1, rows)
}

// fittedRate is the slope of log KL against the step, up to the first checkpoint that is near the floor.
// A run that is there at once has not fallen, and has the slope of all its checkpoints.
func fittedRate(trace []convergencePoint) float64 {
	const nearFloor, fewest = 5, 3
	if len(trace) < fewest {
		return math.NaN()
	}
	var tail []float64
	for _, at := range trace[len(trace)*2/3:] {
		tail = append(tail, at.KL)
	}
	floor := overseeds.Of(tail).Median
	end := slices.IndexFunc(trace, func(at convergencePoint) bool { return at.KL <= nearFloor*floor })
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

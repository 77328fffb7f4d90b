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

func present(rows []Row) (shown study.Presentation) {
	summary := study.Table{
		Name: "summary",
		Caption: "bump, one axis at a time. The floor is the mean gap over the last third of the steps: median and " +
			"range over the seeds.",
		Header: []string{"M", "lambda2", "B", "d", "L", "T", "floor", "W2", "seconds"},
	}
	floor := func(m Measures) float64 { return m.Floor }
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
			kit.Over(cell, floor).String(),
			overseeds.Number(kit.Over(cell, func(m Measures) float64 { return m.W2 }).Median),
			overseeds.Number(kit.Over(cell, func(m Measures) float64 { return m.Seconds }).Median),
		})
	}
	shown.Tables = []study.Table{summary}

	// along keeps the rows that leave the base at most where reset puts them back.
	along := func(reset func(*Params)) []Row {
		return kit.Where(rows, func(r Row) bool {
			reset(&r.Params)
			return r.Params.changes() == 0 && r.Params.Horizon == rows[0].Params.Horizon
		})
	}
	base := convergenceBase
	byParticles := along(func(p *Params) { p.Particles = base.Particles })
	byLambda := along(func(p *Params) { p.Lambda2 = base.Lambda2 })
	byCoupling := along(func(p *Params) { p.Coupling = base.Coupling })
	byDim := along(func(p *Params) { p.Dim = base.Dim })
	byBudget := kit.Where(along(func(p *Params) { p.Budget = base.Budget }),
		func(r Row) bool { return r.Params.Budget > 0 })

	steps := func(rows []Row, name func(Params) string, y func(Point) float64) []figures.Series {
		return kit.Traces(rows, name, func(m Measures) []Point { return m.Trace },
			func(at Point) float64 { return float64(at.Step) }, y)
	}
	gap := func(at Point) float64 { return at.Gap }
	kl := func(at Point) float64 { return at.KL }
	ofParticles := func(p Params) string { return fmt.Sprint("M = ", p.Particles) }
	bounded := steps(byParticles, ofParticles, kl)
	for _, bound := range steps(byParticles, func(Params) string { return "the paper's bound" }, func(at Point) float64 { return at.Bound }) {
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
				Y:      kit.LogAxis("KL(p*|p) + KL(q*|q)/2"),
				Series: bounded,
			},
			{
				Title:  "Duality gap",
				X:      figures.Axis{Label: "outer step"},
				Y:      kit.LogAxis("gap"),
				Series: steps(byParticles, ofParticles, gap),
			},
		}},
	}, study.Figure{Name: "temperature", Caption: "The effect of lambda2, and of estimating the coupling L, on the gap.",
		Figure: figures.Figure{Panels: []figures.Panel{
			{
				Title: "lambda2, at L = 1",
				X:     kit.LogAxis("outer step"),
				Y:     kit.LogAxis("gap"),
				Series: steps(byLambda,
					func(p Params) string { return fmt.Sprint("lambda2 = ", p.Lambda2) }, gap),
			},
			{
				Title: "The coupling, at lambda2 = 0.1",
				X:     kit.LogAxis("outer step"),
				Y:     kit.LogAxis("gap"),
				Series: steps(byCoupling, func(p Params) string {
					if p.Coupling == 0 {
						return "L estimated"
					}
					return fmt.Sprint("L = ", p.Coupling)
				}, gap),
			},
		}}})

	floors := func(title, label string, rows []Row, x func(Params) float64) figures.Panel {
		return figures.Panel{
			Title:  title,
			X:      kit.LogAxis(label),
			Y:      kit.LogAxis("floor of the gap"),
			Series: kit.Curves(rows, func(Params) string { return "papal" }, x, floor),
		}
	}
	particles := floors("Particles", "M", byParticles,
		func(p Params) float64 { return float64(p.Particles) })
	shown.Claims = []study.Claim{
		kit.RootClaim(
			"The error due to finitely many particles falls at least as fast as 1/√M.",
			"The floor of the gap",
			"M",
			particles.Series,
			byParticles,
		),
		rateClaim(byLambda),
	}
	if fit, slope := kit.FitPowerLaw(particles.Series); !math.IsNaN(slope) {
		particles.Series = append(particles.Series, fit)
	}
	shown.Figures = append(shown.Figures, study.Figure{
		Name: "floor",
		Caption: "The floor of the gap against the particles, the history budget and the dimension of the " +
			"rotated product.",
		Figure: figures.Figure{Panels: []figures.Panel{
			particles,
			floors("History budget, without tables", "B", byBudget,
				func(p Params) float64 { return float64(p.Budget) }),
			floors("Rotated product, in one chain", "dimension", byDim,
				func(p Params) float64 { return float64(p.Dim) }),
		}},
	})
	return shown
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

package samplers

import (
	"cmp"
	"fmt"
	"math"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// leastFittedDim is where a fit against d begins. Theory speaks of large d.
const leastFittedDim = 4

// theory is the exponents of d in the step ι, and in the gradients for an independent draw, on a
// product: Roberts and Rosenthal (1998) for MALA, Beskos et al. (2013) for HMC, whose leapfrog step
// is √(2ι), and the paper's Corollary on the proximal sampler.
var theory = map[string]struct{ step, gradients string }{
	"ula":      {"0", "0"},
	"sgld":     {"0", "0"},
	"mala":     {"-1/3", "1/3"},
	"hmc":      {"-1/2", "1/4"},
	"proximal": {"-", "at most 1/2"},
}

func stepOf(m Measures) float64 { return m.Step }

func gradientsNeeded(rows []Row) func(Measures) float64 {
	return reaching(rows[0].Params.perParticle)
}

func fitted(rows []Row) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Params.Dim >= leastFittedDim })
}

// exponent fits measure ∝ d^e to the medians over the seeds. The seeds at one d share a tuning,
// so they are no independent points.
func exponent(rows []Row, measure func(Measures) float64) overseeds.Spread {
	var x, y []float64
	for _, cell := range kit.Cells(fitted(rows)) {
		x = append(x, math.Log(float64(cell[0].Params.Dim)))
		y = append(y, math.Log(kit.Over(cell, measure).Median))
	}
	return overseeds.Slope(x, y)
}

func exponentText(s overseeds.Spread) string {
	if math.IsNaN(s.Median) {
		return "-"
	}
	return fmt.Sprintf("%.2f (%.2f to %.2f)", s.Median, s.Lo, s.Hi)
}

func dimensionFigure(game string, rows []Row) study.Figure {
	figure := study.Figure{
		Name:    game + "-dimension",
		Caption: "The tuned samplers on " + game + " against the dimension: median and range over the seeds. ULA and SGLD reject nothing.",
	}
	if len(rows) == 0 {
		return figure
	}
	panel := func(y figures.Axis, measure func(Measures) float64) figures.Panel {
		dim := func(p Params) float64 { return float64(p.Dim) }
		return figures.Panel{X: kit.LogAxis("variables a player"), Y: y, Series: kit.Curves(rows, samplerName, dim, measure)}
	}
	figure.Panels = []figures.Panel{
		panel(kit.LogAxis(fmt.Sprintf("gradients to reach W2 = %g", statedW2)), gradientsNeeded(rows)),
		panel(kit.LogAxis("tuned step"), stepOf),
		panel(figures.Axis{Label: "acceptance", Max: 1.05}, func(m Measures) float64 { return m.Acceptance }),
	}
	return figure
}

func exponentsTable(game string, rows []Row) study.Table {
	t := study.Table{
		Name: game + "-exponents",
		Header: []string{
			"sampler",
			"gradients at the largest d",
			"their exponent",
			"theory",
			"the step's exponent",
			"theory",
		},
		Caption: fmt.Sprintf(
			"The gradients for each particle to reach W2 = %g on %s, and the tuned step, fitted as powers of d from d = %d up, with 95%% intervals. "+
				"Theory counts the inner chain alone, and the outer loop adds a cost that does not grow.",
			statedW2,
			game,
			leastFittedDim,
		),
	}
	for _, own := range bySampler(rows) {
		expected := theory[own[0].Params.Sampler]
		t.Rows = append(t.Rows, []string{
			own[0].Params.Sampler,
			needed(kit.Over(atLargestDim(own), gradientsNeeded(own))),
			exponentText(exponent(own, gradientsNeeded(own))), cmp.Or(expected.gradients, "-"),
			exponentText(exponent(own, stepOf)), cmp.Or(expected.step, "-"),
		})
	}
	return t
}

func atLargestDim(rows []Row) []Row {
	largest := 0
	for _, r := range rows {
		largest = max(largest, r.Params.Dim)
	}
	return kit.Where(rows, func(r Row) bool { return r.Params.Dim == largest })
}

func samplersClaims(rows []Row) []study.Claim {
	if len(rows) == 0 {
		return nil
	}
	largest, cost := atLargestDim(rows), gradientsNeeded(rows)
	dim := largest[0].Params.Dim
	ula, mala, hmc := ofSampler(largest, "ula"), ofSampler(largest, "mala"), ofSampler(largest, "hmc")
	ofULA, ofMALA, ofHMC := kit.Over(ula, cost), kit.Over(mala, cost), kit.Over(hmc, cost)
	counts := fmt.Sprintf(
		"In %d variables, a particle needs %s gradients with MALA and %s with HMC to reach W2 = %g",
		dim,
		needed(ofMALA),
		needed(ofHMC),
		statedW2,
	)

	const boundStatement = "With the proximal sampler and MALA, the inner work grows no faster than the square root of d."
	proximal := fitted(ofSampler(rows, "proximal"))
	growth := exponent(proximal, cost)
	bound := kit.ClaimOn(
		boundStatement,
		fmt.Sprintf(
			"The gradients to reach W2 = %g grow as d to the power %s. The claim holds if the whole 95%% interval is at most 0.5.",
			statedW2,
			exponentText(growth),
		),
		growth.Hi <= 0.5,
		proximal,
	)
	if !bound.Unestablished && (math.IsNaN(growth.Median) || growth.Lo <= 0.5 && growth.Hi > 0.5) {
		bound = kit.Unestablished(boundStatement, bound.Measured+" These runs cannot tell.")
	}
	return []study.Claim{
		kit.ClaimOn("HMC or MALA can take the place of ULA in the inner loop.",
			counts+". The claim holds if both get there on every seed.",
			max(ofMALA.Hi, ofHMC.Hi) < math.Inf(1), mala, hmc),
		kit.ClaimOn(
			"A more sophisticated sampler than ULA may accelerate the convergence.",
			counts+fmt.Sprintf(
				", and %s with ULA. The claim holds if one of the two needs fewer on every seed than ULA does on any.",
				needed(ofULA),
			),
			min(ofMALA.Hi, ofHMC.Hi) < ofULA.Lo,
			ula,
			mala,
			hmc,
		),
		bound,
	}
}

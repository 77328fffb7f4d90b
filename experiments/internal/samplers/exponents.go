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

// theory is the exponents of d in the step ι, and in the gradients for an independent draw, on a product that the
// chains have reached: Roberts and Rosenthal (1998) for MALA, and Beskos et al. (2013) for HMC, whose leapfrog step
// is √(2ι). A fixed number of leapfrogs does not keep up with that. A sampler that rejects nothing has the same bias
// in each coordinate at any d. paper is the paper's bound on the inner gradients.
var theory = map[string]struct{ step, gradients, paper string }{
	"ula":         {"0", "0", "2"},
	"mala":        {"-1/3", "1/3", ""},
	"hmc":         {"-1/3 to -1/2", "1/4 to 1/2", ""},
	"chees":       {"-1/2", "1/4", ""},
	"mams":        {"-1/2", "1/4", ""},
	"underdamped": {"0", "0", ""},
	"mclmc":       {"0", "0", ""},
	"proximal":    {"", "", "1/2"},
}

func stepOf(m Measures) float64 { return m.Step }

func fitted(rows []Row) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Params.Dim >= leastFittedDim })
}

// exponent fits measure ∝ d^e to the medians over the seeds. The seeds at one d often stop at the same
// checkpoint, so they are not independent points.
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

func dimensionFigure(rows []Row) study.Figure {
	figure := study.Figure{
		Name:    "dimension",
		Caption: "The inner loop alone on a standard Gaussian, from N(0, 1/4), against the dimension: median and range over the seeds.",
	}
	if len(rows) == 0 {
		return figure
	}
	panel := func(label string, measure func(Measures) float64) figures.Panel {
		dim := func(p Params) float64 { return float64(p.Dim) }
		return kit.LogPanel("", "variables", label, kit.Curves(rows, samplerName, dim, measure))
	}
	figure.Panels = []figures.Panel{panel("gradients to reach b² = 0.01", costOf), panel("seconds", secondsTaken), panel("step", stepOf)}
	return figure
}

func exponentsTable(rows []Row) study.Table {
	const caption = "The inner loop alone on a standard Gaussian: the gradients for each chain to reach b² = 0.01, and the step, " +
		"fitted as powers of d from d = %d up, with 95%% intervals. Theory is for chains that have reached their density. " +
		"These start half as wide as it, and their cost includes adaptation."
	t := study.Table{
		Name:    "exponents",
		Header:  []string{"sampler", "gradients at the largest d", "their exponent", "theory", "the paper's bound", "the step's exponent", "theory"},
		Caption: fmt.Sprintf(caption, leastFittedDim),
	}
	for _, own := range bySampler(rows) {
		expected := theory[own[0].Params.Sampler]
		t.Rows = append(t.Rows, []string{
			own[0].Params.Sampler,
			needed(kit.Over(atLargestDim(own), costOf)),
			exponentText(exponent(own, costOf)),
			cmp.Or(expected.gradients, "-"),
			cmp.Or(expected.paper, "-"),
			exponentText(exponent(own, stepOf)),
			cmp.Or(expected.step, "-"),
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

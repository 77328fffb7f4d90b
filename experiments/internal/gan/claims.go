package gan

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// MedianKL is NaN when the cell has no run of that solver.
func MedianKL(cell []Row, solver string) float64 {
	return kit.Over(kit.Where(cell, func(r Row) bool { return r.Params.Solver == solver }), KLOf).Median
}

// RatioClaim holds if a ratio is from least to most at every n and d, from leastDim up.
type RatioClaim struct {
	Statement   string
	Solvers     []string                 // whose runs it needs
	RatioIs     string                   // the subject of a sentence
	Ratio       func(cell []Row) float64 // NaN where the paper has no point
	LeastDim    int
	least, Most float64
}

func (c RatioClaim) On(all []Row) study.Claim {
	var ratios []float64
	var behind [][]Row
	for _, cell := range ganCells(kit.Where(all, func(r Row) bool { return r.Params.Dim >= c.LeastDim })) {
		for _, solver := range c.Solvers {
			behind = append(behind, kit.Where(cell, func(r Row) bool { return r.Params.Solver == solver }))
		}
		if ratio := c.Ratio(cell); !math.IsNaN(ratio) {
			ratios = append(ratios, ratio)
		}
	}
	if ratios == nil {
		behind = append(behind, nil)
	}
	needed := fmt.Sprintf("between %g and %g", c.least, c.Most)
	if c.least == 0 {
		needed = fmt.Sprintf("%g or less", c.Most)
	}
	spread := overseeds.Of(ratios)
	passed := len(kit.Where(ratios, func(r float64) bool { return r >= c.least && r <= c.Most }))
	measured := fmt.Sprintf(
		"%s runs from %s to %s over %d choices of the particle count and of a dimension from %d up. The claim needs %s for every choice, and %d of them meet that.",
		c.RatioIs,
		overseeds.Number(spread.Lo),
		overseeds.Number(spread.Hi),
		len(ratios),
		c.LeastDim,
		needed,
		passed,
	)
	return kit.ClaimOn(c.Statement, measured, passed == len(ratios), behind...)
}

func ganClaims(rows []Row) (claims []study.Claim) {
	toPaper := func(solver, method string) func([]Row) float64 {
		return func(cell []Row) float64 { return MedianKL(cell, solver) / publishedAt(method, cell[0].Params) }
	}
	for _, claim := range []RatioClaim{{
		Statement: "A weight-driven solver's error grows with the dimension.",
		Solvers:   kit.List("wfr-da"),
		RatioIs:   "The KL of WFR-DA with weights alone, divided by the dimension,",
		Ratio:     func(cell []Row) float64 { return MedianKL(cell, "wfr-da") / float64(cell[0].Params.Dim) },
		LeastDim:  highDim, least: 0.5, Most: 2,
	}, {
		Statement: "In high dimension PAPAL is far better than a weight-driven solver.",
		Solvers:   kit.List("papal,wfr-da"),
		RatioIs:   "PAPAL's KL, divided by that of WFR-DA with weights alone,",
		Ratio:     func(cell []Row) float64 { return MedianKL(cell, "papal") / MedianKL(cell, "wfr-da") },
		LeastDim:  highDim, Most: 0.01,
	}, {
		Statement: "Figure 2's weight curve can be reproduced.",
		Solvers:   kit.List("best-of-n"),
		RatioIs:   "The KL of the best of n random points, divided by the paper's figure,",
		Ratio:     toPaper("best-of-n", "weight"),
		LeastDim:  highDim, least: 0.7, Most: 1.3,
	}, {
		Statement: "Figure 2's particle curve, flat in d, can be reproduced at the paper's step size.",
		Solvers:   kit.List("papal"),
		RatioIs:   "PAPAL's KL, divided by the paper's figure,",
		Ratio:     toPaper("papal", "particle"),
		LeastDim:  1, least: 0.1, Most: 10,
	}, {
		Statement: "PAPAL can reach errors as low as Figure 2's, given a colder prior.",
		Solvers:   kit.List("papal-cold"),
		RatioIs:   "PAPAL's KL with the colder prior, divided by the paper's figure,",
		Ratio:     toPaper("papal-cold", "particle"),
		LeastDim:  1, Most: 1,
	}} {
		claims = append(claims, claim.On(rows))
	}
	return append(claims, escapeClaim(rows))
}

package experiments

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// medianKL is NaN when the cell has no run of that solver.
func medianKL(cell []ganRow, solver string) float64 {
	return over(where(cell, func(r ganRow) bool { return r.Params.Solver == solver }), ganKL).Median
}

// ratioClaim holds if a ratio is from least to most at every n and d, from leastDim up.
type ratioClaim struct {
	statement   string
	solvers     []string                    // whose runs it needs
	ratioIs     string                      // the subject of a sentence
	ratio       func(cell []ganRow) float64 // NaN where the paper has no point
	leastDim    int
	least, most float64
}

func (c ratioClaim) on(all []ganRow) study.Claim {
	var ratios []float64
	var behind [][]ganRow
	for _, cell := range ganCells(where(all, func(r ganRow) bool { return r.Params.Dim >= c.leastDim })) {
		for _, solver := range c.solvers {
			behind = append(behind, where(cell, func(r ganRow) bool { return r.Params.Solver == solver }))
		}
		if ratio := c.ratio(cell); !math.IsNaN(ratio) {
			ratios = append(ratios, ratio)
		}
	}
	if ratios == nil {
		behind = append(behind, nil)
	}
	needed := fmt.Sprintf("between %g and %g", c.least, c.most)
	if c.least == 0 {
		needed = fmt.Sprintf("%g or less", c.most)
	}
	spread := overseeds.Of(ratios)
	passed := len(where(ratios, func(r float64) bool { return r >= c.least && r <= c.most }))
	measured := fmt.Sprintf(
		"%s runs from %s to %s over %d choices of the particle count and of a dimension from %d up. The claim needs %s for every choice, and %d of them meet that.",
		c.ratioIs,
		overseeds.Number(spread.Lo),
		overseeds.Number(spread.Hi),
		len(ratios),
		c.leastDim,
		needed,
		passed,
	)
	return claimOn(c.statement, measured, passed == len(ratios), behind...)
}

func ganClaims(rows []ganRow) (claims []study.Claim) {
	const highDim = 100
	toPaper := func(solver, method string) func([]ganRow) float64 {
		return func(cell []ganRow) float64 { return medianKL(cell, solver) / publishedAt(method, cell[0].Params) }
	}
	for _, claim := range []ratioClaim{{
		statement: "A weight-driven solver's error grows with the dimension.",
		solvers:   list("wfr-da"),
		ratioIs:   "The KL of WFR-DA with weights alone, divided by the dimension,",
		ratio:     func(cell []ganRow) float64 { return medianKL(cell, "wfr-da") / float64(cell[0].Params.Dim) },
		leastDim:  highDim, least: 0.5, most: 2,
	}, {
		statement: "In high dimension PAPAL is far better than a weight-driven solver.",
		solvers:   list("papal,wfr-da"),
		ratioIs:   "PAPAL's KL, divided by that of WFR-DA with weights alone,",
		ratio:     func(cell []ganRow) float64 { return medianKL(cell, "papal") / medianKL(cell, "wfr-da") },
		leastDim:  highDim, most: 0.01,
	}, {
		statement: "Figure 2's weight curve can be reproduced.",
		solvers:   list("best-of-n"),
		ratioIs:   "The KL of the best of n random points, divided by the paper's figure,",
		ratio:     toPaper("best-of-n", "weight"),
		leastDim:  highDim, least: 0.7, most: 1.3,
	}, {
		statement: "Figure 2's particle curve, flat in d, can be reproduced at the paper's step size.",
		solvers:   list("papal"),
		ratioIs:   "PAPAL's KL, divided by the paper's figure,",
		ratio:     toPaper("papal", "particle"),
		leastDim:  1, least: 0.1, most: 10,
	}, {
		statement: "PAPAL can reach errors as low as Figure 2's, given a colder prior.",
		solvers:   list("papal-cold"),
		ratioIs:   "PAPAL's KL with the colder prior, divided by the paper's figure,",
		ratio:     toPaper("papal-cold", "particle"),
		leastDim:  1, most: 1,
	}} {
		claims = append(claims, claim.on(rows))
	}
	return claims
}

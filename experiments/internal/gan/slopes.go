package gan

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// highDim is where the paper's claims begin. Its two curves have parted by here.
const highDim = 100

func inHighDim(rows []Row) []Row {
	return kit.Where(rows, func(r Row) bool { return r.Params.Dim >= highDim })
}

// slopeOf is that of the median KL against d on logarithmic axes, for one solver and one n. It is NaN with under three dimensions.
func slopeOf(group []Row, solver string) float64 {
	dim := func(p Params) float64 { return float64(p.Dim) }
	_, slope := kit.FitPowerLaw(kit.Curves(inHighDim(ofSolver(group, solver)), func(Params) string { return solver }, dim, KLOf))
	return slope
}

// slopesOf is the range of a solver's slopes over n.
func slopesOf(rows []Row, solver string) overseeds.Spread {
	var slopes []float64
	for _, group := range ByParticles(rows) {
		slopes = append(slopes, slopeOf(group, solver))
	}
	return overseeds.Of(kit.Where(slopes, func(slope float64) bool { return !math.IsNaN(slope) }))
}

func slopesTable(rows []Row) study.Table {
	solvers := kit.List("papal,papal-cold,wfr-da,best-of-n")
	t := study.Table{
		Name:    "slopes",
		Header:  append(append([]string{"n"}, solvers...), "paper, particle", "paper, weight"),
		Caption: fmt.Sprintf("The exponent of d in the median KL, by a fit on logarithmic axes from d = %d up. An error that escapes the dimension has 0.", highDim),
	}
	text := func(slope float64) string { return strings.ReplaceAll(fmt.Sprintf("%.2f", slope), "NaN", "-") }
	for _, group := range ByParticles(inHighDim(rows)) {
		n := group[0].Params.Particles
		line := []string{strconv.Itoa(n)}
		for _, solver := range solvers {
			line = append(line, text(slopeOf(group, solver)))
		}
		for _, method := range []string{"particle", "weight"} {
			points := kit.Where(published(method, n), func(at figures.Point) bool { return at.X >= highDim })
			_, slope := kit.FitPowerLaw([]figures.Series{{Points: points}})
			line = append(line, text(slope))
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

// escapeClaim is the paper's main one.
func escapeClaim(rows []Row) study.Claim {
	const statement = "PAPAL escapes the curse of dimension that a weight-driven solver suffers."
	const finding = "From d = %d on, PAPAL's KL grows as d to a power from %.2f to %.2f, and that of WFR-DA with weights alone from %.2f to %.2f. " +
		"The claim needs PAPAL's to be below half of the other's."
	papal, weights := slopesOf(rows, "papal"), slopesOf(rows, "wfr-da")
	if math.IsNaN(papal.Median + weights.Median) {
		return kit.Unestablished(statement, fmt.Sprintf("It needs both solvers in three dimensions from %d up.", highDim))
	}
	measured := fmt.Sprintf(finding, highDim, papal.Lo, papal.Hi, weights.Lo, weights.Hi)
	return kit.ClaimOn(statement, measured, papal.Hi < weights.Lo/2, inHighDim(ofSolver(rows, "papal")), inHighDim(ofSolver(rows, "wfr-da")))
}

// findings needs enough of the grid for the slopes. A smaller one shows its tables.
func findings(rows []Row) (found []string) {
	escape := escapeClaim(rows)
	if escape.Unestablished {
		return nil
	}
	var leads []float64
	for _, cell := range ganCells(inHighDim(rows)) {
		leads = append(leads, MedianKL(cell, "wfr-da")/MedianKL(cell, "papal"))
	}
	lead, papal, weights := overseeds.Of(leads), slopesOf(rows, "papal"), slopesOf(rows, "wfr-da")
	found = append(found,
		fmt.Sprintf("From d = %d on, reweighting fixed particles has %.0f to %.0f times the KL of PAPAL, which moves them.", highDim, lead.Lo, lead.Hi),
		fmt.Sprintf("The claim that PAPAL escapes the dimension %s here: its KL grows as d to a power from %.2f to %.2f, and the baseline's from %.2f to %.2f.",
			escape.Verdict(), papal.Lo, papal.Hi, weights.Lo, weights.Hi))
	if len(ofSolver(rows, oneCoordinate)) > 0 {
		found = append(found, "The figure flat-reading shows a reading that does give the paper's flat curve. "+readingCaveat)
	}
	return found
}

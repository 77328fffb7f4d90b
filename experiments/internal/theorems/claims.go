package theorems

import (
	"fmt"
	"math"
	"strings"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// claim tests the leading term alone, over the first half of each run. Later the error meets its floor, which the bound's other terms
// allow for with constants so large that no run could pass them.
func (b bound) claim(rows []Row) study.Claim {
	const finding = "With %d particles, over the first half of each run, it is at most %s times the bound's leading term. The claim needs 1 or less."
	statement := fmt.Sprintf("For Algorithm 1 as printed, %s falls as the paper's bound says, down to a floor.", b.name)
	worst := kit.Over(rows, func(m Measures) (ratio float64) {
		for _, at := range m.Trace[:len(m.Trace)/2] {
			ratio = max(ratio, b.error(at)/b.limit(at))
		}
		return ratio
	}).Hi
	return kit.ClaimOn(statement, fmt.Sprintf(finding, base.Particles, overseeds.Number(worst)), worst <= 1, rows)
}

func innerClaim(rows []Row) study.Claim {
	const statement = "As the inner error δ falls, the error that it causes falls at least as fast as √δ."
	const finding = "Over the sweeps of K and of the step, the floor of the KL goes as the inner error to the power %.2f. The claim needs 0.5 or more."
	_, slope := kit.FitPowerLaw([]figures.Series{floorAgainstInner(rows)})
	if math.IsNaN(slope) {
		return kit.ClaimOn(statement, "", false, rows, nil)
	}
	return kit.ClaimOn(statement, fmt.Sprintf(finding, slope), slope >= 0.5, rows)
}

func particlesClaim(rows []Row) study.Claim {
	const statement = "The particles that an accuracy needs grow about in proportion to the dimension."
	const finding = "The M for a KL of %g grows as d to the power %.2f, from %.0f at d = %v to %.0f at d = %v. The paper has d·log d, and the claim needs a power of %g or less."
	const mostPower = 1.5 // about that of d·log d over a few doublings
	series := needed(rows)
	_, slope := kit.FitPowerLaw([]figures.Series{series})
	if math.IsNaN(slope) {
		return kit.ClaimOn(statement, "", false, rows, nil)
	}
	first, last := series.Points[0], series.Points[len(series.Points)-1]
	return kit.ClaimOn(statement, fmt.Sprintf(finding, aim, slope, first.Y, first.X, last.Y, last.X, mostPower), slope <= mostPower, rows)
}

// findings takes the claims in the order that present makes them.
func findings(claims []study.Claim) []string {
	var verdicts []string
	for i, claim := range claims {
		if claim.Unestablished {
			return nil
		}
		if i < len(bounds) {
			verdicts = append(verdicts, fmt.Sprint(claim.Verdict(), " for ", bounds[i].name))
		}
	}
	firstSentence := func(claim study.Claim) string {
		sentence, _, _ := strings.Cut(claim.Measured, ". The ")
		return sentence + "."
	}
	inner, particles := claims[len(bounds)], claims[len(bounds)+1]
	return []string{"Down to a floor, the paper's bound " + kit.Listed(verdicts) + ".", firstSentence(inner), firstSentence(particles)}
}

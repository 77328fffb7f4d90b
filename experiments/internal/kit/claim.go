package kit

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/study"
)

// ClaimOn gives a verdict only if each of the sets of rows behind it is there, and all its runs finished.
func ClaimOn[P, M any](statement, measured string, holds bool, behind ...[]study.Row[P, M]) study.Claim {
	claim := study.Claim{Statement: statement, Measured: measured, Holds: holds}
	for _, rows := range behind {
		failed := len(Where(rows, func(r study.Row[P, M]) bool { return !r.Finished() }))
		switch {
		case len(rows) == 0:
			return Unestablished(statement, "Some of the runs that it needs were not made.")
		case failed > 0:
			why := fmt.Sprintf("%d of %d runs that it needs did not finish.", failed, len(rows))
			return Unestablished(statement, why)
		}
	}
	return claim
}

func Unestablished(statement, why string) study.Claim {
	return study.Claim{Statement: statement, Measured: why, Unestablished: true}
}

// RootClaim is that a measure falls at least as fast as one over the root of a count. Its fields are text.
type RootClaim struct{ Statement, Measure, Count string }

// OnCurve gives a RootClaim its verdict, from the slope of a curve that was drawn from some rows.
func OnCurve[P, M any](c RootClaim, curve []figures.Series, behind []study.Row[P, M]) study.Claim {
	const finding = "%s falls as %s to the power %.2f, by a fit on logarithmic axes. The claim needs -0.5 or less."
	_, slope := FitPowerLaw(curve)
	if math.IsNaN(slope) {
		return ClaimOn(c.Statement, "", false, behind, nil)
	}
	return ClaimOn(c.Statement, fmt.Sprintf(finding, c.Measure, c.Count, slope), slope <= -0.5, behind)
}

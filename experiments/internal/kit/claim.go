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
			return Unestablished(
				statement,
				fmt.Sprintf("%d of %d runs that it needs did not finish.", failed, len(rows)),
			)
		}
	}
	return claim
}

func Unestablished(statement, why string) study.Claim {
	return study.Claim{Statement: statement, Measured: why, Unestablished: true}
}

// RootClaim holds if a curve falls at least as fast as one over the root of a count.
func RootClaim[P, M any](
	statement, measure, count string,
	curve []figures.Series,
	behind []study.Row[P, M],
) study.Claim {
	_, slope := FitPowerLaw(curve)
	if math.IsNaN(slope) {
		return ClaimOn(statement, "", false, behind, nil)
	}
	measured := fmt.Sprintf(
		"%s falls as %s to the power %.2f, by a fit on logarithmic axes. The claim needs -0.5 or less.",
		measure,
		count,
		slope,
	)
	return ClaimOn(statement, measured, slope <= -0.5, behind)
}

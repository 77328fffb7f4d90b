package samplers

import (
	"fmt"
	"math"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/study"
)

// claims tests what the paper says of samplers. scaling is the runs on the standard Gaussian, and hard the others.
func claims(scaling, hard []Row) []study.Claim {
	if len(scaling) == 0 && len(hard) == 0 {
		return nil
	}
	plain := kit.Where(atDefaults(hard), func(r Row) bool {
		return r.Params.Part == insidePAPAL && r.Params.Precondition == string(sampler.None)
	})
	return []study.Claim{replacementClaim(plain), accelerationClaim(plain), boundClaim(scaling)}
}

// countTargets is the number of targets on which something holds of the costs of ULA, MALA and HMC.
func countTargets(rows []Row, holds func(ula, mala, hmc overseeds.Spread) bool) (count int) {
	for _, problem := range byProblem(rows) {
		cost := func(name string) overseeds.Spread { return kit.Over(ofSampler(problem, name), costOf) }
		if holds(cost("ula"), cost("mala"), cost("hmc")) {
			count++
		}
	}
	return count
}

func claimOnThree(statement, measured string, holds bool, rows []Row) study.Claim {
	return kit.ClaimOn(statement, measured, holds, ofSampler(rows, "ula"), ofSampler(rows, "mala"), ofSampler(rows, "hmc"))
}

func replacementClaim(rows []Row) study.Claim {
	const statement = "HMC or MALA can take the place of ULA in the inner loop."
	const finding = "At default settings and with no preconditioner, ULA reaches b² = 0.01 on every seed for %d of %d targets. " +
		"MALA and HMC both do for %d of those. The claim needs all of them."
	withULA := countTargets(rows, func(ula, _, _ overseeds.Spread) bool { return ula.Hi < math.Inf(1) })
	withAll := countTargets(rows, func(ula, mala, hmc overseeds.Spread) bool { return max(ula.Hi, mala.Hi, hmc.Hi) < math.Inf(1) })
	measured := fmt.Sprintf(finding, withULA, len(byProblem(rows)), withAll)
	if withULA == 0 {
		return kit.Unestablished(statement, measured)
	}
	return claimOnThree(statement, measured, withAll == withULA, rows)
}

func accelerationClaim(rows []Row) study.Claim {
	const statement = "A more sophisticated sampler than ULA may accelerate the convergence."
	const finding = "At default settings and with no preconditioner, MALA or HMC needs fewer gradients than ULA, by the test " +
		"of ties, for %d of %d targets. The claim needs at least one."
	faster := countTargets(rows, func(ula, mala, hmc overseeds.Spread) bool { return mala.Beats(ula) || hmc.Beats(ula) })
	return claimOnThree(statement, fmt.Sprintf(finding, faster, len(byProblem(rows))), faster > 0, rows)
}

func boundClaim(scaling []Row) study.Claim {
	const statement = "With the proximal sampler and MALA, the inner work grows no faster than the square root of d."
	const finding = "On a frozen standard Gaussian, the gradients to reach b² = 0.01 grow as d to the power %s. " +
		"The claim holds if the whole 95%% interval is at most 0.5."
	const bound = 0.5
	proximal := fitted(ofSampler(scaling, "proximal"))
	growth := exponent(proximal, costOf)
	claim := kit.ClaimOn(statement, fmt.Sprintf(finding, exponentText(growth)), growth.Hi <= bound, proximal)
	undecided := math.IsNaN(growth.Median) || growth.Lo <= bound && growth.Hi > bound
	if !claim.Unestablished && undecided {
		return kit.Unestablished(statement, claim.Measured+" These runs cannot tell.")
	}
	return claim
}

package solve

import (
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/space/quadrature"
	"github.com/papal-go/papal/metrics"
)

// judgeGap measures a regularised answer, and checks that its particles follow their densities.
func (j *job) judgeGap(ctx context.Context, c candidate, v verdict) (verdict, error) {
	// The gap is measured only where the particles are, so the mass that they have missed has the last word.
	mass, err := j.survey(ctx, c)
	if err != nil {
		return v, err
	}
	a, err := j.assess(ctx, c, v.Settings.Tolerance)
	if err != nil {
		return v, err
	}
	v.Gap, v.GapError, v.GapMethod, v.found = &a.Gap.Value, &a.Gap.Error, string(a.Gap.Method), a.Gap.Value
	v.Status, v.Reason, v.MissedMass = Status(a.Verdict), a.Reason, new(MassBounded)
	switch {
	case v.Status == Unconverged:
		v.Reason = aboveTolerance(v.Settings.Tolerance, c)
	case v.Status == Converged && mass.Fault != "":
		v.Status, v.Reason = Unmixed, mass.Fault
	case v.Status == Converged && j.cutShort(c.Result) && a.Gap.Value-2*a.Gap.Error > unfinishedGap*j.Game.Lambda2:
		v.Status = Unconverged
		v.Reason = "the run was cut short, and its gap could still hide a bias in one of the variables"
	}
	// PAPAL's full run reaches about this gap, as a share of the coupling or of λ2, whichever is more.
	const closeGap = 1e-5
	v.improvable = v.Status != Converged || c.Gibbs == nil || v.found > closeGap*max(j.Game.Lambda2, c.Gibbs.Coupling)
	if mass.Caution != "" && v.Status == Converged {
		v.Notes = append(v.Notes, mass.Caution+"; that is too little to change the status, but the value leaves it out")
	}
	if !mass.Bounded {
		v.MissedMass = new(MassSearched)
		v.Notes = append(v.Notes, "mass that the particles have missed was only searched for, and not bounded; that is no proof")
	}
	if j.Game.Bounded() && !j.manyPairs(c.Answer) {
		var certificate metrics.Certificate
		certificate, err = j.meter.Prove(ctx, j.Game, c.X, c.Y, 0)
		v.take(certificate)
	}
	if value, ok := j.densityValue(ctx, c.Answer, v.Status); ok && c.by != quantalResponse.name {
		v.Value, v.ValueMethod = value, string(metrics.Quadrature)
	}
	return v, err
}

// survey looks for mass that an answer has missed. One that has a probability for every point has missed none.
func (j *job) survey(ctx context.Context, c candidate) (metrics.MassReport, error) {
	if c.by == quantalResponse.name {
		return metrics.MassReport{Bounded: true}, nil
	}
	lookout, err := j.meter.NewLookout(j.Game)
	if err != nil {
		return metrics.MassReport{}, err
	}
	return lookout.Survey(ctx, c.X, c.Y)
}

// unfinishedGap, as a share of λ2, is the KL divergence of a shift with a squared bias of 0.03.
const unfinishedGap = 0.015

// cutShort reports a run in many coupled variables that did not reach its end. The default tolerance grows with the
// number of variables, which suits the particles' noise. An unfinished run may have all of its error in one variable, so it must
// meet a tolerance that does not grow.
func (j *job) cutShort(result core.Result) bool {
	stopped := result.Stop == core.StopBudget || result.Stop == core.StopCancelled
	return stopped && j.options.Tolerance == 0 && j.chosen.coupledVariables > mostShortDim
}

// densityValue is E f under the densities, if they are the answer's and quadrature does better than its particles.
func (j *job) densityValue(ctx context.Context, answer core.Answer, status Status) (value float64, ok bool) {
	const enough = 0.01 // of λ2; the particles' mean is seldom closer
	if answer.Gibbs == nil || !j.Game.Regularised() || status != Converged {
		return 0, false
	}
	estimate, err := j.meter.DensityValue(ctx, j.Game, answer.Gibbs)
	return estimate.Value, err == nil && estimate.Error <= enough*j.Game.Lambda2
}

func (j *job) assess(ctx context.Context, c candidate, tolerance float64) (metrics.Assessment, error) {
	answer := c.Answer
	isPlaced := c.by == quantalResponse.name || c.by == grid.Name && quadrature.CoversWholes(j.Game.X, j.Game.Y)
	if isPlaced && answer.Gibbs != nil { // no chain has drawn these atoms, so there is no mixing to check
		gap, err := j.meter.Gap(ctx, j.Game, answer.Gibbs)
		if gap.Value+gap.Error > tolerance {
			return metrics.Assessment{Verdict: metrics.Unconverged, Gap: gap}, err
		}
		return metrics.Assessment{Verdict: metrics.Converged, Gap: gap}, err
	}
	if answer.Gibbs != nil {
		return metrics.Assess(ctx, j.Game, answer.Gibbs, tolerance, j.meter.Workers)
	}
	smooth, err := metrics.Smooth(ctx, j.Game, answer.X, answer.Y, j.meter.Workers)
	if err != nil {
		return metrics.Assessment{}, err
	}
	a := metrics.Assessment{Verdict: metrics.Unconverged}
	a.Gap, err = j.meter.Gap(ctx, j.Game, smooth)
	if err != nil || a.Gap.Value+a.Gap.Error > tolerance {
		return a, err
	}
	// The gap is of the best responses, and speaks for the clouds only if they are close to those.
	a.Verdict = metrics.Converged
	a.Reason, err = mixingFault(ctx, j.Game, smooth, answer, j.meter.Workers)
	if a.Reason != "" {
		a.Verdict = metrics.Unmixed
	}
	return a, err
}

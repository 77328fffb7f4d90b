package solve

import (
	"context"
	"errors"
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/metrics"
)

// judge measures the answer, and gives it a status.
func (j *job) judge(ctx context.Context, result core.Result) (s Summary, err error) {
	s = Summary{
		Format:        summaryFormat,
		Status:        Unconverged,
		Range:         j.payoffRange,
		Atoms:         [2]int{result.X.Len(), result.Y.Len()},
		Stop:          result.Stop,
		StepsTaken:    result.Steps,
		Evaluations:   result.Evaluations,
		SolverSeconds: result.Elapsed.Seconds(),
		Settings:      j.used(),
		Adapted:       adaptedOf(result.Gibbs),
		Notes:         j.notes,
	}
	s.Scores, err = Score(context.WithoutCancel(ctx), j.game, result.X, result.Y, j.options)
	if err != nil {
		return s, err
	}
	switch {
	case j.game.Regularised():
		a, err := j.assess(ctx, result.Answer)
		if err != nil && !errors.Is(err, ctx.Err()) {
			return s, err
		}
		if err == nil {
			s.Status, s.Reason = Status(a.Verdict), a.Reason
			s.Gap = &a.Gap.Value
			s.GapError = &a.Gap.Error
			s.GapMethod = string(a.Gap.Method)
		}
	case s.Exploitability == nil:
		s.Status = Unverified
		s.Reason = "best responses cannot be searched for on an unbounded domain"
	case *s.Exploitability <= j.tolerance+1e-14*max(*s.Upper, -*s.Lower):
		s.Status = Converged
	}
	switch {
	case ctx.Err() != nil:
		s.Status, s.Reason = Interrupted, "this is the best answer so far"
	case s.Status == Unconverged && result.Stop == core.StopCancelled:
		s.Status, s.Reason = TimeLimit, "this is the best answer so far"
	case s.Status == Unconverged:
		s.Reason = fmt.Sprintf("the error is above the tolerance of %g; try more --particles or --steps", j.tolerance)
	}
	return s, nil
}

func (j *job) assess(ctx context.Context, answer core.Answer) (metrics.Assessment, error) {
	if answer.Gibbs != nil {
		return metrics.Assess(ctx, j.game, answer.Gibbs, j.tolerance, j.meter.Workers)
	}
	smooth, err := metrics.Smooth(ctx, j.game, answer.X, answer.Y, j.meter.Workers)
	if err != nil {
		return metrics.Assessment{}, err
	}
	a := metrics.Assessment{Verdict: metrics.Unconverged}
	a.Gap, err = j.meter.Gap(ctx, j.game, smooth)
	if err != nil || a.Gap.Value+a.Gap.Error > j.tolerance {
		return a, err
	}
	// The gap is of the best responses, and speaks for the clouds only if they are close to those.
	for _, p := range players {
		fault, err := metrics.Mixing(ctx, smooth.Energy[p], j.game.Prior(p), answer.Strategy(p), j.meter.Workers)
		if err != nil || fault != "" {
			a.Verdict = metrics.Unmixed
			a.Reason = fmt.Sprintf("the particles of %v %s", p, fault)
			return a, err
		}
	}
	a.Verdict = metrics.Converged
	return a, nil
}

package metrics

import (
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
)

// Stein is the Method of a gap that sees only the errors in each coordinate's mean and spread. The true gap may be larger.
const Stein Method = "Stein's identities"

// AssessByStein judges two clouds at the cost of one gradient for each pair of their atoms, and runs no chains. It tests each cloud
// against the regularised best response to the other, by Stein's identities alone. So it cannot see a well that a cloud has missed, nor
// wrong masses between wells. It needs 16 atoms for each variable, and at most 128 variables a player. Otherwise its error is
// core.ErrNotApplicable.
func (m Meter) AssessByStein(ctx context.Context, game core.Game, x, y cloud.Cloud, tolerance float64) (Assessment, error) {
	a := Assessment{Verdict: Unconverged, Gap: Estimate{Method: Stein}}
	err := m.measure(ctx, game, func(fields *core.Fields) error {
		if !game.Regularised() {
			return errNoGap
		}
		strategies, err := runs.Checked(game, x, y)
		if err != nil {
			return err
		}
		for _, own := range strategies {
			if !canRegress(own.Len(), own.Dim) {
				return fmt.Errorf("%w: %d atoms in %d variables cannot be checked by Stein's identities", core.ErrNotApplicable, own.Len(), own.Dim)
			}
		}
		for _, p := range players {
			sample, noise := againstHalves(ctx, fields, p, strategies)
			kl := sample.divergence()
			a.Gap.Value += game.Lambda2 * kl.Value
			a.Gap.Error = math.Hypot(a.Gap.Error, game.Lambda2*kl.Error)
			test := mixingTest{logTests: logTestsFor(strategies[p].Dim), mixingOptions: mixingOptions{energyNoise: noise}}
			if fault := test.againstShifts(sample); fault != "" && a.Reason == "" {
				a.Verdict, a.Reason = Unmixed, fmt.Sprintf("the particles of %v %s", p, fault)
			}
		}
		return nil
	})
	if a.Verdict != Unmixed && a.Gap.Value+a.Gap.Error <= tolerance {
		a.Verdict = Converged
	}
	return a, err
}

// againstHalves is a player's sample under the best response to the opponent. That response is itself noisy, since the opponent's
// atoms are draws. The variance that this adds to a shift is found from the responses to each half of them.
func againstHalves(ctx context.Context, fields *core.Fields, p core.Player, strategies [2]cloud.Cloud) (_ steinSample, noise float64) {
	game, opponent := fields.Game(), strategies[p.Opponent()]
	var samples [2]steinSample
	var masses [2]float64
	for h := range samples {
		half := cloud.Cloud{Dim: opponent.Dim}
		for i := h; i < opponent.Len(); i += 2 {
			half.Points, half.Weights = append(half.Points, opponent.Point(i)...), append(half.Weights, opponent.Weight(i))
		}
		masses[h] = kernel.Sum(half.Weights)
		kernel.Scale(half.Weights, 1/max(masses[h], kernel.SmallestNormal))
		response := interruptible{fields.Against(p, half).Energy(game.Lambda2), ctx}
		samples[h] = newSteinSample(response, game.Prior(p), strategies[p], fields.Workers())
	}
	whole := samples[1]
	kernel.Axpby(whole.grads, masses[0], samples[0].grads, masses[1], whole.grads)
	ofHalf := samples[0].shifts()
	for i, s := range whole.shifts() {
		difference := s.size - ofHalf[i].size
		noise += difference * difference / float64(len(ofHalf))
	}
	return whole, noise
}

// divergence estimates the particles' KL divergence from exp(−U). To second order, that is at least ½·mᵀΣ⁻¹m, where m and Σ are
// the mean and the covariance of any features whose true mean is 0. Exact draws leave a floor of d/n.
func (s steinSample) divergence() Estimate {
	features, _ := s.features()
	count := 2 * s.particles.Dim
	means := make([]float64, count)
	for j := range means {
		means[j] = kernel.Dot(features.Row(j), s.masses)
	}
	weights := append([]float64(nil), means...)
	newRegression(features, s.masses).solve(weights)
	form, noise := kernel.Dot(weights, means), kernel.Dot(s.masses, s.masses)
	return Estimate{Value: form / 2, Error: math.Sqrt(form * noise), Method: Stein}
}

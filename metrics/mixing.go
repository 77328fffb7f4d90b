package metrics

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/space/moments"
	"github.com/papal-go/papal/internal/space/quadrature"
	"github.com/papal-go/papal/internal/space/split"
)

// Verdict is what Assess concludes.
type Verdict string

// The verdicts.
const (
	Converged   Verdict = "converged"   // the particles follow their densities, and the gap is within tolerance
	Unconverged Verdict = "unconverged" // they follow them, but the gap is larger
	Unmixed     Verdict = "unmixed"     // they do not, so no gap speaks for them
)

// Assessment is a gap, and whether it can be believed.
type Assessment struct {
	Verdict Verdict
	Gap     Estimate
	Reason  string // why the verdict is Unmixed
}

// Assess measures the gap of a solver's densities, and checks with [Mixing] that its
// particles are draws from them.
func Assess(
	ctx context.Context,
	game core.Game,
	densities *core.Gibbs,
	tolerance float64,
	workers int,
) (Assessment, error) {
	gap, err := Meter{Workers: workers}.Gap(ctx, game, densities)
	if err != nil {
		return Assessment{}, err
	}
	for _, p := range players {
		effort := float64(densities.Sampling[p].Gradients) / float64(max(1, densities.Particles[p].Len()))
		fault, err := mixing(ctx, densities.Energy[p], game.Prior(p), densities.Particles[p], mixingOptions{effort: effort, workers: workers})
		if err != nil {
			return Assessment{}, err
		}
		if fault != "" {
			return Assessment{Unmixed, gap, fmt.Sprintf("the particles of %v %s", p, fault)}, nil
		}
	}
	if gap.Value+gap.Error <= tolerance {
		return Assessment{Verdict: Converged, Gap: gap}, nil
	}
	return Assessment{Verdict: Unconverged, Gap: gap}, nil
}

// Mixing tests whether particles are draws from exp(−energy). It returns how they
// fail, or "". Passing is evidence, not proof.
//
// Stein's identities catch a wrong shape within the wells, and a neck that chains do not enter. Wrong masses between wells are caught by comparing
// marginals: with quadrature for up to two variables, and otherwise with chains annealed independently from the
// prior. First and second moments must agree too. A solver's energy that is a sum over groups of variables
// is tested group by group. Each coordinate is tested on its own, so one bad one among hundreds is seen, at a
// level that allows for their number.
func Mixing(ctx context.Context, energy sampler.Energy, prior cloud.Prior, particles cloud.Cloud, workers int) (fault string, err error) {
	return mixing(ctx, energy, prior, particles, mixingOptions{workers: workers})
}

func mixing(ctx context.Context, energy sampler.Energy, prior cloud.Prior, particles cloud.Cloud, known mixingOptions) (string, error) {
	jumping, canTell := energy.(interface{ Jumps() bool })
	known.jumps = canTell && jumping.Jumps()
	// With more points, the noise would be below the bias that the tests allow anyway.
	const mostPoints = 8192
	particles, err := particles.In(prior.Domain)
	if err != nil {
		return "", err
	}
	particles = particles.Thin(mostPoints, 1)
	factors := split.Factors(energy, prior)
	faults := make([]string, len(factors))
	logTests := logTestsFor(particles.Dim)
	err = parallel.Try(known.workers, len(factors), func(g, workers int) (err error) {
		view := factors[g].View
		faults[g], err = mixingTest{factors[g], view.Of(particles), logTests, mixingOptions{effort: known.effort, jumps: known.jumps, workers: workers}}.run(ctx)
		if faults[g] != "" && view != nil {
			faults[g] += ", along " + view.Text("coordinate ")
		}
		return err
	})
	return cmp.Or(faults...), err
}

func logTestsFor(dim int) float64 { return math.Log(max(1, float64(dim)/2)) }

// mixingTest is the test of one group's particles. Each of its parts allows for a small bias, as of ULA, besides
// some standard errors of sampling noise.
type mixingTest struct {
	split.Factor
	particles cloud.Cloud
	// logTests is the logarithm of the number of pairs of coordinates. The chance of a false alarm is divided by that number.
	logTests float64
	mixingOptions
}

// mixingOptions are what is known of the particles and their energy.
type mixingOptions struct {
	effort  float64 // the gradients that each particle took; independent chains may need as many
	jumps   bool    // the energy may jump
	workers int
	// energyNoise is the variance that the energy's own error adds to a shift.
	energyNoise float64
}

func (t mixingTest) run(ctx context.Context) (fault string, err error) {
	sample := newSteinSample(interruptible{t.Energy, ctx}, t.Prior, t.particles, t.workers)
	if quadrature.Applies(t.Prior.Domain) {
		fault, err = t.againstQuadrature(ctx)
	} else if fault = t.againstShifts(sample); fault == "" {
		fault, err = t.againstChains(ctx)
	}
	if fault != "" || err != nil {
		return fault, cmp.Or(err, ctx.Err())
	}
	const steinBias, steinErrors = 0.2, 4
	allowedErrors := math.Sqrt(steinErrors*steinErrors + 2*t.logTests)
	for _, residual := range sample.residuals() {
		if !(math.Abs(residual.Value) <= steinBias+allowedErrors*residual.Error) {
			return fmt.Sprintf("miss Stein's identity by %.2g ± %.1g of its size", residual.Value, residual.Error), nil
		}
	}
	return "", ctx.Err()
}

// againstShifts finds a moment that is off by more than its aim, and by more than chance explains. Stein's identities do not
// hold across a jump.
func (t mixingTest) againstShifts(sample steinSample) (fault string) {
	const allowedErrors = 3.7
	if t.jumps {
		return ""
	}
	worst := 0.0
	for _, s := range sample.shifts() {
		bias := s.size * s.size
		limit := max(moments.Aim, (allowedErrors*allowedErrors+2*t.logTests)*(s.error*s.error+t.energyNoise))
		if bias > limit && bias > worst {
			const words = "are off in %s by Stein's identities, with a squared bias of %.2g against a limit of %.2g"
			worst, fault = bias, fmt.Sprintf(words, s.moment, bias, limit)
		}
	}
	return fault
}

func (t mixingTest) againstQuadrature(ctx context.Context) (fault string, err error) {
	density, err := Meter{Workers: t.workers}.densityNear(ctx, t.Energy, t.Prior, t.particles)
	if err != nil {
		return "", err
	}
	return cmp.Or(t.marginals(density, 0, largestJump(density)/2), t.bias(density, 0, t.particles)), nil
}

// againstChains lets the independent chains run twice as long, again and again, while they disagree with the
// particles: they may be the ones that are off. Agreement counts only once their own moments have stopped
// changing. Otherwise they might just be passing through the particles' bias on their way to the truth.
func (t mixingTest) againstChains(ctx context.Context) (fault string, err error) {
	const leastRounds = 8 // are allowed even against particles that took no effort
	a, err := anneal(ctx, t.Energy, t.Prior, t.particles, t.workers)
	if err != nil {
		return "", err
	}
	tempering := a.chains.Stats().Gradients
	for {
		earlier := a.chains.Cloud().Clone()
		if err := a.double(ctx); err != nil {
			return "", err
		}
		chains := a.chains.Cloud()
		noise := 1 / float64(chains.Len())
		// Resampling makes the chains worth about half their number to a marginal.
		fault = cmp.Or(t.bias(chains, noise, t.particles), t.marginals(chains, 2*noise, 0))
		if fault == "" && t.bias(chains, noise, earlier) != "" {
			fault = "cannot be checked, since independent chains have not settled on their density"
		}
		spent := float64(a.chains.Stats().Gradients-tempering) / float64(chains.Len())
		if fault == "" || a.rounds >= leastRounds && spent >= t.effort {
			return fault, nil
		}
	}
}

// marginals compares distribution functions. The reference has a variance of noise, and a grid's jumps as slack.
func (t mixingTest) marginals(reference cloud.Cloud, noise, slack float64) (fault string) {
	const allowedBias, allowedErrors = 0.02, 2.2
	noise += 1 / float64(t.particles.Len())
	limit := allowedBias + math.Sqrt((allowedErrors*allowedErrors+t.logTests/2)*noise) + slack
	distance, _ := Kolmogorov(t.particles, reference) // both clouds are valid
	if distance <= limit {
		return ""
	}
	return fmt.Sprintf("are at a Kolmogorov distance of %.2g from their density, past the limit of %.2g", distance, limit)
}

// bias compares first and second moments, which show a shift or a wrong tail sooner than marginals do.
func (t mixingTest) bias(reference cloud.Cloud, noise float64, sample cloud.Cloud) (fault string) {
	const allowedErrors = 3.7
	noise += 1 / float64(sample.Len())
	limit := max(moments.Aim, (allowedErrors*allowedErrors+2*t.logTests)*noise)
	bias, function := moments.About(reference.Mean(), reference).WorstBias(sample)
	if bias <= limit {
		return ""
	}
	return fmt.Sprintf("differ from their density in %s, with a squared bias of %.2g against a limit of %.2g", function, bias, limit)
}

// largestJump is the most mass that a grid has at one value of a coordinate.
func largestJump(grid cloud.Cloud) (largest float64) {
	for k := range grid.Dim {
		for _, mass := range mergeRepeats(grid.Marginal(k)).Weights {
			largest = max(largest, mass)
		}
	}
	return largest
}

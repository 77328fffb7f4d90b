package metrics

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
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
		fault, err := Mixing(ctx, densities.Energy[p], game.Prior(p), densities.Particles[p], workers)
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
// Stein's identity catches a wrong shape within the wells. Wrong masses between wells
// are caught by comparing marginals: with quadrature for up to two variables, and
// otherwise with chains annealed independently from the prior. A solver's energy that is a sum
// over groups of variables is tested group by group. Each coordinate is tested on its own, so
// one bad one among hundreds is seen, at a level that allows for their number.
func Mixing(
	ctx context.Context,
	energy sampler.Energy,
	prior cloud.Prior,
	particles cloud.Cloud,
	workers int,
) (fault string, err error) {
	// With more points, the noise would be below the bias that the tests allow anyway.
	const mostPoints = 8192
	particles, err = particles.In(prior.Domain)
	if err != nil {
		return "", err
	}
	particles = particles.Thin(mostPoints, 1)
	factors := split.Factors(energy, prior)
	faults := make([]string, len(factors))
	// A tail probability is cut by the number of tests. A plane is the unit.
	logTests := math.Log(max(1, float64(particles.Dim)/2))
	err = parallel.Try(workers, len(factors), func(g, workers int) (err error) {
		view := factors[g].View
		faults[g], err = mixingOf(ctx, factors[g].Energy, factors[g].Prior, view.Of(particles), logTests, workers)
		if faults[g] != "" && view != nil {
			faults[g] += ", along " + view.Text("coordinate ")
		}
		return err
	})
	return cmp.Or(faults...), err
}

func mixingOf(
	ctx context.Context,
	energy sampler.Energy,
	prior cloud.Prior,
	particles cloud.Cloud,
	logTests float64,
	workers int,
) (fault string, err error) {
	// Each test allows for a small bias, as of ULA, besides the sampling noise.
	const steinBias, steinErrors, marginalBias, marginalErrors = 0.2, 4, 0.02, 2.2
	noise := 1 / float64(particles.Len())
	limitAt := func(noise float64) float64 {
		return marginalBias + math.Sqrt((marginalErrors*marginalErrors+logTests/2)*noise)
	}
	var distance, limit float64
	if hasQuadrature(prior.Domain) {
		density, err := Meter{Workers: workers}.densityNear(ctx, energy, prior, particles)
		if err != nil {
			return "", err
		}
		limit = limitAt(noise) + largestJump(density)/2
		distance, err = Kolmogorov(particles, density)
		if err != nil {
			return "", err
		}
	} else {
		// The independent chains may be the ones that are off, so they go on for as long as they disagree.
		_, err := anneal(ctx, energy, prior, wellsOf(particles), workers, func(independent cloud.Cloud) bool {
			limit = limitAt(noise + 2/float64(independent.Len())) // resampling makes them worth about half
			distance, _ = Kolmogorov(particles, independent)
			return distance <= limit
		})
		if err != nil {
			return "", err
		}
	}
	if distance > limit {
		return fmt.Sprintf("are at a Kolmogorov distance of %.2g from their density, past the limit of %.2g", distance,
			limit), nil
	}
	allowedErrors := math.Sqrt(steinErrors*steinErrors + 2*logTests)
	for _, residual := range stein(interruptible{energy, ctx}, prior, particles, workers) {
		if !(math.Abs(residual.Value) <= steinBias+allowedErrors*residual.Error) {
			return fmt.Sprintf("miss Stein's identity by %.2g ± %.1g of its size", residual.Value, residual.Error), nil
		}
	}
	return "", ctx.Err()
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

// anneal carries chains from the prior to an energy. It moves them a few rounds more, until enough accepts them.
func anneal(
	ctx context.Context,
	energy sampler.Energy,
	prior cloud.Prior,
	hints []sampler.Well,
	workers int,
	enough func(cloud.Cloud) bool,
) (cloud.Cloud, error) {
	// Rounds beyond the first few seldom change the verdict.
	const fewestRounds, mostRounds = 2, 8
	particles := min(4000, max(100, 4_000_000/prior.Domain.Dim()))
	chains, err := sampler.NewEnsemble(sampler.Config{
		Prior:     prior,
		Particles: particles,
		Steps:     16,
		Workers:   workers,
		Seed:      uint64(kernel.Key(0).Named("independent")),
	})
	for round := 0; round < mostRounds && err == nil; round++ {
		if round >= fewestRounds && enough(chains.Cloud()) {
			break
		}
		chains.Suggest(hints)
		err = chains.Advance(ctx, energy)
	}
	if err != nil {
		return cloud.Cloud{}, err
	}
	return chains.Cloud(), nil
}

// wellsOf describes where particles are, so that independent chains can reach a far well too.
// Their jumps are exact, so they stay away from one that should be empty.
func wellsOf(particles cloud.Cloud) (wells []sampler.Well) {
	// A few coarse clusters are enough, since they are only proposals.
	const radius, most, sampled = 0.25, 4, 512
	few := particles.Thin(sampled, 1)
	centres := few.Cluster(cloud.Real(few.Dim), radius)
	members := make([][]float64, min(centres.Len(), most))
	for i := range few.Len() {
		distances := make([]float64, len(members))
		for w := range distances {
			distances[w] = floats.Distance(few.Point(i), centres.Point(w), 2)
		}
		nearest := floats.MinIdx(distances)
		members[nearest] = append(members[nearest], few.Point(i)...)
	}
	for _, points := range append(members, few.Points) {
		group := cloud.Cloud{Dim: few.Dim, Points: points}
		well := sampler.Well{Centre: make([]float64, few.Dim), Spread: make([]float64, few.Dim)}
		for k := range few.Dim {
			well.Centre[k], well.Spread[k] = stat.PopMeanStdDev(group.Marginal(k).Points, nil)
		}
		if slices.Min(well.Spread) > 0 {
			wells = append(wells, well)
		}
	}
	return wells
}

package metrics

import (
	"context"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
)

// Exploit is [Meter.Exploit].
func Exploit(game core.Game, x, y cloud.Cloud, workers int) (Bracket, error) {
	return Meter{Workers: workers}.Exploit(context.Background(), game, x, y)
}

// Value is [Meter.Value].
func Value(game core.Game, x, y cloud.Cloud, workers int) (float64, error) {
	return Meter{Workers: workers}.Value(context.Background(), game, x, y)
}

// Range is [Meter.Range].
func Range(game core.Game, workers int) (float64, error) {
	return Meter{Workers: workers}.Range(context.Background(), game)
}

// Gap is [Meter.Gap].
func Gap(game core.Game, densities *core.Gibbs, workers int) (Estimate, error) {
	return Meter{Workers: workers}.Gap(context.Background(), game, densities)
}

// ParticleGap is [Meter.ParticleGap].
func ParticleGap(game core.Game, densities *core.Gibbs, workers int) (Estimate, error) {
	return Meter{Workers: workers}.ParticleGap(context.Background(), game, densities)
}

// Density is [Meter.Density].
func Density(energy sampler.Energy, prior cloud.Prior, workers int) (cloud.Cloud, error) {
	return Meter{Workers: workers}.Density(context.Background(), energy, prior)
}

// DensityKL is [Meter.DensityKL].
func DensityKL(p, q sampler.Energy, prior cloud.Prior, workers int) (Estimate, error) {
	return Meter{Workers: workers}.DensityKL(context.Background(), p, q, prior)
}

// W2 is [Meter.W2] on every core.
func W2(ctx context.Context, a, b cloud.Cloud) (Estimate, error) { return Meter{}.W2(ctx, a, b) }

// NeighbourKL is [Meter.NeighbourKL] on every core.
func NeighbourKL(p, q cloud.Cloud) (Estimate, error) {
	return Meter{}.NeighbourKL(context.Background(), p, q)
}

// MixtureKL is [Meter.MixtureKL].
func MixtureKL(means cloud.Cloud, target []float64, seed uint64) (kl Estimate, ofMean float64, err error) {
	return Meter{}.MixtureKL(context.Background(), means, target, seed)
}

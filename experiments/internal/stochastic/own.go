package stochastic

import (
	"context"
	"errors"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

// A pair costs a user's rows, which may be thousands, so their game gets fewer particles, steps and atoms of history.
const ownParticles, ownSteps, ownBudget = "64", "30", 64

// adjust reads a user's game, which must have data.
func adjust(flags map[string][]string) error {
	game, err := own.Adjust(flags, own.Always)
	if err != nil || !own.IsGiven(flags) {
		return err
	}
	if _, hasData := game.Payoff.(core.Stochastic); !hasData {
		return errors.New("the payoff has no data to take batches of; write it as a sum or a mean over 16 or more rows of a table")
	}
	for axis, usual := range map[string]string{"particles": ownParticles, "steps": ownSteps} {
		if flags[axis] == nil {
			flags[axis] = []string{usual}
		}
	}
	return nil
}

// onOwnGame gives every method the step and the coupling that a short run on frozen batches has found, since no one size suits every game.
func (m *Measures) onOwnGame(ctx context.Context, p Params, env study.Env) error {
	game, err := p.Build()
	if err != nil {
		return err
	}
	const pilotSteps, pilotBatch = 6, 32
	shared := []solve.Choice{
		solve.InnerSteps.Is(stochasticInnerSteps),
		solve.Start.Is(string(sampler.Warm)),
		solve.HistoryBudget.Is(ownBudget),
		solve.Sampler.Is("ula"),
		solve.Precondition.Is("none"),
	}
	pilot := kit.Sized("papal", p.Particles, pilotSteps).With(shared...).With(solve.Batch.Is(pilotBatch))
	found, err := pilot.Solve(ctx, game, core.Options{Seed: kit.TuningSeed, Workers: env.Workers})
	if err != nil {
		return err
	}
	papal := kit.Sized("papal", p.Particles, p.Steps).With(shared...).With(solve.Coupling.Is(found.Gibbs.Coupling))
	for player, sampling := range found.Gibbs.Sampling {
		papal.Samplers[player] = sampler.ULA{Step: sampling.Step}
		if p.Method == "sgld" {
			papal.Samplers[player] = sampler.SGLD{Step: sampling.Step, Batch: p.Batch}
		}
	}
	switch p.Method {
	case "frozen":
		papal = papal.With(solve.Batch.Is(p.Batch))
	case "sgld":
		papal = papal.With(solve.Tables.Is(false))
	}
	result, err := papal.Solve(ctx, game, core.Options{Seed: env.Seed, Workers: env.Workers})
	if err != nil {
		return err
	}
	m.Seconds = result.Elapsed.Seconds()
	// Quadrature would take every row at every pair of two grids. The densities alone would not show a bias of the particles.
	const atoms = 512
	judged, err := metrics.Meter{Workers: env.Workers}.AssessByStein(ctx, game, result.X.Thin(atoms, 1), result.Y.Thin(atoms, 2), 0)
	m.Gap = judged.Gap.Value
	return err
}

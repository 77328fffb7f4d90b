package cycling

import (
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/solve"
)

// entrant is a solver with some aids. None is tuned by search or refined.
type entrant struct {
	name, solver string
	settings     []solve.Choice
}

// entrants gives PAPAL's aids to its rivals, and takes them from PAPAL. A name without "averaged" is judged by its last particles.
func entrants(lambda2 float64) []entrant {
	const (
		lastIterate = 1e30 // as a recency
		// These steps are in units of λ2. ULA's is a twentieth of a well's variance; the default would barely move the particles.
		ofULA, ofMALA = 0.025, 0.25
	)
	last, lastOfRival := solve.Output.Is(string(core.Last)), solve.Recency.Is(lastIterate)
	ula, smc := solve.StepSize.Is(ofULA*lambda2), solve.Start.Is(string(sampler.SMC))
	mala, malaStep := solve.Sampler.Is("mala"), solve.StepSize.Is(ofMALA*lambda2)
	return []entrant{
		{"l-da", "l-da", []solve.Choice{ula, lastOfRival}},
		{"papal", "papal", []solve.Choice{last}},
		{"papal-warm", "papal", []solve.Choice{last, solve.Start.Is(string(sampler.Warm))}},
		{"papal-paper", "papal-paper", nil},
		{"l-da-averaged", "l-da", []solve.Choice{ula}},
		{"l-da-mala-averaged", "l-da", []solve.Choice{mala, malaStep}},
		{"l-da-smc-averaged", "l-da", []solve.Choice{mala, malaStep, smc}},
		{"two-scale-da", "two-scale-da", []solve.Choice{mala, malaStep, lastOfRival}},
		{"mfl-ag-averaged", "mfl-ag", []solve.Choice{ula}},
		{"mfl-ag-smc-averaged", "mfl-ag", []solve.Choice{mala, malaStep, smc}},
		{"mfl-abr-smc-averaged", "mfl-abr", []solve.Choice{mala, malaStep, smc, solve.InnerSteps.Is(8)}},
	}
}

func entrantNames() (names []string) {
	for _, e := range entrants(1) {
		names = append(names, e.name)
	}
	return names
}

func (p Params) solver() solve.Named {
	e := entrants(p.Lambda2)[slices.Index(entrantNames(), p.Solver)]
	return kit.Sized(e.solver, p.Particles, kit.UntilBudget).With(e.settings...)
}

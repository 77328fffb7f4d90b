// Package kit holds what the studies share: their axes, their entrants, tuning, and the making of curves and claims.
package kit

import (
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/solve"
)

// AsPublished is PAPAL as the paper has it, with M, T, K and ULA's step.
func AsPublished(particles, steps, innerSteps int, step float64) solve.Named {
	return Sized("papal-paper", particles, steps).With(
		solve.InnerSteps.Is(innerSteps),
		solve.StepSize.Is(step),
		solve.Tables.Is(false),
	)
}

// WeightDriven is the paper's baseline as we read it: particles from N(0, I) that never move.
func WeightDriven(particles int) solve.Named {
	return Sized("wfr-da", particles, 2000).With(solve.WeightStep.Is(1e-3), solve.Updates.Is("weights"))
}

// Sized is a registered solver with its numbers of particles and steps.
func Sized(solver string, particles, steps int) solve.Named {
	return solve.Named{Solver: solver}.With(solve.Particles.Is(particles), solve.Steps.Is(steps))
}

var Players = [...]core.Player{core.X, core.Y}

// WithoutDials drops those of some settings.
func WithoutDials(dials []solve.Dial, settings ...string) []solve.Dial {
	return slices.DeleteFunc(dials, func(dial solve.Dial) bool {
		return len(dial) > 0 && slices.Contains(settings, strings.Fields(dial[0].Label)[0])
	})
}

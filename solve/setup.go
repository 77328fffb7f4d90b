package solve

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/scales"
)

// Setup is what a solver knows when it is built: the game, and the values of its settings.
type Setup struct {
	Game   core.Game
	Refine bool  // its answer will be refined, so a rough one will do
	Budget int64 // the evaluations that it will get, in a comparison; otherwise 0

	values  map[string]any
	workers int
	// variablesByTerms is the larger dimension, if a regularised payoff is kept term by term, and otherwise 0.
	variablesByTerms int
	slowdown         float64 // how many times dearer than usual the payoff is; 0 is 1
}

func (s *Setup) set(choice Choice) {
	if s.values == nil {
		s.values = map[string]any{}
	}
	s.values[choice.name] = choice.value
}

// scales measures the payoff under the priors, or under N(0, I) where there is none. A
// payoff that fails here fails again in the run, which reports it.
func (s *Setup) scales() scales.Scales {
	fields, err := core.NewFields(s.Game, 1)
	if err != nil {
		return scales.Scales{Range: 1, Curvature: 1}
	}
	var priors [2]cloud.Prior
	for _, p := range players {
		priors[p] = s.Game.Prior(p)
		if !s.Game.Regularised() && !priors[p].Domain.Bounded() {
			priors[p].Variance = 1
		}
	}
	return scales.Measure(fields, priors)
}

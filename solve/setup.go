package solve

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/scales"
)

// Setup is what a solver knows when it is built: the game, and the values of its settings.
type Setup struct {
	Game   core.Game
	Refine bool  // its answer will be refined, so a rough one will do
	Budget int64 // the evaluations that it will get, in a comparison; otherwise 0

	// named marks a solver that is run on its own, by Named.
	named bool
	// hasLength reports a time limit or a budget of the user's, which says how long to go on.
	hasLength bool
	values    map[string]any
	samplers  [2]sampler.Sampler // from Samplers, in place of the one that the Sampler setting names
	workers   int
	// variablesByTerms is the larger dimension, if a regularised payoff is kept term by term, and otherwise 0.
	variablesByTerms int
	// coupledVariables is the most variables that one chain moves in a regularised solve, and otherwise 0.
	coupledVariables int
	effort           effort  // the zero value, unless this is a brief attempt or a later one
	slowdown         float64 // how many times dearer than usual the payoff is; 0 is 1
}

// Compared reports that the solver is run in a comparison or a study. It must then do no work that is not
// counted in evaluations, such as a proof or a search for wells.
func (s *Setup) Compared() bool { return s.named || s.Budget > 0 }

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

// choose checks some settings and takes them. unused names any that the solver has no use for.
func (s *Setup) choose(method Method, choices []Choice) (unused, err error) {
	var names []string
	for _, choice := range choices {
		own := findSetting(method.Settings, choice.name)
		setting := findSetting(slices.Concat(method.Settings, AllSettings()), choice.name)
		if setting == nil {
			return nil, fmt.Errorf("no solver has a setting named %q", choice.name)
		}
		given, err := setting.vet(choice)
		switch {
		case err != nil:
			return nil, fmt.Errorf("`%s`: %w", choice.name, err)
		case given && own != nil:
			s.set(choice)
		case given:
			names = append(names, "`"+choice.name+"`")
		}
	}
	if Batch.Get(s) > 0 && core.AbilitiesOf(s.Game.Payoff).Stochastic == nil {
		return nil, errors.New("`batch` needs a game with data: a function of rows, or a formula that is a mean over the rows of a table")
	}
	if names != nil {
		unused = fmt.Errorf("%s has no use for %s", method.Name, strings.Join(names, ", "))
	}
	return unused, check.Particles("`particles`", Particles.Get(s), largerDim(s.Game))
}

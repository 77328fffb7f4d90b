package solve

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/tuning"
)

// Candidate is a solver with each of its dials set, and the game to run it on.
type Candidate struct {
	Label  string
	Solver core.Solver
	Game   core.Game // the one given, unless a dial chose its temperature
}

// Candidates builds the solver at every combination of the positions that its dials offer, for a comparison
// in which it has the given particles and runs until a budget of evaluations is spent.
func (m Method) Candidates(game core.Game, particles int, budget int64) ([]Candidate, error) {
	base, dials := m.ready(game, particles, budget)
	combinations := []Dial{nil}
	for _, dial := range dials {
		var crossed []Dial
		for _, earlier := range combinations {
			for _, position := range dial {
				crossed = append(crossed, slices.Concat(earlier, Dial{position}))
			}
		}
		combinations = crossed
	}
	candidates := make([]Candidate, len(combinations))
	for i, positions := range combinations {
		var err error
		candidates[i], _, err = m.build(base, positions)
		if err != nil {
			return nil, err
		}
	}
	return candidates, nil
}

func (m Method) ready(game core.Game, particles int, budget int64) (base *Setup, dials []Dial) {
	base = &Setup{Game: game, Budget: budget}
	Particles.Set(base, particles)
	Steps.Set(base, endless)
	if m.Tuning != nil {
		dials = m.Tuning(base)
	}
	return base, slices.DeleteFunc(slices.Clone(dials), func(d Dial) bool { return len(d) == 0 })
}

func (m Method) build(base *Setup, positions []Position) (Candidate, *Setup, error) {
	setup := *base
	setup.values = maps.Clone(base.values)
	var labels []string
	for _, position := range positions {
		position.Set(&setup)
		labels = append(labels, position.Label)
	}
	if err := m.applies(setup.Game); err != nil {
		return Candidate{}, nil, err
	}
	solver, err := m.New(&setup)
	return Candidate{strings.Join(labels, "; "), solver, setup.Game}, &setup, err
}

// Contest is the terms on which solvers are tuned for a comparison.
type Contest struct {
	Game      core.Game
	Budget    int64 // evaluations for a run
	Particles int   // 0 has them tuned too
	Trials    int   // the most candidates that are scored
	// Score is a candidate's error. It may stop early with any figure that is not below best. A
	// candidate that diverges, or does not apply, is passed over.
	Score func(c Candidate, best float64) (float64, error)
	// Enough, if positive, is a score that ends the search.
	Enough float64
	// Presets are tried after the solver's own settings, and the search goes on from the best of them all.
	Presets []Preset
	// Noise, if positive, is the share by which scores differ by chance. A smaller gain then does not count, and the search
	// looks only one and three values away.
	Noise float64
}

// effort is how far the search looks.
func (c Contest) effort() tuning.Effort {
	if c.Noise > 0 {
		return tuning.Effort{Reach: 1, Leaps: []int{3}, Trials: c.Trials, Enough: c.Enough, LeastGain: c.Noise}
	}
	// Looking two values away steps over one unlucky score.
	return tuning.Effort{Reach: 2, Leaps: []int{4, 6}, Trials: c.Trials, Enough: c.Enough}
}

// Tuned is the best candidate. Its Label has its settings, as papal solve takes them.
type Tuned struct {
	Candidate
	Trials int
	// AtEdge names the dials that ended at the last position that there is, or that was tried.
	AtEdge []string
	// Preset has its positions, from which another search may start, also for another solver.
	Preset Preset
}

var particleSpan = span{start: 100, factor: 2, least: 6, most: 12_800}

// Tune searches for the best settings, one dial at a time. For each dial it
// tries the two next larger and the two next smaller values, and goes on from
// any that is better. When no dial moves, it tries values four and six places
// away. It ends when that gains nothing either, or the trials are spent.
// The contest's Presets can give it a better start, and its Noise a coarser search.
func (m Method) Tune(c Contest) (Tuned, error) {
	if c.Score == nil || c.Trials < 1 || c.Budget < 1 {
		return Tuned{}, invalid(errors.New("a Contest needs a Score, and positive Trials and Budget"))
	}
	base, dials := m.ready(c.Game, cmp.Or(c.Particles, int(particleSpan.start)), c.Budget)
	hasParticles := findSetting(m.Settings, Particles.Name) != nil
	if c.Particles == 0 && hasParticles && Particles.Get(base) == int(particleSpan.start) {
		dials = slices.Insert(dials, min(1, len(dials)), spanOf(Particles, particleSpan))
	}
	var searched []tuning.Dial
	for _, dial := range dials {
		searched = append(searched, dial.widest().forSearch())
	}
	positionsAt := func(offsets []int) (positions []Position) {
		for i, dial := range dials {
			whole := dial.widest()
			positions = append(positions, whole.positions[whole.start+offsets[i]])
		}
		return positions
	}
	best, effort := math.Inf(1), c.effort()
	for _, preset := range c.Presets {
		effort.Starts = append(effort.Starts, preset.offsets(dials))
	}
	outcome, err := tuning.Search(searched, effort, func(offsets []int) (score float64, err error) {
		candidate, _, err := m.build(base, positionsAt(offsets))
		if err == nil {
			score, err = c.Score(candidate, best)
		}
		if errors.Is(err, core.ErrDiverged) || errors.Is(err, core.ErrNotApplicable) || math.IsNaN(score) {
			return math.Inf(1), nil
		}
		if effort.Beats(score, best) {
			best = score
		}
		return score, err
	})
	if err != nil {
		return Tuned{}, err
	}
	positions := positionsAt(outcome.Best.Positions)
	winner, setup, err := m.build(base, positions)
	if err != nil {
		return Tuned{}, err
	}
	winner.Label = cmp.Or(m.describe(setup, c.Game), winner.Label)
	return Tuned{winner, len(outcome.Trials), outcome.AtEdge, presetOf(positions)}, nil
}

// describe lists the settings that were set, and a temperature that is not the game's own.
func (m Method) describe(setup *Setup, game core.Game) string {
	var parts []string
	if setup.Game.Lambda2 != game.Lambda2 {
		parts = append(parts, fmt.Sprint("lambda2 ", setup.Game.Lambda2))
	}
	for _, setting := range m.Settings {
		name := setting.Describe().Name
		value, set := setup.values[name]
		if set && value != setting.fallback() && value != any(endless) {
			parts = append(parts, fmt.Sprint(name, " ", value))
		}
	}
	return strings.Join(parts, "; ")
}

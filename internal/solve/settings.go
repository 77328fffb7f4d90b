package solve

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/check"
	"github.com/papal-go/papal/internal/gauge"
	"github.com/papal-go/papal/internal/suggest"
)

// Settings are the flags of "papal solve". A zero, or a nil, leaves the choice open.
type Settings struct {
	Problem
	Lambda1        *float64 `json:"lambda1"`
	Lambda2        *float64 `json:"lambda2"`
	Solver         string   `json:"solver"`
	Particles      int      `json:"particles"`
	Steps          int      `json:"steps"`
	InnerSteps     int      `json:"inner_steps"`
	Sampler        string   `json:"sampler"`
	Start          string   `json:"start"`
	StepSize       float64  `json:"step_size"`
	Coupling       float64  `json:"coupling"`
	Output         string   `json:"output"`
	HistoryBudget  int      `json:"history_budget"`
	Batch          int      `json:"batch"`
	Tables         bool     `json:"tables"`
	Refine         *bool    `json:"refine"`
	Tolerance      float64  `json:"tol"`
	MaxEvaluations int64    `json:"max_evaluations"`
	TimeLimit      float64  `json:"time_limit"` // seconds
	Seed           uint64   `json:"seed"`
	Workers        int      `json:"workers"`
}

// MaxParticles bounds the particles of one player, whatever the dimension.
const MaxParticles = 10_000_000

func (s Settings) validate(game core.Game) error {
	for _, choice := range []struct {
		flag, value string
		valid       []string
	}{{"solver", s.Solver, SolverNames()}, {"sampler", s.Sampler, sampler.Names()}, {"start", s.Start, sampler.Starts()}, {"output", s.Output, core.Outputs()}} {
		if choice.value != "" && !slices.Contains(choice.valid, choice.value) {
			return fmt.Errorf("--%s: %w", choice.flag, suggest.Unknown(choice.flag, choice.value, choice.valid))
		}
	}
	if _, ok := game.Payoff.(core.Stochastic); s.Batch > 0 && !ok {
		return errors.New("--batch needs a game with data, such as --game location")
	}
	return cmp.Or(
		check.NonNegative("--lambda1", *cmp.Or(s.Lambda1, new(0.0))),
		check.NonNegative("--lambda2", *cmp.Or(s.Lambda2, new(0.0))),
		check.Particles("--particles", s.Particles, max(game.X.Dim(), game.Y.Dim())),
		check.Between("--particles", s.Particles, 0, MaxParticles),
		check.NonNegative("--steps", s.Steps),
		check.Between("--inner-steps", s.InnerSteps, 0, 10_000_000),
		check.NonNegative("--step-size", s.StepSize),
		check.NonNegative("--coupling", s.Coupling),
		check.Between("--history-budget", s.HistoryBudget, core.WholeHistory, MaxParticles),
		check.Between("--batch", s.Batch, 0, 1<<20),
		check.NonNegative("--tol", s.Tolerance),
		check.NonNegative("--max-evaluations", s.MaxEvaluations),
		check.Between("--time-limit", s.TimeLimit, 0, 1e9),
		check.Between("--workers", s.Workers, 0, 4096),
	)
}

// regularise sets the game's λs from the settings, and picks any that the domain or
// the solver needs. The note says what it picked.
func (s Settings) regularise(game *core.Game, solver solverEntry) (note string, err error) {
	if s.Lambda1 != nil && s.Lambda2 == nil && *s.Lambda1 == 0 && !game.Regularised() {
		s.Lambda1 = nil
	}
	if s.Lambda2 != nil && *s.Lambda2 == 0 {
		if game.Lambda1, game.Lambda2 = 0, 0; s.Lambda1 != nil && *s.Lambda1 > 0 {
			return "", errors.New("--lambda2 must be positive when --lambda1 is")
		}
		return "", nil
	}
	named := game.Regularised()
	game.Lambda1, game.Lambda2 = *cmp.Or(s.Lambda1, &game.Lambda1), *cmp.Or(s.Lambda2, &game.Lambda2)
	switch {
	case named, s.Lambda1 != nil && s.Lambda2 != nil, s.Lambda2 != nil && game.Bounded():
	case s.Lambda2 != nil:
		game.Lambda1 = game.Lambda2 / 2
		note = fmt.Sprintf("picked lambda1 = %g, which makes the prior N(0, 1)", game.Lambda1)
	case s.Lambda1 != nil:
		game.Lambda2 = 2 * game.Lambda1
		note = fmt.Sprintf("picked lambda2 = %g, which makes the prior N(0, 1)", game.Lambda2)
	case solver.solves == regularised || solver.solves == either && !game.Bounded():
		fields, err := core.NewFields(*game, s.Workers)
		if err != nil {
			return "", err
		}
		game.Lambda2 = 1
		if !game.Bounded() {
			game.Lambda1 = 0.5
		}
		scales := gauge.Measure(fields, [2]cloud.Prior{game.Prior(core.X), game.Prior(core.Y)})
		if game.Lambda2 = rounded(scales.Range / 20); fields.Err() != nil {
			return "", fields.Err()
		}
		game.Lambda1 *= game.Lambda2
		note = fmt.Sprintf("picked lambda1 = %g and lambda2 = %g, a twentieth of the payoff's spread; the answer is that regularised game's", game.Lambda1, game.Lambda2)
	}
	if game.Lambda1 == 0 && game.Regularised() && !game.Bounded() {
		return "", errors.New("--lambda1 must be positive on an unbounded domain")
	}
	return note, nil
}

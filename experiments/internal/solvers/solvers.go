// Package solvers is the league: every solver on every game, at an equal budget and with equal tuning.
package solvers

import (
	"context"
	"fmt"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Game      string `col:"game"`
	Solver    string `col:"solver"`
	Particles int    `col:"particles"`
	Dim       int    `col:"dim"`
	Budget    int    `col:"budget"`
	Trials    int    `col:"trials"`
}

type Point struct {
	Evaluations int64   `col:"evaluations"`
	Seconds     float64 `col:"seconds"`
	// Relative is the exploitability over the payoff's range, or the gap over λ2 for each variable of a player.
	Relative float64 `col:"relative_error"`
}

type Measures struct {
	Exploitability *float64 `col:"exploitability"`
	Gap            *float64 `col:"gap"`
	Point
	Tuning     string  `col:"tuning"`
	AtEdge     string  `col:"tuning_at_edge"`
	TrialsUsed int     `col:"tuning_trials"`
	Method     string  `col:"error_method"`
	Trace      []Point `col:"trace"`
}

const fourierGame = "fourier"

// gameClass is games that are ranked together.
type gameClass struct {
	name        string
	games       []string
	regularised bool
}

func gameClasses() []gameClass {
	return []gameClass{
		{name: "literature", games: games.Names(games.Literature())},
		{name: fourierGame, games: []string{fourierGame}},
		{name: "simplices", games: kit.List("blotto-smooth,nie-cyclic")},
		{name: "spheres", games: kit.List("sphere-3,sphere-4,sphere-10")},
		{name: "jumps", games: kit.List("silent-duel,silverman")},
		{name: "regularised", games: games.Names(games.Regularised()), regularised: true},
		{name: "many-variables", games: kit.List("product:16,chain:8"), regularised: true},
	}
}

// The usual budget is small enough for every entrant to be tuned in full on every game. Other games get a share
// of it that takes about as long.
const (
	usualBudget = 4_000_000
	// On a separable game one evaluation gives a point's whole field, and takes as long as dozens of pairs.
	separableShare = 20
	// On a sum over many variables, one evaluation is of all its terms.
	summedShare = 8
)

func budgetFor(game core.Game) int {
	switch {
	case core.AbilitiesOf(game.Payoff).Separable != nil:
		return usualBudget / separableShare
	case game.Regularised() && game.X.Dim() > 1:
		return usualBudget / summedShare
	}
	return usualBudget
}

// game is the same for every seed, since settings are tuned to it.
func (p Params) game() (core.Game, error) {
	// These define the random Fourier games. Changing one changes the league's games.
	const order, wavesForEachVariable, seed = 2, 12, 1
	if p.Game == fourierGame {
		return games.RandomFourier(p.Dim, order, wavesForEachVariable*p.Dim, seed)
	}
	entry, err := games.Lookup(p.Game)
	return entry.Game, err
}

const (
	dimHelp    = "the dimensions of fourier; the other games have their own, and show 1"
	budgetHelp = "payoff evaluations; 0 is %d, or 1/%d of that on a separable game, or 1/%d in many variables"
)

func Study() study.Study[Params, Measures] {
	var tunings kit.Memo[Params, solve.Tuned]
	var names []string
	for _, class := range gameClasses() {
		names = append(names, class.games...)
	}
	return study.Study[Params, Measures]{
		Name:     "solvers",
		Question: "At an equal budget and equal tuning, when is PAPAL the right solver?",
		Axes: []study.Axis{
			{Name: "game", Help: "the games", Values: names, Quick: kit.List("townsend,fourier,bump"), Choices: names},
			kit.Choice("solver", "the solvers", entrantNames()),
			kit.Number("particles", "for each player; 0 has them tuned", "0", "40", 0, 100_000),
			kit.Number("dim", dimHelp, "1,2,4,8", "1,2", 1, 16),
			kit.Number("budget", fmt.Sprintf(budgetHelp, usualBudget, separableShare, summedShare), "0", "100000", 0, 1e13),
			kit.Number("trials", "the most settings that tuning tries, for each solver and game", "80", "2", 1, 10_000),
		},
		Skip: func(p Params) bool { return p.Dim > 1 && p.Game != fourierGame },
		Resolve: func(p Params) Params {
			if game, err := p.game(); err == nil && p.Budget == 0 {
				p.Budget = budgetFor(game)
			}
			return p
		},
		Run: func(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
			c, err := newContest(p, env.Workers)
			if err != nil {
				return m, err
			}
			tuned, err := tunings.Get(p, func() (solve.Tuned, error) { return c.tune(ctx, p) })
			if err != nil {
				return m, err
			}
			m, err = c.measure(ctx, tuned.Candidate, env.Seed)
			m.Tuning, m.AtEdge, m.TrialsUsed = tuned.Label, strings.Join(tuned.AtEdge, "; "), tuned.Trials
			return m, err
		},
		Present: present,
	}
}

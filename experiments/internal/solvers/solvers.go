// Package solvers is the league: every solver on every game, at an equal budget and with equal tuning.
package solvers

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/internal/base/foreign"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Game      string `col:"game"`
	Solver    string `col:"solver"`
	Particles int    `col:"particles"`
	Dim       int    `col:"dim"`
	Budget    int    `col:"budget"`
	Trials    int    `col:"trials"`
	// Longer multiplies the budget once the settings are tuned.
	Longer int `col:"longer"`
	own.Flags
}

type Point struct {
	Evaluations int64   `col:"evaluations"`
	Seconds     float64 `col:"seconds"`
	// Relative is the exploitability over the payoff's range, the gap over λ2 for each variable of a player, or the worst b².
	Relative float64 `col:"relative_error"`
}

type Measures struct {
	Exploitability *float64 `col:"exploitability"`
	Gap            *float64 `col:"gap"`
	Point
	Tuning        string  `col:"tuning"`
	AtEdge        string  `col:"tuning_at_edge"`
	TrialsUsed    int     `col:"tuning_trials"`
	Method        string  `col:"error_method"`
	Language      string  `col:"language"` // of an entrant that is not written in Go
	TuningSeconds float64 `col:"tuning_seconds"`
	Trace         []Point `col:"trace"`
}

// The usual budget is small enough for every entrant to be tuned in full on every game. Other games get a share
// of it that takes about as long.
const (
	usualBudget = 4_000_000
	// On a separable game one evaluation gives a point's whole field, and takes as long as dozens of pairs.
	separableShare = 20
	// On a regularised game in many variables, one evaluation is of all its terms, and moves a chain in all of them.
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

// allowed is the evaluations of a reported run.
func (p Params) allowed() float64 { return float64(p.Budget) * float64(p.Longer) }

// game is the same for every seed, since settings are tuned to it.
func (p Params) game() (core.Game, error) {
	// These define the random Fourier games. Changing one changes the league's games.
	const order, wavesForEachVariable, seed = 2, 12, 1
	switch p.Game {
	case fourierGame:
		return games.RandomFourier(p.Dim, order, wavesForEachVariable*p.Dim, seed)
	case own.Name:
		return p.Build()
	}
	entry, err := games.Lookup(p.Game)
	return entry.Game, err
}

const (
	dimHelp    = "the dimensions of fourier; the other games have their own, and show 1"
	budgetHelp = "payoff evaluations; 0 is %d, or 1/%d of that on a separable game, or 1/%d in many variables"
)

const (
	leagueSeeds = 10 // give the test of ties its power
	// defaultSeeds are those of papal-solve. It has no rank, and takes as long as all the others together.
	defaultSeeds = 2
)

// seedless are the entrants that draw no random numbers. They are slow, so all seeds share one run.
var seedless = kit.List("grid-lp,grid")

func axes() []study.Axis {
	return append([]study.Axis{
		{Name: "game", Help: "any games of the catalogue", Values: leagueGames(), Quick: kit.List("townsend,fourier,bump"), Check: checkGame},
		kit.Choice("solver", "the solvers", entrantNames()),
		kit.Number("particles", "for each player; 0 has them tuned", "0", "40", 0, 100_000),
		kit.Number("dim", dimHelp, "1,2,4,8", "1,2", 1, 16),
		kit.Number("budget", fmt.Sprintf(budgetHelp, usualBudget, separableShare, summedShare), "0", "100000", 0, 1e13),
		kit.Number("trials", "the most settings that tuning tries, for each solver and game", "120", "2", 1, 10_000),
		kit.Number("longer", "factors on the budget, for runs that keep the settings which were tuned at 1", "1", "", 1, 10_000),
	}, own.Axes()...)
}

func checkGame(name string) error {
	if name == own.Name {
		return nil
	}
	_, err := games.Lookup(name)
	return err
}

func adjust(flags map[string][]string) error {
	given := own.IsGiven(flags)
	switch {
	case !given && slices.Contains(flags["game"], own.Name):
		return errors.New("--game own needs --payoff or --payoff-file")
	case given && flags["game"] != nil:
		return errors.New("give exactly one of --payoff, --payoff-file and --game")
	case given:
		flags["game"] = []string{own.Name}
	}
	_, err := own.Adjust(flags, own.IfUnbounded)
	return err
}

func Study() study.Study[Params, Measures] {
	return study.Study[Params, Measures]{
		Name:     "solvers",
		Question: "At an equal budget and equal tuning, when is PAPAL the right solver?",
		Axes:     axes(),
		Seeds:    leagueSeeds,
		Adjust:   adjust,
		Skip: func(p Params) bool {
			return p.Dim > 1 && p.Game != fourierGame || p.Longer > 1 && (p.Solver == defaultEntrant || p.Solver == exactEntrant)
		},
		Resolve: func(p Params) Params {
			if game, err := p.game(); err == nil && p.Budget == 0 {
				p.Budget = budgetFor(game)
			}
			return p
		},
		// The runs at the first budget do the tuning. The longer ones would only wait for that, so they come last.
		Cost: func(p Params) float64 {
			if p.Longer == 1 {
				return 2
			}
			return 1
		},
		Run:     new(league).run,
		Present: present,
	}
}

// league holds what the runs of one study share.
type league struct {
	contests       kit.Memo[Params, contest]
	heats, tunings kit.Memo[Params, tuned]    // the first round of tuning, and both rounds
	shared         kit.Memo[Params, Measures] // of the seedless entrants
}

func (l *league) run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	problem := Params{Game: p.Game, Dim: p.Dim, Flags: p.Flags}
	c, err := l.contests.Get(problem, func() (contest, error) { return newContest(p, env.Workers) })
	if err == nil && strings.HasSuffix(p.Solver, byQuantiles) {
		err = checkQuantiles(c.game)
	}
	if err != nil {
		return m, err
	}
	c.budget, c.workers = int64(p.Budget), env.Workers
	switch p.Solver {
	case defaultEntrant:
		if env.Seed > defaultSeeds {
			return m, fmt.Errorf("%w: %s runs on the first %d seeds", core.ErrNotApplicable, defaultEntrant, defaultSeeds)
		}
		return c.measureDefault(ctx, env.Seed)
	case exactEntrant:
		return c.measureExact(ctx, env.Seed)
	}
	if slices.Contains(seedless, p.Solver) {
		return l.shared.Get(p, func() (Measures, error) { return l.enter(ctx, c, p, 1) })
	}
	return l.enter(ctx, c, p, env.Seed)
}

// enter tunes a solver, and measures it on a seed. Only the first is also measured along the way, which is dear.
func (l *league) enter(ctx context.Context, c contest, p Params, seed uint64) (m Measures, err error) {
	defer foreign.Reserve(p.Solver)()
	short := p
	short.Longer = 1
	best, err := l.tunings.Get(short, func() (tuned, error) { return l.tune(ctx, &c, short) })
	c.budget *= int64(p.Longer)
	if err == nil && best.Trials == 0 { // it has no settings but a size, which follows the budget
		best, err = c.search(ctx, p, nil, trialErrors{})
	}
	if err != nil {
		return m, err
	}
	m, err = c.measure(ctx, best.Candidate, seed, p.Longer == 1 && seed == 1)
	m.Tuning, m.AtEdge, m.TrialsUsed, m.TuningSeconds = best.Label, strings.Join(best.AtEdge, "; "), best.Trials, best.seconds
	m.Language = foreign.Language(p.Solver)
	return m, err
}

package experiments

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

type solversParams struct {
	Game      string `col:"game"`
	Solver    string `col:"solver"`
	Particles int    `col:"particles"`
	Dim       int    `col:"dim"`
	Budget    int    `col:"budget"`
}

type solversPoint struct {
	Evaluations int64   `col:"evaluations"`
	Seconds     float64 `col:"seconds"`
	// Relative is the exploitability over the payoff's range, or the gap over λ2.
	Relative float64 `col:"relative_error"`
}

type solversMeasures struct {
	Exploitability *float64 `col:"exploitability"`
	Gap            *float64 `col:"gap"`
	solversPoint
	Tuning string         `col:"tuning"`
	Trace  []solversPoint `col:"trace"`
}

const (
	fourierGame = "fourier"
	// separableShare divides the budget on a separable game, where one evaluation gives a
	// point's whole field and takes as long as dozens of pairs.
	separableShare = 20
)

// The default counts other than the first are run on one game of each kind.
var (
	sweptParticles = []int{50, 800}
	sweptGames     = []string{"townsend", "bump"}
)

func solversStudy() study.Study[solversParams, solversMeasures] {
	var tuned tuner[solversParams, int]
	names := slices.Concat(games.Names(games.Literature()), []string{fourierGame}, games.Names(games.Regularised()))
	return study.Study[solversParams, solversMeasures]{
		Name:     "solvers",
		Question: "At an equal budget and equal tuning, when is PAPAL the right solver?",
		Axes: []study.Axis{
			{Name: "game", Help: "the games", Values: names, Quick: list("townsend,fourier,bump"), Choices: names},
			choice("solver", "the solvers", entrantNames()),
			number("particles", "for each player; 50 and 800 run on townsend and bump only", "200,50,800", "40", 2,
				100_000),
			number("dim", "the dimensions of fourier; the other games have 1", "1,2,4,8", "1,2", 1, 16),
			number("budget", fmt.Sprintf("payoff evaluations; a separable game gets 1/%d", separableShare), "48000000",
				"400000", 1e5, 1e13),
		},
		Skip: func(p solversParams) bool {
			return p.Dim > 1 && p.Game != fourierGame ||
				slices.Contains(sweptParticles, p.Particles) && !slices.Contains(sweptGames, p.Game)
		},
		Cost: func(p solversParams) float64 { return float64(p.Dim + 1) },
		Run: func(ctx context.Context, p solversParams, env study.Env) (m solversMeasures, err error) {
			trial, err := newContest(p, study.Env{Seed: tuningSeed, Workers: env.Workers})
			if err != nil {
				return m, err
			}
			choice, err := tuned.best(ctx, p, indices(len(trial.candidates)),
				func(i int) (float64, error) { return trial.try(ctx, i) })
			if err != nil {
				return m, err
			}
			reported, err := newContest(p, env)
			if err != nil {
				return m, err
			}
			return reported.measure(ctx, choice)
		},
		Present: presentSolvers,
	}
}

// contest is one solver on one game.
type contest struct {
	game       core.Game
	options    core.Options
	scale      float64 // of the error
	candidates []solve.Candidate
}

func newContest(p solversParams, env study.Env) (*contest, error) {
	entry, err := games.Lookup(p.Game)
	if p.Game == fourierGame { // each seed has a game of its own, and so has the tuning
		entry.Game, err = games.RandomFourier(p.Dim, 2, 12*p.Dim, env.Seed)
	}
	if err != nil {
		return nil, err
	}
	c := &contest{
		game:    entry.Game,
		scale:   entry.Game.Lambda2,
		options: core.Options{Seed: env.Seed, Workers: env.Workers, MaxEvaluations: int64(p.Budget)},
	}
	if _, separable := c.game.Payoff.(core.Separable); separable {
		c.options.MaxEvaluations /= separableShare
	}
	c.candidates, err = candidatesOf(p.Solver, c.game, p.Particles, c.options.MaxEvaluations)
	if err != nil {
		return nil, err
	}
	if !c.game.Regularised() {
		c.scale, err = metrics.Range(c.game, env.Workers)
	}
	return c, err
}

// estimate is the gap of the best responses to the clouds, which every solver has, or
// a quick exploitability.
func (c *contest) estimate(ctx context.Context, answer core.Answer) (float64, error) {
	if !c.game.Regularised() {
		return metrics.Meter{Workers: c.options.Workers}.QuickExploitability(ctx, c.game, answer.X, answer.Y)
	}
	smooth, err := metrics.Smooth(ctx, c.game, answer.X, answer.Y, c.options.Workers)
	if err != nil {
		return 0, err
	}
	gap, err := metrics.Gap(c.game, smooth, c.options.Workers)
	return gap.Value, err
}

func (c *contest) try(ctx context.Context, choice int) (float64, error) {
	result, err := c.candidates[choice].Solver.Solve(ctx, c.candidates[choice].Game, c.options)
	if err != nil {
		return 0, err
	}
	return c.estimate(ctx, result.Answer)
}

// exact is the relative error below which float64 cannot tell two answers apart.
const exact = 1e-12

func (c *contest) measure(ctx context.Context, choice int) (m solversMeasures, err error) {
	point := func(progress core.Progress, value float64) solversPoint {
		return solversPoint{progress.Evaluations, progress.Elapsed.Seconds(), math.Max(value/c.scale, exact)}
	}
	options, checkpoints := c.options, doubling{float64(c.options.MaxEvaluations) / 64}
	options.Observer = func(it core.Iterate) error {
		if it.Evaluations >= options.MaxEvaluations || !checkpoints.due(float64(it.Evaluations)) {
			return nil
		}
		value, err := c.estimate(ctx, it.Answer())
		m.Trace = append(m.Trace, point(it.Progress, value))
		return err
	}
	result, err := c.candidates[choice].Solver.Solve(ctx, c.candidates[choice].Game, options)
	if err != nil {
		return m, err
	}
	var value float64
	if c.game.Regularised() {
		value, err = c.estimate(ctx, result.Answer)
		m.Gap = &value
	} else {
		var bracket metrics.Bracket
		bracket, err = metrics.Exploit(c.game, result.X, result.Y, options.Workers)
		value, m.Exploitability = bracket.Exploitability(), &value
	}
	m.solversPoint = point(result.Progress, value)
	m.Tuning = c.candidates[choice].Label
	m.Trace = append(m.Trace, m.solversPoint)
	return m, err
}

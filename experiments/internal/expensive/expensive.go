// Package expensive measures the error that a few thousand evaluations of a payoff can buy, with a fit and without.
package expensive

import (
	"context"
	"time"

	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Game   string `col:"game"`
	Draw   int    `col:"draw"`
	Method string `col:"method"`
	Budget int    `col:"budget"`
	Trials int    `col:"trials"`
}

type Measures struct {
	// Error is the exploitability over the payoff's range, or the worst squared bias. Stated is what the solve said of the first,
	// plus two standard errors.
	Error       float64  `col:"true_error"`
	Stated      *float64 `col:"stated_error"`
	Verdict     string   `col:"verdict"`
	Evaluations int64    `col:"evaluations"`
	Settings    string   `col:"settings"`
	Seconds     float64  `col:"seconds"`
}

// Each method gets the budgets at which it has something to show.
const (
	usualForPayoff, usualForField, mostForFit = 2000, 8000, 32_000 // the last is for noise and kinks
	tunedForAid                               = 512_000            // at which descent-ascent gets the settings that it has on a fitted field
	mostUnregularised                         = 128_000
)

// aidedGame is the one on which descent-ascent gets a fitted field too. It is where the solver matters most.
const aidedGame = "coupled-8"

func Study() study.Study[Params, Measures] {
	names := kindNames()
	return study.Study[Params, Measures]{
		Name:     "expensive",
		Question: "When each evaluation of the payoff is dear, how much does a fit save?",
		Axes: []study.Axis{
			{Name: "game", Help: "the kinds of game, with their variables a player", Values: names, Quick: kit.List("kinked-2"), Choices: names},
			kit.Number("draw", "which random games of each kind", "1", "", 1, 1e6),
			kit.Choice("method", "fitted is papal solve with --max-pairs", []string{onGrid, "l-da", "mfl-ag", "papal", byDefault, aided}),
			kit.Number("budget", "evaluations of the payoff", "500,2000,8000,32000,128000,512000,2048000", "200", 200, 1e9),
			kit.Number("trials", "the most settings that tuning tries, for each solver, game and budget", "20", "2", 1, 10_000),
		},
		Skip:    Params.isLeftOut,
		Run:     new(lab).run,
		Present: present,
	}
}

func (p Params) isLeftOut() bool {
	k := kindNamed(p.Game)
	switch {
	case p.Method == aided:
		return k.name != aidedGame || p.Budget != usualForField
	case p.Method == byDefault && k.isRegularised():
		isHard := k.noise > 0 || k.name == "kinked-8"
		most := usualForPayoff
		if isHard {
			most = mostForFit
		} else if k.name == aidedGame {
			most = usualForField
		}
		return p.Budget < usualForPayoff || p.Budget > most
	case p.Method == byDefault:
		return p.Budget > usualForPayoff && k.noise == 0 || p.Budget > mostForFit
	case k.isRegularised():
		return p.Method == onGrid || p.Budget < usualForField
	}
	return p.Budget > mostUnregularised || p.Method == "mfl-ag"
}

// lab holds what the runs share.
type lab struct {
	judges  kit.Memo[Params, judge]
	tunings kit.Memo[Params, tuned]
}

func (l *lab) run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	j, err := l.judges.Get(Params{Game: p.Game, Draw: p.Draw}, func() (judge, error) { return newJudge(kindNamed(p.Game), p.Draw) })
	if err != nil {
		return m, err
	}
	started := time.Now()
	switch p.Method {
	case onGrid:
		m, err = j.onGrid(ctx, p.Budget, env.Seed)
	case byDefault:
		m, err = j.byDefault(ctx, p.Budget, env.Seed)
	default:
		return l.bySolver(ctx, j, p, env.Seed)
	}
	m.Seconds = time.Since(started).Seconds()
	return m, err
}

func (l *lab) bySolver(ctx context.Context, j judge, p Params, seed uint64) (m Measures, err error) {
	terms := p
	if p.Method == aided {
		terms.Method, terms.Budget = "l-da", tunedForAid
	}
	t, err := l.tunings.Get(terms, func() (tuned, error) { return j.tune(ctx, terms) })
	if err == nil && p.Method == aided {
		t.solver, err = t.withAid(p.Budget)
	}
	if err != nil {
		return m, err
	}
	result, err := j.within(ctx, t, p.Budget, seed)
	if err != nil {
		return m, err
	}
	m = Measures{Evaluations: result.Evaluations, Settings: t.label, Seconds: result.Elapsed.Seconds()}
	m.Error, err = j.errorOf(ctx, result.Answer, false)
	return m, err
}

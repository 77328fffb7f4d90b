package remote

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/solve"
)

// averaged is the aid of a time average. Our own Langevin solvers have it too.
var averaged = solve.Setting[bool]{Name: "average", Help: "return the mean of the answers over time, and not the last"}

// registerSolver gives the client's function the aids of our solvers that need no change to its code: the average, and on a
// regularised game the tables and the thinning of a history.
func (c *Client) registerSolver(e Entrant) error {
	const usualParticles = 100
	method := solve.Method{
		Name:     e.Name,
		About:    "the client's own",
		Settings: []solve.AnySetting{solve.Particles, averaged, solve.Recency, solve.HistoryBudget, solve.Tables},
	}
	var dials []solve.Dial
	var settings []solve.Setting[float64]
	for _, number := range e.Settings {
		if !(number.Value > 0) || math.IsInf(number.Value, 1) {
			return fmt.Errorf("the setting %s of %s is %v; it must be positive", number.Name, e.Name, number.Value)
		}
		// Its name must not be that of a setting or a flag of ours.
		name := "own-" + strings.ToLower(strings.ReplaceAll(number.Name, "_", "-"))
		setting := solve.Setting[float64]{Name: name, Default: number.Value}
		if number.Whole {
			setting.Min, setting.Max = 1, math.MaxInt32
		}
		settings, method.Settings = append(settings, setting), append(method.Settings, setting)
		dials = append(dials, setting.Dial(max(number.Value/2, setting.Min), number.Value, 2*number.Value))
	}
	method.Tuning = func(s *solve.Setup) []solve.Dial {
		aids := []solve.Dial{averaged.Dial(true), solve.Recency.Dial(0.5, 2, 8)}
		if s.Game.Regularised() {
			aids = append(aids, solve.HistoryBudget.Dial(128, 256, 512), solve.Tables.Dial(true))
		}
		return slices.Concat(dials, aids)
	}
	method.New = func(s *solve.Setup) (core.Solver, error) {
		solver := clientSolver{client: c, name: e.Name, particles: solve.Particles.Propose(s, usualParticles), settings: slices.Clone(e.Settings)}
		solver.averages, solver.recency = averaged.Get(s), solve.Recency.Get(s)
		solver.memory = runs.Memory{Budget: solve.HistoryBudget.Get(s), Tables: solve.Tables.Get(s)}
		for i, setting := range settings {
			solver.settings[i].Value = setting.Get(s)
		}
		return solver, nil
	}
	return solve.Register(method)
}

// clientSolver is the client's function, with its settings. Each answer that the function gives is a step.
type clientSolver struct {
	client    *Client
	name      string
	particles int
	memory    runs.Memory
	settings  []Number
	averages  bool
	recency   float64
}

// hosted is a run of a clientSolver.
type hosted struct {
	clientSolver
	host      Host
	talk      *conversation
	budget    int64
	key       kernel.Key
	last      [2]cloud.Cloud
	average   [2]*cloud.Average
	freeSteps int // in a row that have evaluated nothing
}

// Solve implements core.Solver.
func (s clientSolver) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	run, err := core.NewRun(game, options)
	if err != nil {
		return core.Result{}, err
	}
	h := &hosted{clientSolver: s, budget: options.MaxEvaluations, key: kernel.Key(options.Seed).Named("client")}
	h.host = Host{Fields: run.Fields}
	if game.Regularised() {
		h.host.Field = h.throughHistories(run)
	}
	const seeds = 1 << 52 // JSON holds these exactly
	first := opening{Entrant: s.name, Seed: uint64(h.key) % seeds, Game: new(Describe(game)), Budget: h.budget, Settings: s.settings}
	for p := range h.last {
		h.last[p] = priorOf(game, core.Player(p)).Sample(s.particles, uint64(h.key.With(p)))
		first.Clouds = append(first.Clouds, Shape{s.particles, h.last[p].Dim, false})
	}
	h.talk, err = s.client.converse(first, h.last[core.X].Points, h.last[core.Y].Points)
	defer h.talk.close()
	return run.Loop(ctx, func(t int) (core.Stop, error) {
		if err != nil {
			return "", err
		}
		return h.step(ctx, t)
	}, h.answer)
}

// throughHistories computes fields as our Langevin descent-ascent does, so that both pay the same for them.
func (h *hosted) throughHistories(run *core.Run) func(core.Player, cloud.Cloud) *core.Field {
	var histories [2]*core.History
	for p := range histories {
		config := h.memory.History(run.Game(), h.particles, 1)
		config.Seed = uint64(h.key.With(2 + p))
		histories[p] = run.NewHistory(core.Player(p), config)
	}
	return func(p core.Player, opponent cloud.Cloud) *core.Field { return histories[p].Add(opponent, 1) }
}

// step serves the function's calls up to its next answer.
func (h *hosted) step(ctx context.Context, t int) (core.Stop, error) {
	const mostFreeSteps = 1000 // a function that evaluates nothing would never reach its budget
	began := h.host.Evaluations()
	if t > 1 {
		if err := h.talk.resume(began); err != nil {
			return "", err
		}
	}
	for h.talk.call.Call != answerCall {
		if h.talk.isOver {
			return core.StopSteps, nil
		}
		if h.budget > 0 && h.host.Evaluations() > 2*h.budget { // the answer that it works on would not count
			return core.StopBudget, nil
		}
		results, err := h.host.Serve(h.talk.call, h.talk.clouds)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return "", err
		}
		if err := h.talk.resume(h.host.Evaluations(), results...); err != nil {
			return "", err
		}
	}
	if err := h.record(t); err != nil {
		return "", err
	}
	h.freeSteps++
	if h.host.Evaluations() > began {
		h.freeSteps = 0
	}
	if h.freeSteps == mostFreeSteps {
		return core.StopStalled, nil
	}
	return "", nil
}

// record takes the function's answer, and gives step t a weight of about t^r in the average.
func (h *hosted) record(t int) (err error) {
	const atoms = 4096 // as in our own averages
	h.last, err = h.host.strategies(h.talk.clouds, core.X)
	if err != nil || !h.averages {
		return err
	}
	for p, strategy := range h.last {
		if h.average[p] == nil {
			h.average[p] = cloud.NewAverage(max(atoms, strategy.Len()), uint64(h.key.With(4+p)))
		}
		h.average[p].Add(strategy, (h.recency+1)/(float64(t)+h.recency))
	}
	return nil
}

func (h *hosted) answer() core.Answer {
	if h.average[core.X] == nil {
		return core.Answer{X: h.last[core.X], Y: h.last[core.Y]}
	}
	return core.Answer{X: h.average[core.X].Cloud(), Y: h.average[core.Y].Cloud()}
}

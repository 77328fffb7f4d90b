package solve

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/metrics"
)

var firstShare = Setting[float64]{Name: "coarse-share", Default: 0.1, Min: 0.005, Max: 0.9,
	Help: "the share of the budget that is spent before refinement"}

// Refined is the solver followed by refinement, for a comparison at a budget of evaluations. It runs the plan that [Solve] would
// with a budget. All stages share that budget, and they use no proofs, since their work is not counted.
func (m Method) Refined() Method {
	tolerance := oracleTolerance
	tolerance.Min, tolerance.Max = 1e-14, 0.01 // tuning stays between rounding and no refinement at all
	return Method{
		Name:     m.Name + "-refined",
		Solves:   Unregularised,
		Settings: slices.Concat(m.Settings, []AnySetting{firstShare, tolerance}),
		New: func(s *Setup) (core.Solver, error) {
			s.Refine = true
			first, err := m.New(s)
			built := Method{Name: m.Name, New: func(*Setup) (core.Solver, error) { return first, nil }}
			return planned{built, firstShare.Get(s), tolerance.Get(s)}, err
		},
		Tuning: func(*Setup) []Dial {
			return []Dial{tolerance.Dial(1e-10, 1e-8, 1e-6), firstShare.Dial(0.05, 0.1, 0.2), HistoryBudget.Dial(64, 128, 256)}
		},
	}
}

// planned is a solver that runs the plan, and judges nothing.
type planned struct {
	first                 Method
	firstShare, tolerance float64
}

// contest is the terms of a plan that is run in a comparison.
type contest struct {
	budget    int64   // of all stages together
	tolerance float64 // of the finishing methods, as a share of the payoff's range
	observer  func(core.Iterate) error
}

func (c *contest) isOver(spent core.Progress) bool { return c != nil && spent.Evaluations >= c.budget }

func (c *contest) observe(it core.Iterate) error {
	if c.observer == nil {
		return nil
	}
	return c.observer(it)
}

// Solve implements core.Solver.
func (p planned) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	game.Ledger = limits.New(time.Now(), 0, 0)
	j := &job{ledger: game.Ledger, method: p.first, meter: metrics.Meter{Workers: options.Workers}}
	j.contest = &contest{budget: max(1, options.MaxEvaluations), tolerance: p.tolerance, observer: options.Observer}
	j.options = Options{Seed: options.Seed, Refine: new(true), MaxEvaluations: max(1, int64(p.firstShare*float64(options.MaxEvaluations)))}
	if err := j.learn(ctx, game); err != nil {
		return core.Result{}, err
	}
	l := &loop{job: j, share: 1}
	if err := cmp.Or(l.solve(ctx), l.failure); err != nil {
		return core.Result{}, err
	}
	l.scatterIfEmpty()
	result := l.leading().Result
	result.Evaluations, result.Elapsed = l.spent.Evaluations, l.spent.Elapsed
	return result, ctx.Err()
}

package solve

import (
	"cmp"
	"context"
	"slices"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/metrics"
)

// startingAtoms of a cloud show refinement where to begin. It checks that its result beats them, and doing
// that for the whole cloud would take longer than the rest.
const startingAtoms = 512

// secondStage runs a refinement. Its observer and its result count the work of both stages.
func secondStage(coarse core.Result, options core.Options, refine func(core.Options) (core.Result, error)) (core.Result, error) {
	addCoarse := func(progress *core.Progress) {
		progress.Evaluations += coarse.Evaluations
		progress.Elapsed += coarse.Elapsed
	}
	if observe := options.Observer; observe != nil {
		options.Observer = func(it core.Iterate) error {
			addCoarse(&it.Progress)
			return observe(it)
		}
	}
	refined, err := refine(options)
	if err != nil && refined.Stop != core.StopCancelled {
		return core.Result{}, err
	}
	addCoarse(&refined.Progress)
	refined.Steps, refined.Gibbs, refined.Forms = coarse.Steps, cmp.Or(refined.Gibbs, coarse.Gibbs), coarse.Forms
	return refined, nil
}

// refine is the second stage of an unregularised solve.
func (s *Setup) refine(ctx context.Context, oracle baselines.DoubleOracle, coarse core.Result, options core.Options) (core.Result, error) {
	atoms := s.affordable(startingAtoms, 0)
	given := core.Answer{X: coarse.X.Thin(atoms, 1), Y: coarse.Y.Thin(atoms, 1)}
	return secondStage(coarse, options, func(options core.Options) (core.Result, error) {
		refined, err := oracle.Refine(ctx, s.Game, given, options)
		return refined.Result, err
	})
}

// refineOnGrids is the second stage of a regularised solve. If the grids do not settle, the first stage's answer stands.
func (j *job) refineOnGrids(ctx context.Context, coarse core.Result, options core.Options) (core.Result, error) {
	const fewestParticles = 4096 // as in PAPAL's own average
	densities := coarse.Gibbs
	if densities == nil {
		var err error
		densities, err = metrics.Smooth(ctx, j.game, coarse.X, coarse.Y, j.meter.Workers)
		if err != nil {
			return coarse, unlessEnded(ctx, err)
		}
	}
	options.MaxEvaluations = j.maxEvaluations
	grid := baselines.Grid{Particles: max(fewestParticles, Particles.Get(j.setup))}
	refined, err := secondStage(coarse, options, func(options core.Options) (core.Result, error) {
		return grid.Refine(ctx, j.game, densities, options)
	})
	if err == nil && !settled(refined.Stop) {
		refined.Answer = coarse.Answer
	}
	return refined, err
}

var firstShare = Setting[float64]{Name: "coarse-share", Default: 0.1, Min: 0.005, Max: 0.9,
	Help: "the share of the budget that is spent before refinement"}

// Refined is the solver followed by refinement, as [Solve] runs it, for a comparison at a budget of evaluations.
// The two stages share the budget, and refinement uses no proofs, since their work is not counted.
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
			return twoStages{s, first}, err
		},
		Tuning: func(*Setup) []Dial {
			return []Dial{tolerance.Dial(1e-10, 1e-8, 1e-6), firstShare.Dial(0.05, 0.1, 0.2), HistoryBudget.Dial(64, 128, 256)}
		},
	}
}

type twoStages struct {
	setup *Setup
	first core.Solver
}

func (t twoStages) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	budget := options.MaxEvaluations
	options.MaxEvaluations = max(1, int64(firstShare.Get(t.setup)*float64(budget)))
	coarse, err := t.first.Solve(ctx, game, options)
	if err != nil || coarse.Evaluations >= budget {
		return coarse, err
	}
	options.MaxEvaluations = budget - coarse.Evaluations
	oracle := baselines.DoubleOracle{Tolerance: oracleTolerance.Get(t.setup), NoProofs: true, Thrifty: true}
	refined, err := t.setup.refine(ctx, oracle, coarse, options)
	return refined, cmp.Or(err, ctx.Err())
}

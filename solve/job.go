package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/base/sizes"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/fitted"
	"github.com/papal-go/papal/metrics"
)

// job is a game and its options, checked, with what is known of them before any stage runs.
type job struct {
	*facts.Facts
	ledger  *limits.Ledger
	options Options // as given
	method  Method
	chosen  Setup // with the user's settings alone
	meter   metrics.Meter
	// modelWorkers serve a payoff that stands in for the game's, whose pairs no cap counts.
	modelWorkers int
	sizes        sizes.Solve
	contest      *contest // nil outside a comparison

	refines       bool // finishing methods follow the solver's full run
	pickedLambdas bool
	price         float64 // of an evaluation, in nanoseconds
	noise         float64 // of the payoff, from call to call
	reach         float64 // about the pairs that the limits allow
	isScarce      bool    // they may be too tight for a whole solve
	// mostEvaluations, if positive, bounds each default budget.
	mostEvaluations int64
	isStandIn       bool // its payoff is a model of another's

	notes []string
	tell  func(note string) // may be nil
}

// newJob checks the options and finds the facts. The game must have a ledger.
func newJob(ctx context.Context, game core.Game, options Options) (*job, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	method, err := LookupMethod(cmp.Or(options.Solver, papal.Name))
	if err != nil {
		return nil, fmt.Errorf("`solver`: %w", err)
	}
	options.Start, err = checkedStart(game, options.Start)
	if err != nil {
		return nil, err
	}
	hasLambdas := *cmp.Or(options.Lambda1, &game.Lambda1) > 0 || *cmp.Or(options.Lambda2, &game.Lambda2) > 0
	if options.Local && !hasLambdas && !game.Bounded() && method.cools {
		method = adamSwarm
	}
	modelWorkers := parallel.Workers(options.Workers)
	if options.MaxPairs > 0 { // where the cap falls must not depend on which worker asks first
		options.Workers = 1
	}
	j := &job{ledger: game.Ledger, options: options, method: method, meter: metrics.Meter{Workers: parallel.Workers(options.Workers)}}
	j.modelWorkers = modelWorkers
	j.chosen = Setup{Game: game, workers: j.meter.Workers, hasLength: options.TimeLimit > 0 || options.MaxEvaluations > 0}
	if game.Legend != nil {
		j.notes = slices.Clone(game.Legend.Notes)
	}
	unused, err := j.chosen.choose(method, options.Settings)
	if err != nil {
		return nil, err
	}
	if unused != nil {
		j.note("%v", unused)
	}
	facts.Price(ctx, game)
	picked, err := options.regularise(ctx, &game, method)
	if err := cmp.Or(err, game.Validate(), method.applies(game)); err != nil {
		return nil, err
	}
	if picked != "" {
		j.pickedLambdas = true
		j.note("%s", picked)
	}
	if err := j.learn(ctx, game); err != nil {
		return nil, err
	}
	j.noise, err = facts.Noise(ctx, game, core.Answer{})
	if j.noise > 0 {
		j.note("%s", noiseNote(j.noise))
	}
	if err == nil && options.Evaluations != "" && j.whyFit() == "" && j.whyFitField() == "" {
		err = errors.New("`evaluations` keeps the pairs of a fitted model. That needs a function in up to four bounded, " +
			"continuous variables a player, or up to 32 if it is regularised, limits that allow a few hundred pairs, and no choice of solver or settings")
	}
	if FitField.Given(&j.chosen) && !fitted.SuitsField(game) {
		err = errors.New("`fit-field` needs a regularised game without jumps, in up to 32 continuous variables a player")
	}
	return j, err
}

// learn finds a game's facts, and makes the choices that follow from them.
func (j *job) learn(ctx context.Context, game core.Game) (err error) {
	j.Facts, err = facts.Of(ctx, game)
	if err != nil {
		return err
	}
	asked, refinable := j.options.Refine, j.Searchable() || j.FitsGrids()
	if asked != nil && *asked && !refinable {
		j.note("`refine` needs an unregularised game on bounded domains, or a regularised one without jumps in up to two continuous variables a player")
	}
	j.refines = refinable && *cmp.Or(asked, new(j.method.cools && j.Searchable()))
	j.sizes = sizes.For(j.hardestFreedom()).Solve
	j.chosen.Game, j.chosen.Refine, j.chosen.coupledVariables = game, j.refines, j.Coupled()
	if Joint.Get(&j.chosen) && game.Regularised() {
		j.chosen.coupledVariables = largerDim(game)
	}
	if j.ByTerms() {
		j.chosen.variablesByTerms = largerDim(game)
	}
	j.weighCost()
	return nil
}

// hardestFreedom is the most free variables of a player, in the game or in any of the summands that it is solved as.
func (j *job) hardestFreedom() (most int) {
	if !j.splits() {
		return max(j.Game.X.Freedom(), j.Game.Y.Freedom())
	}
	for _, summand := range j.Summands {
		most = max(most, len(summand.Coordinates[core.X]), len(summand.Coordinates[core.Y]))
	}
	return most
}

// weighCost sets the price that turns seconds into evaluations, and the slowdown that shrinks the solver's sizes.
func (j *job) weighCost() {
	const (
		termPrice                = 8         // nanoseconds, for one short term of a formula between a pair and a point of a table
		usualPairs               = 1e9       // about what the usual sizes take
		fewestPairs, fewestCalls = 5e6, 3000 // of a full run at the smallest sizes
		ampleCap                 = 2e8       // a smaller cap may cut the finishing methods short
	)
	cost, can := j.ledger.Cost, core.AbilitiesOf(j.Game.Payoff)
	j.price, j.reach = cost.Pair, j.ledger.Reach()
	isSlow := cost.Pair >= facts.SlowPair && j.reach < fewestPairs || j.ledger.Calls() < fewestCalls
	j.isScarce = isSlow || j.ledger.Capped() && j.options.MaxPairs < ampleCap
	switch {
	case j.Formula != nil && j.chosen.variablesByTerms > mostCheapDim:
		j.price = termPrice * float64(len(j.Formula.Terms(core.X))+len(j.Formula.Terms(core.Y))) / 2
	case j.Formula != nil:
		j.price = can.Priced.Nanoseconds()
		if j.isLoop() && !Batch.Given(&j.chosen) {
			j.chosen.slowdown = j.price / facts.UsualPair
		}
	case cost.Pair >= facts.SlowPair && (cost.Timed || can.Blockwise != nil):
		j.chosen.slowdown = cost.Pair / facts.UsualPair
	}
	if j.ledger.Capped() && can.Separable == nil {
		j.chosen.slowdown = max(j.chosen.slowdown, usualPairs/float64(j.options.MaxPairs))
	}
	if cost.Timed {
		j.note("the payoff was timed at %v, which sets the sizes and the budget; "+
			"to have the same ones on every machine, state its cost (in Go, as a core.Priced)", cost)
	}
}

// isOpen reports that the user has left the choice of method to the plan. A budget of evaluations is meant for PAPAL's full run,
// and so is any of its settings but the particles.
func (j *job) isOpen() bool {
	return j.method.cools && *cmp.Or(j.options.Refine, new(true)) && j.givenForSolver() == nil
}

// givenForSolver names the options that ask for the solver's full run.
func (j *job) givenForSolver() (names []string) {
	for _, name := range slices.Sorted(maps.Keys(j.chosen.values)) {
		if name != Particles.Name && name != FitField.Name && (name != Batch.Name || !j.Large()) {
			names = append(names, "`"+name+"`")
		}
	}
	if j.options.MaxEvaluations > 0 {
		names = append(names, "`max-evaluations`")
	}
	return names
}

func (j *job) note(format string, args ...any) {
	note := fmt.Sprintf(format, args...)
	if slices.Contains(j.notes, note) {
		return
	}
	j.notes = append(j.notes, note)
	if j.tell != nil {
		j.tell(note)
	}
}

func largerDim(game core.Game) int { return max(game.X.Dim(), game.Y.Dim()) }

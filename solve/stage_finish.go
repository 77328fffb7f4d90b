package solve

import (
	"cmp"
	"context"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/game/finish"
)

// board is the work of some finishing methods in a row, and the candidate that they started from.
type board struct {
	*finish.Refinement
	from  candidate
	given core.Answer // its strategies, thinned
	spent int64       // evaluations, by all of those methods
}

// finishing makes a stage of a method that finishes an unregularised game.
func finishing(method finish.Method) stage {
	return stage{
		name:     method.Name,
		advice:   method.Advice,
		polishes: slices.ContainsFunc(finish.SecondOrder, func(m finish.Method) bool { return m.Name == method.Name }),
		why: func(j *job) string {
			if !j.Searchable() {
				return ""
			}
			return method.Why(j.Facts)
		},
		run: func(ctx context.Context, t *turn) (candidate, error) { return t.finish(ctx, method) },
	}
}

// onWholeNumbers keeps a stage for games in which every coordinate is whole. Their gradients tell PAPAL little.
func onWholeNumbers(s stage) stage {
	s.why = func(j *job) string {
		isWhole := j.Game.X.Wholes() == j.Game.X.Dim() && j.Game.Y.Wholes() == j.Game.Y.Dim()
		return because(j.Searchable() && isWhole, "both players pick whole numbers, so best responses can build up the matrix game")
	}
	return s
}

// onManySides keeps a stage for polytopes whose sides are short. Newton's method moves an atom along one side at a time, so it crawls there.
func onManySides(s stage) stage {
	const sidesForEachCoordinate = 10 // with so many, a side is shorter than one of Newton's longer moves
	hasMany := func(domain cloud.Domain) bool { return len(domain.Ties()) > sidesForEachCoordinate*domain.Dim() }
	s.why = func(j *job) string {
		const why = "a domain has many short sides, whose corners best responses reach at once"
		return because(j.Searchable() && (hasMany(j.Game.X) || hasMany(j.Game.Y)), why)
	}
	run := s.run
	s.run = func(ctx context.Context, t *turn) (candidate, error) {
		const spare = 100 // so far within the tolerance, the last digits are not worth a full run of PAPAL
		found, err := run(ctx, t)
		found.settled = found.settled || err == nil && found.X.Len() > 0 && spare*found.estimate <= t.aim.tolerance
		return found, err
	}
	return s
}

func (t *turn) finish(ctx context.Context, method finish.Method) (candidate, error) {
	config := finish.Config{Polish: true}
	options := core.Options{Seed: t.options.Seed, Workers: t.meter.Workers}
	const spare = 8 // simplifying takes the rest of the tolerance
	if payoffRange := *cmp.Or(t.aim.payoffRange, new(0.0)); payoffRange > 0 {
		config.Tolerance = max(t.options.Tolerance/spare, noiseReach*t.noise) / payoffRange
	}
	if t.contest != nil { // the work of a proof is not counted, so there are none
		config = finish.Config{Polish: true, Tolerance: t.contest.tolerance, NoProofs: true, Thrifty: true}
		options.MaxEvaluations = t.contest.budget - t.spent.Evaluations
	} else if t.options.TimeLimit == 0 && (t.options.Tolerance == 0 || config.Tolerance == 0) {
		options.MaxEvaluations = t.refiningBudget()
	}
	b, err := t.boardWith(config)
	if err != nil {
		return candidate{}, err
	}
	t.watch.latest.Stage, t.watch.given = refinement, b.given
	options.Observer = t.watch.observer(ctx, checkpoints.Schedule{Next: 1, Growth: checkpointGrowth}, false)
	result, err := b.Run(ctx, options, method)
	if err != nil && result.Stop != core.StopCancelled {
		return candidate{}, err
	}
	b.spent += result.Evaluations
	found := t.start.followedBy(result)
	found.estimate, found.settled, found.board = b.Bracket().Width(), result.Stop == core.StopTolerance, b
	switch author := b.Author(); {
	case author != nil:
		found.by, found.advice = author.Name, author.Advice
	case found.settled && b.from.X.Len() > 0:
		found.by, found.advice = b.from.by, b.from.advice
	default: // the strategies are only a thinner copy of those that it was given
		found.Answer = core.Answer{}
	}
	return found, nil
}

// refiningBudget is what the methods before have left of the default budget, which they share.
func (t *turn) refiningBudget() int64 {
	const leastPart = 8 // a method gets one part in so many, however much the others have spent
	budget := t.budget(t.sizes.RefiningSeconds)
	if t.board == nil {
		return budget
	}
	return max(budget-t.board.spent, budget/leastPart, 1)
}

// boardWith goes on with the last method's board, or else starts one from the leading answer.
func (t *turn) boardWith(config finish.Config) (_ *board, err error) {
	// So many atoms of a cloud show a method where to begin. It checks that its result beats them, and doing
	// that for the whole cloud would take longer than the rest.
	const startingAtoms = 512
	if t.board != nil {
		return t.board, nil
	}
	b := &board{from: t.start, given: thinned(t.start.Answer, t.chosen.affordable(startingAtoms, 0))}
	if b.given.X.Len() == 0 {
		b.given = t.scattered()
	}
	b.Refinement, err = finish.From(t.Facts, b.given, config, t.options.Seed)
	return b, err
}

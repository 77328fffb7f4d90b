package solve

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/game/formula"
)

// summands solves a sum of independent games one by one. Any coupling of their equilibria is an equilibrium of the sum.
func summands() stage {
	return stage{
		name:    "independent-games",
		advice:  "solve the summands one by one, to see which falls short",
		reduces: true,
		run:     solveSummands,
		why: func(j *job) string {
			return because(j.splits(), fmt.Sprintf("the payoff is a sum of %d independent games, which are solved one at a time", len(j.Summands)))
		},
	}
}

// splits reports a sum whose answer is to be refined. A rival's own answer is to the game as it stands.
func (j *job) splits() bool { return j.refines && j.Summands != nil && j.contest == nil }

func solveSummands(ctx context.Context, t *turn) (candidate, error) {
	if !t.ledger.Allows(len(t.Summands)) {
		return candidate{}, ctx.Err()
	}
	started := time.Now()
	loops := make([]*loop, len(t.Summands))
	var begun atomic.Int64
	var telling sync.Mutex
	t.watch.latest.Stage = "independent games"
	err := parallel.Try(t.meter.Workers, len(loops), func(i, _ int) (err error) {
		waiting := len(loops) - int(begun.Add(1))
		ledger := t.ledger.Part(1/float64(1+waiting/t.meter.Workers), 1/float64(1+waiting))
		loops[i], err = t.solveSummand(ctx, t.Summands[i], ledger)
		t.ledger.Take(int(ledger.Pairs()))
		if err != nil {
			return t.inWholeGame(err, t.Summands[i])
		}
		telling.Lock()
		defer telling.Unlock()
		t.watch.latest.Steps++
		t.watch.latest.Evaluations += loops[i].spent.Evaluations
		t.watch.latest.Elapsed = time.Since(started)
		t.watch.record(core.Progress{}, core.Answer{})
		return nil
	})
	if err != nil {
		return candidate{}, err
	}
	found := t.joined(loops)
	found.inner.spent.Elapsed = time.Since(started)
	return found, nil
}

// solveSummand leaves the summand's loop with at least one candidate.
func (j *job) solveSummand(ctx context.Context, summand formula.Game, ledger *limits.Ledger) (_ *loop, err error) {
	// So many summands may each have a whole game's time. More of them share the time of the
	// solver. The finishing methods need no such limit, since they stop as soon as they can.
	const unhurriedGames = 4
	count, options := len(j.Summands), j.options
	options.Progress, options.Lambda1, options.Lambda2 = nil, nil, nil
	options.Workers = max(1, j.meter.Workers/count)
	options.Tolerance /= float64(count)
	for p, start := range options.Start {
		options.Start[p] = coordinatesOf(start, summand.Coordinates[p])
	}
	if options.MaxEvaluations > 0 {
		options.MaxEvaluations = max(1, options.MaxEvaluations/int64(count))
	}
	game := core.Game{X: within(j.Game.X, summand.Coordinates[core.X]), Y: within(j.Game.Y, summand.Coordinates[core.Y]), Ledger: ledger}
	game.Payoff, err = summand.Payoff(game.X, game.Y)
	if err != nil {
		return nil, err
	}
	own, err := newJob(ctx, game, options)
	if err != nil {
		return nil, err
	}
	own.sizes.CoarseSeconds *= min(1, unhurriedGames/float64(count))
	l := &loop{job: own, share: 1}
	err = l.solve(ctx)
	l.scatterIfEmpty()
	return l, err
}

// within is some coordinates of a domain without ties. With none it is the first, which is then not read.
func within(domain cloud.Domain, coordinates []int) cloud.Domain {
	if len(coordinates) == 0 {
		coordinates = []int{0}
	}
	return domain.Select(coordinates)
}

// coordinatesOf is within for a cloud, which may be empty.
func coordinatesOf(c cloud.Cloud, coordinates []int) cloud.Cloud {
	if c.Len() == 0 || len(coordinates) == 0 {
		return cloud.Cloud{}
	}
	own := cloud.Cloud{Dim: len(coordinates), Weights: c.Weights}
	for i := range c.Len() {
		for _, k := range coordinates {
			own.Points = append(own.Points, c.Point(i)[k])
		}
	}
	return own
}

// inWholeGame gives the point of a summand's failure in the whole game's coordinates.
func (j *job) inWholeGame(err error, summand formula.Game) error {
	failure, ofPayoff := errors.AsType[*core.PayoffError](err)
	if !ofPayoff {
		return err
	}
	var placed [2][]float64
	for p, own := range [2][]float64{failure.X, failure.Y} {
		placed[p] = j.Game.Domain(core.Player(p)).Scatter(1, 0).Points
		for k, coordinate := range summand.Coordinates[p] {
			placed[p][coordinate] = own[k]
		}
	}
	return &core.PayoffError{X: placed[core.X], Y: placed[core.Y], Problem: failure.Problem}
}

// joined is the summands' answers as one. It is credited to the stage that gave them all, if there is one.
func (j *job) joined(loops []*loop) candidate {
	whole := &loop{job: &job{}, aim: aim{payoffRange: new(0.0)}}
	found := candidate{settled: true, inner: whole}
	var results []*candidate
	for i, l := range loops {
		own := l.leading()
		results = append(results, own)
		found.estimate += own.estimate
		found.settled = found.settled && own.settled
		found.Steps = max(found.Steps, own.Steps)
		if i == 0 || own.Stop == core.StopCancelled || own.Stop == core.StopBudget && found.Stop != core.StopCancelled {
			found.Stop, found.setup = own.Stop, own.setup
		}
		if i == 0 || own.by == found.by {
			found.by, found.advice = own.by, own.advice
		} else {
			found.by = ""
		}
		whole.add(l)
	}
	found.X, found.Y = j.paired(core.X, results), j.paired(core.Y, results)
	return found
}

// add joins a summand's account to that of the sum. Like stages become one leg, with the worst of their outcomes.
func (l *loop) add(summand *loop) {
	l.spent.Evaluations += summand.spent.Evaluations
	l.notes = append(l.notes, summand.notes...)
	if l.aim.payoffRange != nil && summand.aim.payoffRange != nil {
		*l.aim.payoffRange += *summand.aim.payoffRange
	} else {
		l.aim.payoffRange = nil
	}
	for _, leg := range summand.route {
		place := slices.IndexFunc(l.route, func(like Leg) bool { return like.Stage == leg.Stage && like.Why == leg.Why })
		if place < 0 {
			l.route = append(l.route, leg)
			continue
		}
		like := &l.route[place]
		like.Evaluations += leg.Evaluations
		like.Pairs += leg.Pairs
		like.Seconds += leg.Seconds
		if slices.Index(outcomes, leg.Outcome) > slices.Index(outcomes, like.Outcome) {
			like.Outcome, like.Detail = leg.Outcome, leg.Detail
		}
	}
}

// paired couples the summands' strategies by quantile, which needs no more atoms than they have in all.
func (j *job) paired(p core.Player, results []*candidate) cloud.Cloud {
	const sliver = 1e-13 // two quantiles so close differ by rounding alone
	cumulative := make([][]float64, len(results))
	var cuts []float64
	for i, result := range results {
		masses := result.Strategy(p).Masses()
		cumulative[i] = floats.CumSum(masses, masses)
		cuts = append(cuts, cumulative[i]...)
	}
	slices.Sort(cuts)
	domain := j.Game.Domain(p)
	whole := cloud.Cloud{Dim: domain.Dim()}
	point := domain.Scatter(1, 0).Points // for the coordinates that the payoff does not read
	last := 0.0
	for _, cut := range cuts {
		if cut-last < sliver {
			continue
		}
		for i, summand := range j.Summands {
			atom := min(sort.SearchFloat64s(cumulative[i], (last+cut)/2), len(cumulative[i])-1)
			for k, coordinate := range summand.Coordinates[p] {
				point[coordinate] = results[i].Strategy(p).Point(atom)[k]
			}
		}
		whole.Points = append(whole.Points, point...)
		whole.Weights = append(whole.Weights, cut-last)
		last = cut
	}
	return whole
}

package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/fitted"
)

// openKept reads the user's file of evaluations, if there is one. A name does not show that a function has changed, so a few of
// its pairs are computed again.
func (t *turn) openKept(ctx context.Context, run *core.Run, withSlopes bool) (*fitted.Kept, error) {
	const checked, deviations, rounding = 3, 7, 1e-6
	game := fmt.Sprintf("x on %v, y on %v", t.Game.X, t.Game.Y)
	kept, err := fitted.Keep(t.options.Evaluations, game, [2]int{t.Game.X.Dim(), t.Game.Y.Dim()}, withSlopes)
	if err != nil {
		return nil, invalid(fmt.Errorf("`evaluations`: %w", err))
	}
	pairs := kept.Pairs
	for i := range min(checked, pairs[core.X].Len()) {
		now := run.Pairs(fitted.PointsAt(pairs[core.X], i), fitted.PointsAt(pairs[core.Y], i))[0]
		then := kept.Of(pairs, i)[0]
		err = cmp.Or(run.Err(), ctx.Err())
		if err == nil && math.Abs(now-then) > deviations*t.noise+rounding*math.Abs(then) {
			const changed = "`evaluations`: %s is of another game: at x = %.6g, y = %.6g it has %.6g, and the payoff is %.6g"
			err = invalid(fmt.Errorf(changed, t.options.Evaluations, pairs[core.X].Point(i), pairs[core.Y].Point(i), then, now))
		}
		if err != nil {
			kept.Close()
			return nil, err
		}
	}
	return kept, nil
}

// size chooses how many pairs the model gets, the kept ones among them, and how often each is repeated.
func (f *fitting) size() (count int) {
	const (
		usualNoisy, mostNoisy = 100_000, 4_000_000
		usualSeconds          = 120 // of a noisy payoff, without limits
		mostOnLines           = 600 // with one variable a player, more pairs would add only time
	)
	most, known := min(fitted.MostPairs, mostOnLines*f.Game.X.Dim()*f.Game.Y.Dim()), f.kept.Pairs[core.X].Len()
	fresh := min(f.ledger.Reach(), mostNoisy)
	if f.reach == math.Inf(1) {
		fresh = min(usualNoisy, max(float64(most), usualSeconds*1e9/f.ledger.Cost.Pair))
	}
	most = max(most, min(known+most/2, fitted.MostKept))
	total := int(fresh) + f.kept.Len()
	f.repeats = 1
	if f.noise > 0 {
		f.repeats = max(1, (total+most-1)/most)
	}
	count = min(most, total/f.repeats)
	f.foretell(max(0, count*f.repeats-f.kept.Len()))
	return count
}

// firstPairs is the kept pairs, and as many more as cover the domains with half of the model's.
func (f *fitting) firstPairs(count int) (pairs [2]cloud.Cloud) {
	known := min(count, f.kept.Pairs[core.X].Len())
	spread := f.process.Spread(known, max(0, count/2-known), f.key)
	for p, own := range f.kept.Pairs {
		pairs[p] = cloud.Cloud{Dim: own.Dim, Points: slices.Concat(own.Points[:known*own.Dim], spread[p].Points)}
	}
	return pairs
}

// ask gives the model some pairs, for as long as they take no more than a share of the time that is left for pairs.
func (f *fitting) ask(ctx context.Context, pairs [2]cloud.Cloud, share float64) error {
	const timeForPairs = 0.75 // the rest goes on the models
	deadline, isLimited := ctx.Deadline()
	due := time.Now().Add(time.Duration(share * timeForPairs * float64(time.Until(deadline))))
	var lacking []int
	done := 0
	for i := range pairs[core.X].Len() {
		lacking = append(lacking, slices.Repeat([]int{i}, max(0, f.repeats-len(f.kept.Of(pairs, i))))...)
	}
	lacking = lacking[:min(len(lacking), f.ledger.PairsLeft())]
	for places := range slices.Chunk(lacking, fitted.InOneCall(f.Game)) {
		if done > 0 && isLimited && time.Now().After(due) {
			break
		}
		some := [2]cloud.Cloud{fitted.PointsAt(pairs[core.X], places...), fitted.PointsAt(pairs[core.Y], places...)}
		payoffs := f.run.Pairs(some[core.X], some[core.Y])
		if err := cmp.Or(f.run.Err(), ctx.Err()); err != nil {
			return err
		}
		if err := f.kept.Add(some, payoffs, nil); err != nil {
			return fmt.Errorf("`evaluations`: %w", err)
		}
		done += len(places)
	}
	before := f.process.Len()
	for i := range pairs[core.X].Len() {
		if payoffs := f.kept.Of(pairs, i); payoffs != nil {
			f.process.Add(pairs[core.X].Point(i), pairs[core.Y].Point(i), kernel.Sum(payoffs)/float64(len(payoffs)))
		}
	}
	f.lastSize = f.process.Len() - before
	if f.lastSize == 0 {
		return context.DeadlineExceeded
	}
	return nil
}

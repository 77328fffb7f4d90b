package facts

import (
	"context"
	"math"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/large"
)

// These are nanoseconds for one pair.
const (
	// UsualPair is the cost of a short Go function. Every payoff that is timed below SlowPair gets it, so that the clock's
	// noise does not reach their budgets.
	UsualPair = 16
	SlowPair  = 300
)

// slowCall, in nanoseconds, is well above the time of a call to another process. A shorter one counts as none.
const slowCall = 1e6

// Price writes the payoff's cost in the game's ledger, unless it is there already. That is what the payoff says that it costs.
// Failing that it is timed, and a slow one is priced to the nearest power of ten.
func Price(ctx context.Context, game core.Game) {
	const share = 0.1 // of the limits
	ledger, priced := game.Ledger, core.AbilitiesOf(game.Payoff).Priced
	if ledger == nil || ledger.Cost.Pair > 0 {
		return
	}
	if priced != nil && priced.Nanoseconds() > 0 {
		ledger.Cost = limits.Cost{Pair: priced.Nanoseconds()}
		return
	}
	_, done := ledger.Share(ctx, ledger.ForProbe(share))
	defer done()
	defer ledger.Forfeit()
	call, pair := timed(game)
	nearestPower := func(v float64) float64 { return math.Pow(10, math.Round(math.Log10(v))) }
	ledger.Cost = limits.Cost{Pair: UsualPair}
	if pair >= SlowPair {
		ledger.Cost = limits.Cost{Pair: nearestPower(pair), Timed: true}
	}
	if call >= slowCall {
		ledger.Cost.Call, ledger.Cost.Timed = nearestPower(call), true
	}
}

// timed splits the payoff's time into a part for each call and a part for each pair. It times one pair, and then ever larger blocks,
// until their pairs clearly outweigh the call. No block takes over five times as long as the first, or as a tenth of a second.
func timed(game core.Game) (call, pair float64) {
	const (
		growth    = 16  // of the pairs, from one block to the next
		outweigh  = 3   // a block that takes this many times as long as one pair is large enough
		longBlock = 1e8 // nanoseconds
		jitter    = 0.1 // of a timing; a smaller rise may be chance
	)
	// A shorter timing is not resolved by the clock. That of a call to another process must also outlast its overhead.
	longEnough, mostPairs := 2e5, 1<<12
	if core.AbilitiesOf(game.Payoff).Blockwise != nil {
		longEnough, mostPairs = 3e6, 1<<16
	}
	if large.Is(game) { // a function may be compiled anew for each size of block, and its points take much memory
		const mostCoordinates = 1 << 22
		side := max(2, min(16, mostCoordinates/max(game.X.Dim(), game.Y.Dim())))
		mostPairs = side * side
	}
	one, ok := timeOf(game, 1)
	pairs, last := 1, one
	pair, atMost := one, one // the second bounds the time of each further pair
	for ok && pairs < mostPairs && last < max(longEnough, outweigh*one) {
		pairs = min(growth*pairs, mostPairs, max(2*pairs, int(max(longBlock, one)/atMost)))
		var elapsed float64
		elapsed, ok = timeOf(game, pairs)
		if ok {
			last, pair = elapsed, max(elapsed-one, 0)/float64(pairs-1)
			atMost = max(pair, jitter*one/float64(pairs-1))
		}
	}
	if !ok && last < slowCall { // a cap has ended the timing before it could show anything slow
		return 0, 0
	}
	return one - pair, pair
}

// timeOf is the least of a few timings of so many pairs. That is free of interruptions, and of the compiling that a first call
// may bring. ok is false if the payoff has failed, or a limit has ended the first timing.
func timeOf(game core.Game, pairs int) (least float64, ok bool) {
	const fewestTrials, mostTrials, enough = 2, 5, 20 * time.Millisecond
	fields, err := core.NewFields(game, 1)
	if err != nil {
		return 0, false
	}
	rows := 1 << (int(math.Log2(float64(pairs))) / 2)
	x, y := game.X.Scatter(rows, 1), game.Y.Scatter((pairs+rows-1)/rows, 2)
	hasEnded := func() bool { return game.Ledger.Context().Err() != nil }
	first := time.Now()
	for trial := 0; trial < mostTrials && !hasEnded(); trial++ {
		started := time.Now()
		fields.Against(core.X, y).Values(x)
		elapsed := float64(time.Since(started))
		if fields.Err() != nil || pairs > 1 && hasEnded() { // it may have been stopped halfway
			break
		}
		if !ok || elapsed < least {
			least, ok = elapsed, true
		}
		if trial+1 >= fewestTrials && time.Since(first) > enough {
			break
		}
	}
	return least, ok
}

package limits_test

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/testkit"
)

func TestConcurrentTakersNeverPassTheCap(t *testing.T) {
	const most, size = 1000, 7
	ledger := limits.New(time.Now(), 0, most)
	var granted atomic.Int64
	var takers sync.WaitGroup
	for range 8 {
		takers.Go(func() {
			for ledger.Take(size) {
				granted.Add(size)
			}
		})
	}
	takers.Wait()
	if want := int64(most / size * size); granted.Load() != want || ledger.Pairs() != want {
		t.Errorf("%d pairs were granted and %d counted, want %d", granted.Load(), ledger.Pairs(), want)
	}
}

func TestAStepEndsAtItsShareAndLeavesTheRest(t *testing.T) {
	ledger := limits.New(time.Now(), 0, 1000)
	ledger.Take(200)
	ctx, done := ledger.Share(t.Context(), 0.25)
	if !ledger.Take(200) || ctx.Err() != nil || ledger.Take(1) || ctx.Err() == nil {
		t.Error("a quarter of 800 pairs is not 200")
	}
	done()
	testkit.Near(t, "the pairs left", ledger.Reach(), 600, 0)

	_, done = ledger.Share(t.Context(), 0.5)
	ledger.Forfeit()
	done()
	testkit.Near(t, "those after a step has forfeited half", ledger.Reach(), 300, 0)
	testkit.Near(t, "those of a part", ledger.Part(1, 0.1).Reach(), 30, 0)
	testkit.Near(t, "the pairs asked for", float64(ledger.Pairs()), 400, 0)
}

func TestPiecesShrinkWithTheCostOfAPairAndGrowWithThatOfACall(t *testing.T) {
	for cost, want := range map[limits.Cost]int{{Pair: 1e5}: 1000, {Pair: 1e9}: 1, {Pair: 1e5, Call: 1e9}: 10_000} {
		ledger := limits.New(time.Now(), 0, 0)
		ledger.Cost = cost
		testkit.Near(t, cost.String(), float64(ledger.Piece()), float64(want), 0)
	}
}

func TestAPanicIsABugWithItsPlace(t *testing.T) {
	_, err := limits.Do(t.Context(), limits.New(time.Now(), 0, 0), 1, func(context.Context) (int, error) {
		var none []int
		return none[len(t.Name())], nil
	})
	testkit.Refused(t, err, "index out of range")
	testkit.Refused(t, err, "at limits_test.go:")
}

func TestWorkThatIgnoresTheLimitsIsLeftBehind(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	stuck := func() (int, error) {
		<-release
		return 1, nil
	}
	_, err := limits.Do(t.Context(), limits.New(time.Now(), 20*time.Millisecond, 0), 1, func(context.Context) (int, error) { return stuck() })
	if err != context.DeadlineExceeded {
		t.Errorf("the error is %v", err)
	}
	_, err = limits.Before(t.Context(), limits.New(time.Now(), time.Millisecond, 0), "it was read", stuck)
	testkit.Refused(t, err, "`time-limit` was reached before it was read")
}

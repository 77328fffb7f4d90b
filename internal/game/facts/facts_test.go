package facts_test

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/testkit"
)

func TestFactsOfFormulas(t *testing.T) {
	line, plane, whole := testkit.Cube(-1, 1, 1), testkit.Cube(-1, 1, 2), cloud.Integer(cloud.Range{Lo: 1, Hi: 4})
	for _, c := range []struct {
		payoff  string
		domain  cloud.Domain
		lambda2 float64
		want    string
	}{
		{"sin(3*x*y)", line, 0, ""},
		{"sign(x-y)", whole, 0, "finite"},
		{"sign(x-y)", line, 0, "jumps"},
		{"abs(x-y)", line, 0, "kinks convex"},
		{"abs(x)*sin(3*y)", line, 0, ""},
		{"sin(3*x)*y-y^2", line, 0, "concave"},
		{"sin(3*x1*y1)+cos(4*x2*y2)", plane, 0, "sum"},
		{"sin(3*x1*y1)+cos(4*x2*y2)", plane, 0.1, "grids"},
		{"sin(3*x1*y1)+cos(4*x2*y2)", cloud.Ball(2, 1), 0, ""},
		{"sign(x-y)", line, 0.1, "jumps"},
	} {
		game := testkit.Must(games.Formula(c.payoff, c.domain, c.domain))
		game.Lambda2 = c.lambda2
		f := testkit.Must(facts.Of(t.Context(), game))
		var got []string
		names := strings.Fields("finite jumps kinks convex concave sum grids")
		for i, holds := range []bool{f.Finite, f.Jumps, f.Kinks, f.Convex()[core.X] != nil, f.Convex()[core.Y] != nil, f.Summands != nil, f.FitsGrids()} {
			if holds {
				got = append(got, names[i])
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s on %v has the facts %q, want %q", c.payoff, c.domain, got, c.want)
		}
	}
}

// The clock is a fake one, which moves only when the payoff sleeps.
func TestTheCostOfACallIsToldFromThatOfAPair(t *testing.T) {
	for _, want := range []limits.Cost{
		{Call: 1e7, Pair: facts.UsualPair, Timed: true},
		{Pair: 1e5, Timed: true},
		{Pair: 1e9, Timed: true},
		{Call: 1e8, Pair: 1e4, Timed: true},
		{Pair: facts.UsualPair},
	} {
		synctest.Test(t, func(t *testing.T) {
			longest := time.Duration(0)
			sleep := func(_ context.Context, _, _ cloud.Cloud, payoffs []float64) error {
				length := time.Duration(want.Call + want.Pair*float64(len(payoffs)))
				longest = max(longest, length)
				time.Sleep(length)
				clear(payoffs)
				return nil
			}
			line := testkit.Cube(0, 1, 1)
			game := core.Game{Payoff: core.BlockFunc{Matrix: sleep}, X: line, Y: line, Ledger: limits.New(time.Now(), 0, 0)}
			facts.Price(t.Context(), game)
			if game.Ledger.Cost != want {
				t.Errorf("the cost is %+v, want %+v", game.Ledger.Cost, want)
			}
			// A block that took just under three times as long as one pair is followed by one of twice its pairs.
			testkit.AtMost(t, "the longest call, over the cost of one pair or a tenth of a second", float64(longest)/max(want.Call+want.Pair, 1e8), 5)
		})
	}
}

package scales

import (
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/space/search"
)

// Side is the atoms of each player in a sample of payoffs. It is the usual number, unless their pairs would take over a quarter of
// what the current step of a solve has left.
func Side(game core.Game, usual int) int {
	const share, fewest = 0.25, 2
	if dear, ok := game.Payoff.(Dear); ok {
		const fewestOfDear = 16
		usual = min(usual, max(fewestOfDear, int(float64(usual)*math.Sqrt(dear.ScanShare()))))
	}
	return int(max(fewest, min(float64(usual), math.Sqrt(share*game.Ledger.Reach()))))
}

// Minimise is a search of a player's field for the least of sign·V. It is cut to a share of what the current step of a solve has left.
func Minimise(game core.Game, p core.Player, field *core.Field, sign float64, own cloud.Cloud, effort search.Effort, share float64) (_ search.Minima, cut bool) {
	forValue, forGradient := field.Pairs()
	effort = Suited(game, effort).CutTo(share*game.Ledger.Reach(), forValue, forGradient, game.Domain(p))
	if effort.Cut {
		own = own.Thin(effort.Starts.More, 1)
	}
	// Each iteration of the descents is a call, and the last polish takes hundreds.
	const fewestCalls, polishCalls = 4, 500
	if calls := share * game.Ledger.Calls(); calls < float64(effort.Iterations+min(effort.Compass, 1)*polishCalls) {
		effort.Iterations, effort.Valleys, effort.Compass, effort.Cut = min(effort.Iterations, max(fewestCalls, int(calls))), 0, 0, true
	}
	if share*game.Ledger.Calls() < float64(effort.Training+effort.Iterations+polishCalls) {
		effort.Training = 0
	}
	return search.Minimise(field.EvalAll, sign, game.Domain(p), own, effort), effort.Cut
}

// Dear is a payoff of ours whose every pair takes microseconds, and which has no narrow well for a fine scan to find. A fitted
// model is one, and so is a mean over much data.
type Dear interface {
	// ScanShare is the part of a usual search's points and starts that is enough.
	ScanShare() float64
}

// Repeats is how often to repeat a search that only sets a scale. Once is enough where each pair is very dear.
func Repeats(game core.Game, usual int) int {
	const veryDear = 0.1 // as a ScanShare
	if dear, ok := game.Payoff.(Dear); ok && dear.ScanShare() < veryDear {
		return 1
	}
	return usual
}

// Suited is a search with fewer points, if the payoff is Dear.
func Suited(game core.Game, effort search.Effort) search.Effort {
	if dear, ok := game.Payoff.(Dear); ok {
		return effort.Thinned(dear.ScanShare())
	}
	return effort
}

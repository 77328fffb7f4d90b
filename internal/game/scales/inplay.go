package scales

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/internal/space/search"
)

const (
	// deviationsInRange makes the scale of an ordinary game its whole range: a payoff's mean
	// deviation under equilibrium play is seldom less than a twentieth of that.
	deviationsInRange = 20
	mostAtoms         = 128 // of each player; the scale need only be right to a factor
	// slip is how far a strategy is moved to see what a mistake costs. It is a share of the
	// domain's width, or of 1 if that is less, so that a wider box leaves it as it is.
	slip = 0.1
	// In more variables than mostScanned, a finer scan finds no more than descent from the opponent's own atoms does.
	mostScanned = 4
	slipPairs   = 3 // of opposite directions
)

// InPlay is the size of the payoffs where two strategies play, which is what a tolerance
// must be a share of. The whole range will not do, as most of it may lie where nobody goes.
//
// It is the payoff's mean deviation under that play, or for strategies that are nearly pure,
// the least that a slip costs; times 20, and at most whole. Any scale of at least enough will do.
// If ctx ends, it is the part that was known by then, which may be 0.
func InPlay(ctx context.Context, fields *core.Fields, strategies [2]cloud.Cloud, whole, enough float64) float64 {
	for p := range strategies {
		strategies[p] = strategies[p].Thin(Side(fields.Game(), mostAtoms), 1)
	}
	scale := deviationsInRange * meanDeviation(fields, strategies)
	if ctx.Err() != nil {
		return 0
	}
	if scale < min(whole, enough) {
		scale = max(scale, deviationsInRange*cheapestSlip(ctx, fields, strategies))
	}
	return min(scale, whole)
}

func meanDeviation(fields *core.Fields, strategies [2]cloud.Cloud) (deviation float64) {
	x, y := strategies[core.X], strategies[core.Y]
	payoffs := kernel.Dense(fields.Matrix(x, y), x.Len(), y.Len())
	ofRows := make([]float64, x.Len())
	payoffs.Apply(ofRows, y.Masses())
	value := x.Expect(ofRows)
	for i := range x.Len() {
		for j, payoff := range payoffs.Row(i) {
			deviation += x.Weight(i) * y.Weight(j) * math.Abs(payoff-value)
		}
	}
	return deviation
}

// cheapestSlip is the least real change in a player's worst case when its strategy slips. The
// least, since a slip the other way may run into a huge penalty. It is 0 if none changes anything.
func cheapestSlip(ctx context.Context, fields *core.Fields, strategies [2]cloud.Cloud) (cheapest float64) {
	// A change below these shares, of the worst case and of the payoffs near it, is only the search's own error.
	const rounding, searchError = 1e-9, 1e-13
	game := fields.Game()
	for _, p := range []core.Player{core.X, core.Y} {
		other, domain := p.Opponent(), game.Domain(p)
		effort := search.Quick
		if game.Domain(other).Freedom() > mostScanned {
			effort = search.Rough
		}
		worstCase := func(own cloud.Cloud) search.Minima {
			const share = 1.0 / (2 + 4*slipPairs) // one for each search
			found, _ := Minimise(game, other, fields.Against(other, own), other.Sign(), strategies[other], effort, share)
			return found
		}
		found := worstCase(strategies[p])
		before := found.Values[0]
		// Where the worst case is 0, the search's own error shows against what the payoff is a slip away.
		beside := withSlips(cloud.Cloud{Dim: found.Points.Dim, Points: found.Points.Point(0)}, game.Domain(other))
		lo, hi := kernel.Bounds(fields.Against(other, strategies[p]).Values(beside))
		noise := max(rounding*math.Abs(before), searchError*(hi-lo))
		direction := make([]float64, domain.Dim())
		for trial := range 2 * min(Repeats(game, slipPairs), domain.Dim()) {
			kernel.Normal(direction, kernel.Key(trial/2))
			length := float64(1-trial%2*2) * slip / math.Sqrt(kernel.Dot(direction, direction))
			slipped := strategies[p].Clone()
			for i := range slipped.Points {
				k := i % slipped.Dim
				slipped.Points[i] += length * direction[k] * min(domain.Range(k).Width(), 1)
			}
			domain.Project(slipped.Points)
			cost := math.Abs(worstCase(slipped).Values[0] - before)
			if ctx.Err() != nil { // a cheaper slip may be among the rest
				return 0
			}
			if cost > noise && (cheapest == 0 || cost < cheapest) {
				cheapest = cost
			}
		}
	}
	return cheapest
}

// Faithful is the game with its formula computed as typed, if the faster form has lost digits
// that matter where these strategies play. changed reports that it had.
func Faithful(game core.Game, strategies [2]cloud.Cloud) (_ core.Game, changed bool) {
	const (
		// A loss of digits shows at any point near the strategies, so a few are enough.
		atoms     = 32
		agreement = 1e-9  // as a share of the spread of those payoffs
		rounding  = 1e-13 // of their size
	)
	compiled := formula.In(game)
	if compiled == nil || compiled.AsTyped() == game.Payoff {
		return game, false
	}
	typed := game
	typed.Payoff = compiled.AsTyped()
	var payoffs [2][]float64
	for form, g := range [2]core.Game{typed, game} {
		fields, err := core.NewFields(g, 1)
		if err != nil {
			return game, false
		}
		payoffs[form] = fields.Matrix(withSlips(strategies[core.X].Thin(atoms, 1), g.X),
			withSlips(strategies[core.Y].Thin(atoms, 1), g.Y))
	}
	if game.Ledger.Context().Err() != nil {
		return game, false
	}
	lo, hi := kernel.Bounds(payoffs[0])
	for i, want := range payoffs[0] {
		if !(math.Abs(payoffs[1][i]-want) <= agreement*(hi-lo)+rounding*math.Abs(want)) {
			return typed, true
		}
	}
	return game, false
}

// withSlips adds a point to either side of the first, so that a pure strategy has a spread too.
func withSlips(c cloud.Cloud, domain cloud.Domain) cloud.Cloud {
	points := slices.Clone(c.Points)
	for _, side := range []float64{-slip, slip} {
		for k, z := range c.Point(0) {
			points = append(points, z+side*min(domain.Range(k).Width(), 1))
		}
	}
	domain.Project(points)
	return cloud.Cloud{Dim: c.Dim, Points: points}
}

package lineargame

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/runs"
)

// factors encloses the means of a player's factors under a strategy.
func (g *Game) factors(p core.Player, strategy cloud.Cloud) []enclosure.Interval {
	own, means := &g.players[p], make([]enclosure.Interval, g.form.Factors[p])
	var total enclosure.Interval
	for i := range strategy.Len() {
		weight := enclosure.Point(strategy.Weight(i))
		total = total.Add(weight)
		if own.picks() {
			place := own.places[keyOf(strategy.Point(i))]
			means[place] = means[place].Add(weight)
			continue
		}
		for k, z := range strategy.Point(i) {
			means[k] = means[k].Add(weight.Mul(enclosure.Point(z)))
		}
	}
	for k, mean := range means {
		if mean.Size() != 0 {
			means[k] = mean.Div(total)
		}
	}
	if !own.picks() {
		means[len(means)-1] = enclosure.Point(1)
	}
	return means
}

// slopes encloses the coefficient of each of a player's factors in sign·f, against a strategy.
func (g *Game) slopes(p core.Player, sign float64, opponent cloud.Cloud) []enclosure.Interval {
	slopes := make([]enclosure.Interval, g.form.Factors[p])
	for j, mean := range g.factors(p.Opponent(), opponent) {
		if mean.Size() == 0 {
			continue
		}
		mean = mean.Mul(enclosure.Point(sign))
		for i := range slopes {
			if entry := *g.form.At(p, i, j); entry != (enclosure.Interval{}) {
				slopes[i] = slopes[i].Add(entry.Mul(mean))
			}
		}
	}
	return slopes
}

func middles(intervals []enclosure.Interval) []float64 {
	values := make([]float64, len(intervals))
	for i, interval := range intervals {
		values[i], _ = interval.Centred()
	}
	return values
}

// Reply is a best response.
type Reply struct {
	Point []float64
	Loss  float64 // at that point
	Least float64 // no point's is less
}

// reply minimises sign·f. On a polytope the bound comes from the multipliers of that linear program, with every rounding counted.
func (g *Game) reply(p core.Player, sign float64, opponent cloud.Cloud) Reply {
	own, slopes := &g.players[p], g.slopes(p, sign, opponent)
	values := middles(slopes)
	if own.picks() {
		best := slices.Index(values, slices.Min(values))
		least := slices.MinFunc(slopes, func(a, b enclosure.Interval) int { return cmp.Compare(a.Lo, b.Lo) })
		return Reply{own.list.Point(best), values[best], least.Lo}
	}
	dim := own.domain.Dim()
	least, corner := own.planes.LeastAt(slopes[:dim], own.box)
	if corner == nil { // the polytope has a point only within rounding
		corner = own.domain.Centre()
	}
	return Reply{corner, kernel.Dot(values[:dim], corner) + values[dim], slopes[dim].Add(enclosure.Point(least)).Lo}
}

// Judge is the value of two strategies that lie in their domains, and each player's best response. A loss is f for x, and −f for y.
func (g *Game) Judge(strategies [2]cloud.Cloud) (value float64, replies [2]Reply) {
	for _, p := range runs.Players {
		replies[p] = g.reply(p, p.Sign(), strategies[p.Opponent()])
	}
	slopes := g.slopes(core.X, 1, strategies[core.Y])
	return kernel.Dot(middles(slopes), middles(g.factors(core.X, strategies[core.X]))), replies
}

func pure(point []float64) cloud.Cloud { return cloud.Cloud{Dim: len(point), Points: point} }

// Range is max f − min f, as far as some turns of best responses find it.
func (g *Game) Range(ctx context.Context) (total float64) {
	const mostTurns = 6
	first := core.Y // if a player picks, it opens with all of its list
	if g.players[core.X].picks() {
		first = core.X
	}
	for _, sign := range []float64{1, -1} {
		p, least := first, math.Inf(1)
		strategy := g.opening(p, sign)
		for turn := 0; turn < mostTurns && (turn == 0 || ctx.Err() == nil); turn++ {
			p = p.Opponent()
			reply := g.reply(p, sign, strategy)
			if reply.Loss >= least {
				break
			}
			least, strategy = reply.Loss, pure(reply.Point)
		}
		total -= least
	}
	return total
}

// opening is the point of a list that has the least entry of sign·M, or a corner of a polytope.
func (g *Game) opening(p core.Player, sign float64) cloud.Cloud {
	own := &g.players[p]
	if !own.picks() {
		slopes := make([]enclosure.Interval, own.domain.Dim())
		for k := range slopes {
			slopes[k] = enclosure.Point(kernel.Key(0).Uniform(k) - 0.5)
		}
		if _, corner := own.planes.LeastAt(slopes, own.box); corner != nil {
			return pure(corner)
		}
		return pure(own.domain.Centre())
	}
	box, best, least := g.players[p.Opponent()].box, 0, math.Inf(1)
	for j := range own.list.Len() {
		total := sign * g.form.At(p, j, len(box)).Lo
		for k, side := range box {
			slope := sign * g.form.At(p, j, k).Lo
			total += min(slope*side.Lo, slope*side.Hi)
		}
		if total < least {
			best, least = j, total
		}
	}
	return pure(own.list.Point(best))
}

// InPlay is the size of the payoff's terms where two strategies play, or a slip away. A very wide box does not change it.
func (g *Game) InPlay(strategies [2]cloud.Cloud) (size float64) {
	const slip = 0.1 // of a coordinate's width, or of 1 if that is less
	var sizes [2][]float64
	for p, own := range g.players {
		for k, mean := range g.factors(core.Player(p), strategies[p]) {
			sizes[p] = append(sizes[p], mean.Size())
			if !own.picks() && k < len(own.box) {
				sizes[p][k] += slip * min(own.box[k].Width(), 1)
			}
		}
	}
	for i, ofX := range sizes[core.X] {
		for j, ofY := range sizes[core.Y] {
			size += ofX * g.form.At(core.X, i, j).Size() * ofY
		}
	}
	return size
}

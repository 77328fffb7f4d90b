// Package large solves and judges unregularised games in so many variables that only gradients can be afforded.
//
// Each player is a swarm of weighted particles. A step takes both fields once, moves the particles by optimistic Adam, and changes
// their weights by optimistic multiplicative steps. A particle that has lost its weight goes on downhill as a scout, and so looks for a
// best response. If it finds none, it starts again elsewhere.
package large

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/adam"
)

// mostSmall is the free variables of a player up to which Newton's method and double oracle finish a game within a minute.
const mostSmall = 20

// Is reports a game in which a player has more variables than that.
func Is(game core.Game) bool { return max(game.X.Freedom(), game.Y.Freedom()) > mostSmall }

// mostPure is the most pure strategies that a player keeps all of, in place of moving particles.
const mostPure = 256

// Applies reports that each player has continuous variables alone, or else few points.
func Applies(game core.Game) bool {
	suits := func(d cloud.Domain) bool { return d.Wholes() == 0 || d.Count() <= mostPure }
	return suits(game.X) && suits(game.Y)
}

// style is how a particle starts and steps. No one style suits both a rugged payoff that fills its box, and a network whose
// good weights lie in a small part of one. So a swarm begins with every style, and new particles copy those that have gained weight.
type style struct {
	adam.Gait
	spread float64 // the share of the way from the domain's centre to a random point, at which it starts
}

// A bold particle needs little inertia, since the opponent moves as fast. A cautious one follows long valleys, which needs much.
var styles = []style{
	{adam.Gait{Pace: 0.07, Inertia: 0.3}, 1},
	{adam.Gait{Pace: 0.02, Inertia: 0.6}, 1.0 / 2},
	networkStyle,
	{adam.Gait{Pace: 0.001, Inertia: 0.9}, 1.0 / 32},
	{adam.Gait{Pace: 0.0002, Inertia: 0.9}, 1.0 / 256},
}

// networkStyle is the only one without a box. With that unit, it is Adam's usual step of about 0.01.
var networkStyle = style{adam.Gait{Pace: 0.004, Inertia: 0.9}, 1.0 / 8}

// ground is where one player's particles move.
type ground struct {
	domain cloud.Domain
	units  []float64   // for each coordinate: its width, or one that suits the start
	centre []float64   // the domain's, or without a box the start's first atom
	pure   cloud.Cloud // all that the player needs to mix, if those are few; its particles then stay there
}

// newGround takes the player's start, which may be empty.
func newGround(fields *core.Fields, p core.Player, start cloud.Cloud, batch core.Batch) ground {
	domain := fields.Game().Domain(p)
	g := ground{domain: domain, units: adam.Widths(domain)}
	if domain.Bounded() {
		g.centre = domain.Centre()
		g.pure = pureStrategies(fields, p, batch)
		return g
	}
	// A step is then a fifth of the size of a network's first weights. The bounds keep it between 0.001 and 0.02.
	const unitsInWeight, leastUnit, usualUnit, mostUnit = 50, 0.25, 2.5, 5
	g.centre = make([]float64, domain.Dim())
	if start.Len() > 0 {
		copy(g.centre, start.Point(0))
	}
	domain.Project(g.centre)
	unit := usualUnit
	if size := math.Sqrt(kernel.Dot(g.centre, g.centre) / float64(len(g.centre))); size > 0 {
		unit = min(max(unitsInWeight*size, leastUnit), mostUnit)
	}
	for k, width := range g.units {
		if math.IsInf(width, 1) {
			g.units[k] = unit
		}
	}
	return g
}

// pureStrategies is every point of a finite domain, or the corners of a simplex on which the payoff is linear. Otherwise it is empty.
func pureStrategies(fields *core.Fields, p core.Player, batch core.Batch) cloud.Cloud {
	const rounding = 1e-5 // of the payoffs' size; a function may work in float32
	game := fields.Game()
	domain := game.Domain(p)
	if domain.Count() <= mostPure {
		return domain.Corners(mostPure)
	}
	tie, isTied := domain.Constraint()
	if !isTied || tie.Square != 0 || domain.Dim() > mostPure {
		return cloud.Cloud{}
	}
	corners, inner := domain.Corners(domain.Dim()), cloud.Prior{Domain: domain, Variance: math.Inf(1)}.Sample(2, 1)
	field := fields.AgainstOn(batch, p, game.Domain(p.Opponent()).Scatter(1, 1))
	atCorners := field.Values(corners)
	lo, hi := kernel.Bounds(atCorners)
	for i, value := range field.Values(inner) {
		mixed := 0.0
		for j, atCorner := range atCorners {
			mixed += atCorner * kernel.Dot(corners.Point(j), inner.Point(i)) / (tie.Level * tie.Level)
		}
		if !(math.Abs(value-mixed) <= rounding*max(hi, -lo)) {
			return cloud.Cloud{}
		}
	}
	return corners
}

// styleFor is the style of the i-th of some particles that know nothing of the game. Every other one is bold.
func (g ground) styleFor(i int) style {
	switch {
	case !g.domain.Bounded():
		return networkStyle
	case i%2 == 1 || g.domain.Constrained(): // a tie's centre is no small network
		return styles[min(i%4/3, 1)]
	}
	return styles[(2+i/2)%len(styles)]
}

// fresh is a random start in some style.
func (g ground) fresh(s style, key kernel.Key) []float64 {
	point := slices.Clone(g.centre)
	if g.domain.Bounded() {
		kernel.Axpby(point, s.spread, cloud.Prior{Domain: g.domain, Variance: math.Inf(1)}.Sample(1, uint64(key)).Points, 1-s.spread, point)
	} else {
		for k, unit := range g.units {
			point[k] += s.spread * unit * (key.Uniform(k) - 0.5)
		}
	}
	g.domain.Project(point)
	return point
}

// mostParticles keeps each of a swarm's arrays within 32 MiB.
func (g ground) mostParticles() int { return max(1, 1<<22/g.domain.Dim()) }

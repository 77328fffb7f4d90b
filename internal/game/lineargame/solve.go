package lineargame

import (
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/runs"
)

// Solve gives a player on a polytope one point, and one who picks a weight for each point that it plays. It stops early when ctx ends.
func (g *Game) Solve(ctx context.Context, workers int) (strategies [2]cloud.Cloud) {
	unknowns := [2]unknowns{g.players[core.X].unknowns(), g.players[core.Y].unknowns()}
	fewer := core.X // this player's unknowns make the normal equations
	if unknowns[core.Y].count()+len(unknowns[core.X].ties) < unknowns[core.X].count()+len(unknowns[core.Y].ties) {
		fewer = core.Y
	}
	program := g.program(fewer, unknowns[fewer], unknowns[fewer.Opponent()])
	inside, snapped := program.Solve(ctx, workers)

	var first [2]int
	first[fewer.Opponent()] = program.Coupling.Rows
	var exact [2]cloud.Cloud
	for _, p := range runs.Players {
		strategies[p] = g.players[p].strategy(unknowns[p].unscaled(inside[first[p]:]))
		exact[p] = g.players[p].strategy(unknowns[p].unscaled(snapped[first[p]:]))
	}
	// What the barrier leaves beside the walls is noise; it goes unless that costs.
	const rounding = 1e-12
	_, before := g.Judge(strategies)
	slack := max(-before[core.X].Loss-before[core.Y].Loss, rounding*g.InPlay(strategies))
	for _, p := range runs.Players {
		rival := p.Opponent()
		if exact[p].Len() > 0 && g.reply(rival, rival.Sign(), exact[p]).Loss >= before[rival].Loss-slack {
			strategies[p] = exact[p]
		}
	}
	return strategies
}

// unknowns are a player's coordinates, or the weights on its list. Each is divided by its unit, which is a power of two.
type unknowns struct {
	lo, hi, start, units []float64
	ties                 []cloud.Tie
}

func (u unknowns) count() int { return len(u.units) }

func (u unknowns) unscaled(scaled []float64) []float64 {
	point := make([]float64, u.count())
	kernel.Mul.Apply(point, scaled[:u.count()], u.units)
	return point
}

func (u *unknowns) add(lo, hi, start, unit float64) {
	u.lo, u.hi = append(u.lo, lo/unit), append(u.hi, hi/unit)
	u.start, u.units = append(u.start, start/unit), append(u.units, unit)
}

func powerOfTwo(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, exponent)
}

func (p *player) unknowns() (u unknowns) {
	if p.picks() {
		total := cloud.Tie{Level: 1, Tight: true}
		for j := range p.list.Len() {
			u.add(0, math.Inf(1), 1/float64(p.list.Len()), 1)
			total.Coordinates, total.Weights = append(total.Coordinates, j), append(total.Weights, 1)
		}
		u.ties = []cloud.Tie{total}
		return u
	}
	u.ties = p.planes.Ties
	for k, centre := range p.domain.Centre() {
		side := p.box[k]
		unit := powerOfTwo(side.Width())
		if centre == side.Lo || centre == side.Hi { // a tie pins it there, and a wall would leave the method no room
			side = enclosure.Whole
		}
		u.add(side.Lo, side.Hi, centre, unit)
	}
	return u
}

// program has a player's unknowns and then the multipliers of its opponent's ties, against the opponent's and the multipliers of its own.
// The largest entry of the payoff, and of each tie, is about 1.
func (g *Game) program(p core.Player, own, other unknowns) linear.Saddle {
	rows, columns := own.count()+len(other.ties), other.count()+len(own.ties)
	s := linear.Saddle{Coupling: kernel.NewMatrix(rows, columns), Costs: make([]float64, rows+columns)}
	for i := range g.form.Factors[p] {
		for j := range g.form.Factors[p.Opponent()] {
			entry := g.form.At(p, i, j)
			value := p.Sign() * (entry.Lo + entry.Hi) / 2
			switch {
			case i < own.count() && j < other.count():
				s.Coupling.Row(i)[j] = value * own.units[i] * other.units[j]
			case i < own.count():
				s.Costs[i] = value * own.units[i]
			case j < other.count():
				s.Costs[rows+j] = value * other.units[j]
			}
		}
	}
	if g.players[p].picks() {
		centre(s.Costs[:own.count()])
	}
	if g.players[p.Opponent()].picks() {
		centre(s.Costs[rows:][:other.count()])
	}
	unit := powerOfTwo(max(largest(s.Coupling.Data), largest(s.Costs)))
	kernel.Scale(s.Coupling.Data, 1/unit)
	kernel.Scale(s.Costs, 1/unit)

	own.eachTie(func(t int, coordinates []int, weights []float64, level float64) {
		for k, i := range coordinates {
			s.Coupling.Row(i)[other.count()+t] = weights[k]
		}
		s.Costs[rows+other.count()+t] = -level
	})
	other.eachTie(func(t int, coordinates []int, weights []float64, level float64) {
		for k, j := range coordinates {
			s.Coupling.Row(own.count() + t)[j] = -weights[k]
		}
		s.Costs[own.count()+t] = level
	})
	all := [...]unknowns{own, other.multipliers(), other, own.multipliers()}
	for _, part := range all {
		s.Lo, s.Hi, s.Start = append(s.Lo, part.lo...), append(s.Hi, part.hi...), append(s.Start, part.start...)
	}
	return s
}

// centre takes a constant off the costs of a list. Its weights sum to 1, so that changes no choice.
func centre(costs []float64) { kernel.Sub.Apply(costs, costs, []float64{slices.Min(costs)}) }

func largest(numbers []float64) float64 {
	lo, hi := kernel.Bounds(numbers)
	return max(hi, -lo)
}

// eachTie gives the ties in the scaled unknowns.
func (u unknowns) eachTie(visit func(t int, coordinates []int, weights []float64, level float64)) {
	for t, tie := range u.ties {
		weights := slices.Clone(tie.Weights)
		for k, coordinate := range tie.Coordinates {
			weights[k] *= u.units[coordinate]
		}
		unit := powerOfTwo(largest(weights))
		kernel.Scale(weights, 1/unit)
		visit(t, tie.Coordinates, weights, tie.Level/unit)
	}
}

// multipliers are those of the ties. That of an equation may have either sign.
func (u unknowns) multipliers() (m unknowns) {
	for _, tie := range u.ties {
		if tie.Tight {
			m.add(math.Inf(-1), math.Inf(1), 0, 1)
		} else {
			m.add(0, math.Inf(1), 1, 1)
		}
	}
	return m
}

// strategy mends what rounding has left of the ties, and keeps each coordinate that is on a wall there.
func (p *player) strategy(unknowns []float64) cloud.Cloud {
	if p.picks() {
		return cloud.Cloud{Dim: p.list.Dim, Points: p.list.Points, Weights: unknowns}.Above(0)
	}
	face := slices.Clone(p.box)
	for k, side := range p.box {
		if unknowns[k] <= side.Lo || unknowns[k] >= side.Hi {
			face[k] = enclosure.Point(min(max(unknowns[k], side.Lo), side.Hi))
		}
	}
	p.planes.Project(unknowns, face)
	p.domain.Project(unknowns)
	return cloud.Cloud{Dim: len(unknowns), Points: unknowns, Weights: []float64{1}}
}

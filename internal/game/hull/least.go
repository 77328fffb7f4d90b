package hull

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/space/patch"
)

// Planes are the ties of a domain that are not Squared.
type Planes struct {
	Ties   []cloud.Tie
	rows   []linear.Row
	domain cloud.Domain
}

// PlanesOf collects them.
func PlanesOf(domain cloud.Domain) Planes {
	p := Planes{domain: domain}
	for _, tie := range domain.Ties() {
		if !tie.Squared {
			p.Ties, p.rows = append(p.Ties, tie), append(p.rows, patch.Row(tie, domain.Dim()))
		}
	}
	return p
}

func (p Planes) within(cell []enclosure.Interval) linear.System {
	system := linear.System{Lo: make([]float64, len(cell)), Hi: make([]float64, len(cell)), Rows: p.rows}
	for k, side := range cell {
		system.Lo[k], system.Hi[k] = side.Lo, side.Hi
	}
	return system
}

// Project moves a point onto the planes' part of a cell, or toward that if it is empty.
func (p Planes) Project(point []float64, cell []enclosure.Interval) {
	widths := make([]float64, len(cell))
	for k := range widths {
		widths[k] = p.domain.Range(k).Width()
	}
	p.within(cell).Project(point, widths)
}

// Multipliers has one for each plane, such that slopes·z + Σ multiplier·excess has the same least over a cell as slopes·z has
// over the planes' part of it. empty reports that this part is certainly empty.
func (p Planes) Multipliers(slopes []float64, cell []enclosure.Interval) (multipliers []float64, empty bool) {
	solution := p.within(cell).Minimise(slopes)
	if solution.Point != nil {
		return solution.Multipliers, false
	}
	return make([]float64, len(p.rows)), p.byMultipliers(make([]enclosure.Interval, len(cell)), solution.Multipliers, cell) > 0
}

// Least is a lower bound on slopes·z, over the part of the domain's convex hull that is in a cell.
func (p Planes) Least(slopes, cell []enclosure.Interval) float64 {
	least, _ := p.LeastAt(slopes, cell)
	return least
}

// LeastAt also gives the corner at which that is nearly reached, if the domain has no Squared tie. It is nil if none was found.
func (p Planes) LeastAt(slopes, cell []enclosure.Interval) (_ float64, corner []float64) {
	slopes, total := slices.Clone(slopes), enclosure.Point(0)
	for _, tie := range p.domain.Ties() {
		if tie.Squared {
			total = total.Add(enclosure.Point(takeBall(tie, slopes, cell)))
		}
	}
	flat := overCell(slopes, cell).Lo
	for _, tie := range p.Ties {
		flat = max(flat, byBudget(tie, slopes, cell))
	}
	costs := make([]float64, len(slopes))
	for k, slope := range slopes {
		costs[k] = slope.Lo // which is the end that counts where z is positive
	}
	if kernel.FirstNonFinite(costs) < 0 {
		solution := p.within(cell).Minimise(costs)
		corner = solution.Point
		if corner != nil && p.Ties != nil {
			if least := p.byMultipliers(slopes, solution.Multipliers, cell); least > flat {
				flat = least
			}
		}
	}
	return total.Add(enclosure.Point(flat)).Lo, corner
}

func overCell(slopes, cell []enclosure.Interval) (total enclosure.Interval) {
	for k, slope := range slopes {
		total = total.Add(slope.Mul(cell[k]))
	}
	return total
}

// takeBall bounds the terms of a sphere's or a ball's coordinates, and sets their slopes to 0.
func takeBall(tie cloud.Tie, slopes, cell []enclosure.Interval) float64 {
	var overBox, squares enclosure.Interval
	for _, k := range tie.Coordinates {
		overBox, squares = overBox.Add(slopes[k].Mul(cell[k])), squares.Add(slopes[k].Square())
		slopes[k] = enclosure.Point(0)
	}
	root := enclosure.Functions["sqrt"].Range
	return max(overBox.Lo, -root(squares).Mul(root(enclosure.Point(tie.Level))).Hi)
}

// byBudget spends a tie's level on the coordinate that gives the least for it, if all of its weights and coordinates are
// positive. Unlike a bound by multipliers, that is exact where what is left of a budget reaches 0.
func byBudget(tie cloud.Tie, slopes, cell []enclosure.Interval) float64 {
	others, rate := slices.Clone(slopes), math.Inf(1)
	if tie.AtMost {
		rate = 0
	}
	for i, k := range tie.Coordinates {
		if tie.Weights[i] < 0 || cell[k].Lo < 0 {
			return math.Inf(-1)
		}
		rate, others[k] = min(rate, slopes[k].Div(enclosure.Point(tie.Weights[i])).Lo), enclosure.Point(0)
	}
	return overCell(others, cell).Add(enclosure.Point(rate).Mul(enclosure.Point(tie.Level))).Lo
}

// byMultipliers is a lower bound on slopes·z over the planes' part of a cell, whatever the multipliers are.
func (p Planes) byMultipliers(slopes []enclosure.Interval, multipliers []float64, cell []enclosure.Interval) float64 {
	slopes, constant := slices.Clone(slopes), enclosure.Point(0)
	for j, tie := range p.Ties {
		if multipliers[j] == 0 || tie.AtMost && !(multipliers[j] > 0) {
			continue
		}
		multiplier := enclosure.Point(multipliers[j])
		constant = constant.Add(multiplier.Mul(Level(p.domain, tie, cell)).Negate())
		for i, k := range tie.Coordinates {
			slopes[k] = slopes[k].Add(multiplier.Mul(enclosure.Point(tie.Weights[i])))
		}
	}
	return constant.Add(overCell(slopes, cell)).Lo
}

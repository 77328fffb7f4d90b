// Package hull says what is certain of the part of a domain that lies in a cell, which is an interval for each coordinate.
// Every rounding error is counted, so a proof can rest on it.
package hull

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/linear"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// Box is the cell that holds a whole domain.
func Box(domain cloud.Domain) []enclosure.Interval {
	cell := make([]enclosure.Interval, domain.Dim())
	for k := range cell {
		cell[k] = enclosure.Interval(domain.Range(k))
	}
	return cell
}

// Halves cuts a cell across one side. If that is of whole numbers, the halves share none.
func Halves(cell []enclosure.Interval, side int, whole bool) (lower, upper []enclosure.Interval) {
	middle, _ := cell[side].Centred()
	lower, upper = slices.Clone(cell), slices.Clone(cell)
	lower[side].Hi, upper[side].Lo = middle, middle
	if whole {
		lower[side].Hi, upper[side].Lo = math.Floor(middle), math.Floor(middle)+1
	}
	return lower, upper
}

// Level holds every value that a tie's left side has on the domain's points in a cell, if the tie is an equation. It allows for
// the rounding of the tie's own numbers, and of a point that was projected onto it.
func Level(domain cloud.Domain, tie cloud.Tie, cell []enclosure.Interval) enclosure.Interval {
	const rounding = 0x1p-50
	if domain.Whole(tie.Coordinates[0]) { // such a point is in the domain if it misses the tie by less, however it was made
		row, count := linear.Row{Weights: tie.Weights, Level: tie.Level}, len(tie.Coordinates)
		ofDomain, ofCell := make([]float64, count), make([]float64, count)
		for i, k := range tie.Coordinates {
			ofDomain[i], ofCell[i] = enclosure.Interval(domain.Range(k)).Size(), cell[k].Size()
		}
		// Each coordinate may add a rounding, and may join its path to one that differs by another.
		slack := float64(count+1) * (row.WholeRounding(ofDomain) + rounding*row.Size(ofCell))
		return enclosure.Interval{Lo: tie.Level - slack, Hi: tie.Level + slack}
	}
	// On the domain, the terms of one sign exceed those of the other by the level at most. So the smaller sum tells the size of both.
	var sums [2]float64
	for i, k := range tie.Coordinates {
		if r := term(tie, i, cell[k]); !tie.Squared {
			sums[0], sums[1] = sums[0]+max(r.Hi, 0), sums[1]+max(-r.Lo, 0)
		}
	}
	slack := rounding * (math.Abs(tie.Level) + min(sums[0], sums[1]))
	return enclosure.Interval{Lo: tie.Level - slack, Hi: tie.Level + slack}
}

func term(tie cloud.Tie, i int, side enclosure.Interval) enclosure.Interval {
	switch {
	case tie.Squared:
		return side.Square()
	case tie.Weights[i] == 1:
		return side
	}
	return side.Mul(enclosure.Point(tie.Weights[i]))
}

// Contract shrinks a cell toward the part of it that is in the domain. It reports false if it finds that there is none.
func Contract(domain cloud.Domain, cell []enclosure.Interval) bool {
	for _, tie := range domain.Ties() {
		total, level := enclosure.Point(0), Level(domain, tie, cell)
		for i, k := range tie.Coordinates {
			total = total.Add(term(tie, i, cell[k]))
		}
		if tie.AtMost {
			level.Lo = math.Inf(-1)
		}
		if total.Lo > level.Hi || total.Hi < level.Lo {
			return false
		}
		for i, k := range tie.Coordinates {
			own := term(tie, i, cell[k])
			// What the others leave for this term: the level, less their least and their most.
			// The ends of own are crossed, to take it out of the total again.
			left := level.Add(total.Negate()).Add(enclosure.Interval{Lo: own.Hi, Hi: own.Lo})
			cell[k] = narrowed(cell[k], solved(tie, i, cell[k], left), domain.Whole(k))
			if cell[k].Lo > cell[k].Hi {
				return false
			}
		}
	}
	return true
}

// solved holds the values of a side whose term is within left.
func solved(tie cloud.Tie, i int, side, left enclosure.Interval) enclosure.Interval {
	if !tie.Squared {
		return left.Div(enclosure.Point(tie.Weights[i]))
	}
	left = enclosure.Functions["sqrt"].Range(left)
	if side.Hi <= 0 {
		return left.Negate()
	}
	if side.Lo < 0 {
		left.Lo = -left.Hi
	}
	return left
}

// narrowed is empty, with its ends crossed, only if it is of whole numbers and none is left.
func narrowed(side, allowed enclosure.Interval, whole bool) enclosure.Interval {
	if allowed.Lo > side.Lo && allowed.Lo <= side.Hi {
		side.Lo = allowed.Lo
	}
	if allowed.Hi < side.Hi && allowed.Hi >= side.Lo {
		side.Hi = allowed.Hi
	}
	if whole {
		return enclosure.Interval{Lo: math.Ceil(side.Lo), Hi: math.Floor(side.Hi)}
	}
	return side
}

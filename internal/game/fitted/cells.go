package fitted

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Cells is a regular grid on a domain, with the room that each of its points stands for.
type Cells struct {
	cloud.Cloud
	domain cloud.Domain
	widths []float64 // by coordinate
}

// NewCells takes a grid on the domain, with any weights.
func NewCells(domain cloud.Domain, grid cloud.Cloud) Cells {
	const rounding = 1e-9
	c := Cells{Cloud: grid, domain: domain}
	for k, span := range domain.Ranges() {
		c.widths = append(c.widths, span.Hi-span.Lo)
		for i := range grid.Len() {
			gap := math.Abs(grid.Point(i)[k] - grid.Point(0)[k])
			if gap > rounding*(span.Hi-span.Lo) {
				c.widths[k] = min(c.widths[k], gap)
			}
		}
	}
	return c
}

// apart is the greatest distance between two points along a coordinate, in cells.
func (c Cells) apart(a, b []float64) (most float64) {
	for k, width := range c.widths {
		most = max(most, math.Abs(a[k]-b[k])/max(width, kernel.SmallestNormal))
	}
	return most
}

// Spread shares each atom's weight over its cell, so that a reply gains little by standing just past it. Atoms that all touch
// stand for one point, and are left as they are.
func (c Cells) Spread(key kernel.Key) cloud.Cloud {
	const (
		size     = 2048 // atoms in all
		touching = 1.5  // cells
	)
	support, reach := c.Above(0), 0.0
	for i := range support.Len() {
		for j := range i {
			reach = max(reach, c.apart(support.Point(i), support.Point(j)))
		}
	}
	if reach < touching {
		return support
	}
	spread := PointsAt(support, support.Resample(size, uint64(key))...)
	for i := range spread.Points {
		spread.Points[i] += (key.With(1).Uniform(i) - 0.5) * c.widths[i%c.Dim]
	}
	c.domain.Project(spread.Points)
	return spread
}

// Most is about the most that a reply could win from an opponent's weights. winnings has a row for each of the opponent's points and a
// column for each of these. Against each of the opponent's atoms, a reply is allowed the best of its cell's corners.
// It also gets half of the usual change across a cell, since a payoff may rise all the way up to a jump.
func (c Cells) Most(winnings kernel.Matrix, opponent []float64) float64 {
	const repliesInCell = 4
	most := math.Inf(-1)
	replies := c.domain.Scatter(repliesInCell*c.Len(), 1)
	for r := range replies.Len() {
		var corners []int
		for j := range c.Len() {
			if c.apart(replies.Point(r), c.Point(j)) <= 1 {
				corners = append(corners, j)
			}
		}
		won := 0.0
		for i, weight := range opponent {
			best := math.Inf(-1)
			for _, j := range corners {
				best = max(best, winnings.At(i, j))
			}
			if weight > 0 {
				won += weight * best
			}
		}
		most = max(most, won)
	}
	return most + usualChange(winnings, opponent)/2
}

// usualChange is the median difference between neighbouring columns, as a mean over the rows.
func usualChange(winnings kernel.Matrix, weights []float64) (mean float64) {
	changes := make([]float64, max(1, winnings.Cols-1))
	for i, weight := range weights {
		for j := range winnings.Cols - 1 {
			changes[j] = math.Abs(winnings.At(i, j+1) - winnings.At(i, j))
		}
		slices.Sort(changes)
		mean += weight * changes[len(changes)/2]
	}
	return mean
}

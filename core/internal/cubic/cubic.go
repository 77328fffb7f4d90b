// Package cubic interpolates a function of one or two variables from a regular grid,
// by the cubic through the four nearest nodes on each axis.
package cubic

import "github.com/papal-go/papal/core/cloud"

// Grid is a box with the same number of nodes, four or more, on each axis.
type Grid struct {
	Nodes       cloud.Cloud // in the order of a table's values
	side        int
	lo, perUnit [2]float64
}

// NewGrid covers one or two ranges.
func NewGrid(ranges []cloud.Range, side int) *Grid {
	g := &Grid{Nodes: cloud.Box(ranges...).Grid(side), side: side}
	for k, r := range ranges {
		g.lo[k], g.perUnit[k] = r.Lo, float64(side-1)/r.Width()
	}
	return g
}

// locate gives the first of the four nodes round z, and z's distance from it in cells.
func (g *Grid) locate(axis int, z float64) (first int, offset float64, inside bool) {
	position := (z - g.lo[axis]) * g.perUnit[axis]
	first = min(max(int(position)-1, 0), g.side-4)
	return first, position - float64(first), position >= -1e-6 && position <= float64(g.side-1)+1e-6
}

// through is the cubic through v0…v3 at 0…3, and its slope, at a: Newton's form.
func through(v0, v1, v2, v3, a float64) (value, slope float64) {
	first := v1 - v0
	second := (v2 - 2*v1 + v0) / 2
	third := (v3 - v0 + 3*(v1-v2)) * (1.0 / 6)
	inner := second + (a-2)*third
	outer := first + (a-1)*inner
	return v0 + a*outer, outer + a*(inner+(a-1)*third)
}

// Interpolate sets values and grads, either of which may be nil, up to the first point
// that is off the grid. It returns how many points it did.
func (g *Grid) Interpolate(table, points, values, grads []float64) int {
	if g.Nodes.Dim == 2 {
		return g.interpolatePlane(table, points, values, grads)
	}
	for i, z := range points {
		first, a, inside := g.locate(0, z)
		if !inside {
			return i
		}
		v := table[first:][:4]
		value, slope := through(v[0], v[1], v[2], v[3], a)
		if values != nil {
			values[i] = value
		}
		if grads != nil {
			grads[i] = slope * g.perUnit[0]
		}
	}
	return len(points)
}

func (g *Grid) interpolatePlane(table, points, values, grads []float64) int {
	for i := range len(points) / 2 {
		row, a, rowInside := g.locate(0, points[2*i])
		column, b, columnInside := g.locate(1, points[2*i+1])
		if !rowInside || !columnInside {
			return i
		}
		var along, across [4]float64
		for k := range along {
			v := table[(row+k)*g.side+column:][:4]
			along[k], across[k] = through(v[0], v[1], v[2], v[3], b)
		}
		value, slope := through(along[0], along[1], along[2], along[3], a)
		if values != nil {
			values[i] = value
		}
		if grads != nil {
			sideways, _ := through(across[0], across[1], across[2], across[3], a)
			grads[2*i], grads[2*i+1] = slope*g.perUnit[0], sideways*g.perUnit[1]
		}
	}
	return len(points) / 2
}

// Deposit is the transpose of interpolation: it shares a mass among the nodes round a
// point, which must be on the grid.
func (g *Grid) Deposit(table, point []float64, mass float64) {
	shares := func(axis int) (int, [4]float64) {
		first, a, _ := g.locate(axis, point[axis])
		b, c, d := a-1, a-2, a-3
		return first, [4]float64{-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6}
	}
	row, rowShares := shares(0)
	if g.Nodes.Dim == 1 {
		for k, share := range rowShares {
			table[row+k] += mass * share
		}
		return
	}
	column, columnShares := shares(1)
	for k, rowShare := range rowShares {
		for l, share := range columnShares {
			table[(row+k)*g.side+column+l] += mass * rowShare * share
		}
	}
}

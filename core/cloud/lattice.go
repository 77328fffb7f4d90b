package cloud

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/linear"
)

// lattice is the whole points that meet some linear constraints.
//
// They may be far too many to list, so it keeps a graph in which each is a path. There is a layer of edges for each coordinate,
// and two paths join once the rest of the coordinates have the same constraints left to meet.
type lattice struct {
	integers
	inside []float64
	layers [][]node // the first has one node
}

type node struct {
	edges []edge
	paths float64 // from here to the end
}

type edge struct {
	value float64 // of this layer's coordinate
	next  int
}

// MaxLatticeEdges bounds the graph of constrained whole numbers. It has an edge for each value of each coordinate, and each
// budget that the earlier coordinates can leave.
const MaxLatticeEdges = 2_000_000

var errNoWholePoint = errors.New("no whole point")

// newLattice takes a system that has a point, which need not be whole.
func newLattice(s linear.System) (Domain, error) {
	inside := s.Interior()
	g := &lattice{integers: integers{rangesOf(s)}, inside: inside.Point}
	if err := g.grow(s.Rows); err != nil {
		return Domain{}, err
	}
	for k, layer := range slices.Backward(g.layers[:s.Dim()]) {
		for i := range layer {
			from := &layer[i]
			from.edges = slices.DeleteFunc(from.edges, func(e edge) bool { return g.layers[k+1][e.next].paths == 0 })
			for _, e := range from.edges {
				from.paths += g.layers[k+1][e.next].paths
			}
		}
	}
	if g.count() == 0 {
		return Domain{}, errNoWholePoint
	}
	if math.IsInf(g.count(), 1) {
		return Domain{}, errors.New("the constraints leave more than 1e308 whole points, which cannot be counted")
	}
	return Domain{dim: s.Dim(), ranges: g.box, geometry: g, ties: tiesOf(s, inside)}, nil
}

// grow builds the layers. A node stands for what each row's level has left.
func (g *lattice) grow(rows []linear.Row) error {
	budgets, edges := [][]float64{make([]float64, len(rows))}, 0
	rests := make([]rest, len(rows))
	for i, row := range rows {
		budgets[0][i], rests[i].rounding = row.Level, row.WholeRounding(sizesOf(g.box))
	}
	for k, r := range g.box {
		edges += len(budgets) * int(valuesIn(r)) * (1 + len(rows)/rowsForEachEdge)
		if edges > MaxLatticeEdges {
			return fmt.Errorf("the constraints on whole numbers leave too many cases: the values of each coordinate, times the sums "+
				"that those before it can have, are past the limit of %d; round the weights, or take a box", MaxLatticeEdges)
		}
		for i := range rests {
			rests[i].cover(rows[i].Weights[k+1:], g.box[k+1:])
		}
		layer, places := make([]node, len(budgets)), map[string]int{}
		var next [][]float64
		var key []byte
		left := make([]float64, len(rows))
		for n, before := range budgets {
		values:
			for value := r.Lo; value <= r.Hi; value++ {
				key = key[:0]
				for i, row := range rows {
					var canBeMet bool
					left[i], canBeMet = rests[i].settle(before[i]-row.Weights[k]*value, row.AtMost)
					if !canBeMet {
						continue values
					}
					key = binary.LittleEndian.AppendUint64(key, math.Float64bits(math.Round(left[i]/rests[i].rounding)+0))
				}
				place, seen := places[string(key)]
				if !seen {
					place, next = len(next), append(next, slices.Clone(left))
					places[string(key)] = place
				}
				layer[n].edges = append(layer[n].edges, edge{value, place})
			}
		}
		g.layers, budgets = append(g.layers, layer), next
	}
	g.layers = append(g.layers, slices.Repeat([]node{{paths: 1}}, len(budgets)))
	return nil
}

// rowsForEachEdge take about as much time and memory as an edge does, so they count as one.
const rowsForEachEdge = 8

// rest is what the coordinates that are still to come can add to a row.
type rest struct{ least, most, rounding float64 }

func sizesOf(ranges box) (sizes []float64) {
	for _, r := range ranges {
		sizes = append(sizes, max(r.Hi, -r.Lo))
	}
	return sizes
}

// cover adds the coordinates up afresh, since taking a huge one out of a sum would leave its rounding behind.
func (r *rest) cover(weights []float64, sides []Range) {
	r.least, r.most = 0, 0
	for k, side := range sides {
		a, b := weights[k]*side.Lo, weights[k]*side.Hi
		r.least, r.most = r.least+min(a, b), r.most+max(a, b)
	}
}

// settle reports whether a budget can still be met. All that cannot be overspent come to the same.
func (r rest) settle(budget float64, atMost bool) (_ float64, canBeMet bool) {
	if atMost {
		budget = min(budget, r.most)
	}
	return budget, budget >= r.least-r.rounding && budget <= r.most+r.rounding
}

func (*lattice) axis(int) axis              { return axis{whole: true, tied: true} }
func (g *lattice) count() float64           { return g.layers[0][0].paths }
func (g *lattice) centre(point []float64)   { copy(point, g.inside) }
func (g *lattice) reflect(points []float64) { g.project(points) }

func (g *lattice) contains(point []float64) bool {
	at := 0
	for k, layer := range g.layers[:len(g.box)] {
		edges := layer[at].edges
		i, has := slices.BinarySearchFunc(edges, point[k], func(e edge, z float64) int { return cmp.Compare(e.value, z) })
		if !has {
			return false
		}
		at = edges[i].next
	}
	return true
}

func (g *lattice) project(points []float64) {
	rounded := make([]float64, len(g.box))
	for point := range slices.Chunk(points, len(g.box)) {
		copy(rounded, point)
		g.integers.project(rounded)
		if g.contains(rounded) {
			copy(point, rounded)
		} else {
			g.nearest(point)
		}
	}
}

// nearest finds the shortest path, where an edge is as long as its squared distance from the point.
func (g *lattice) nearest(point []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	distances := make([][]float64, len(g.layers)) // from each node to the end
	best := func(k int, from node) (shortest edge, least float64) {
		least = math.Inf(1)
		for i, e := range from.edges {
			if distance := (e.value-point[k])*(e.value-point[k]) + distances[k+1][e.next]; i == 0 || distance < least {
				shortest, least = e, distance
			}
		}
		return shortest, least
	}
	for k, layer := range slices.Backward(g.layers) {
		distances[k] = memory.Zeros(len(layer))
		for i := 0; i < len(layer) && k < len(point); i++ {
			_, distances[k][i] = best(k, layer[i])
		}
	}
	at := 0
	for k := range point {
		e, _ := best(k, g.layers[k][at])
		point[k], at = e.value, e.next
	}
}

// follow sets a point to a path. At each node, share says how far through its paths the chosen one is.
func (g *lattice) follow(point []float64, share func() float64) {
	at := 0
	for k := range point {
		from := g.layers[k][at]
		left := share() * from.paths
		for _, e := range from.edges {
			point[k], at = e.value, e.next
			left -= g.layers[k+1][at].paths
			if left < 0 {
				break
			}
		}
	}
}

func (g *lattice) draw(points []float64, _ float64, key kernel.Key) {
	rng := key.Rand()
	for point := range slices.Chunk(points, len(g.box)) {
		g.follow(point, rng.Float64)
	}
}

func (g *lattice) scatter(points []float64, key kernel.Key) { g.draw(points, 0, key) }

func (g *lattice) gridSize(side int) float64 { return min(g.count(), g.integers.gridSize(side)) }

// grid is all points if they are no more than the box's grid has, and otherwise that many draws.
func (g *lattice) grid(side int) []float64 {
	size := int(g.gridSize(side))
	if float64(size) == g.count() {
		return g.corners(size)
	}
	points := make([]float64, size*len(g.box))
	g.draw(points, 0, kernel.Key(side))
	return points
}

func (g *lattice) corners(most int) (points []float64) {
	if g.count() > float64(most) {
		return nil
	}
	point := make([]float64, len(g.box))
	var list func(k, at int)
	list = func(k, at int) {
		if k == len(point) {
			points = append(points, point...)
		}
		for _, e := range g.layers[k][at].edges {
			point[k] = e.value
			list(k+1, e.next)
		}
	}
	list(0, 0)
	return points
}

// hop moves an amount from one coordinate to another, swaps two, changes one, or draws the point afresh. The last reaches every
// point, whatever the weights.
func (g *lattice) hop(point []float64, rng *rand.Rand) {
	next, k, l := slices.Clone(point), rng.IntN(len(point)), rng.IntN(len(point))
	switch rng.IntN(4) {
	case 0:
		step := wholeStep(g.box[rng.IntN(len(point))], rng)
		next[k] += step
		next[l] -= step
	case 1:
		next[k], next[l] = next[l], next[k]
	case 2:
		g.integers.hop(next, rng)
	default:
		g.follow(next, rng.Float64)
	}
	if g.contains(next) {
		copy(point, next)
	}
}

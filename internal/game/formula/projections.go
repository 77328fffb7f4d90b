package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/space/split"
)

// projector rewrites a formula so that each linear form in several of a player's variables, such
// as x1 + 2·x2, is a variable of its own. Those are numbered after the domain's coordinates.
type projector struct {
	*graph
	dims    [2]int
	scalars [2][]split.Scalar
	known   map[string]*node // by direction
	done    map[*node]*node
	forms   map[*node]bool // the sums of one player's variables that went into a projection
	plain   map[*node]bool // the sums that are known to hold none
	work    int            // nodes visited, which shared parts could make endless
}

func (f *Formula) newProjector(domains [2]cloud.Domain) *projector {
	return &projector{
		graph: f.graph,
		dims:  [2]int{domains[core.X].Dim(), domains[core.Y].Dim()},
		known: map[string]*node{},
		done:  map[*node]*node{},
		forms: map[*node]bool{},
		plain: map[*node]bool{},
		work:  mostRevisits * len(f.nodes),
	}
}

// mostRevisits bounds how often, on average, a split may visit each node of a formula. It keeps
// the cost of a split in proportion to the formula's length.
const mostRevisits = 32

// linearSum is Σ weights·variables + Σ rest.
type linearSum struct {
	weights [2]map[int]float64
	rest    []*node
	sums    []*node // that it passed through
}

func isLinear(n *node) bool { return n.summands(isConstant) != nil }

func (p *projector) flatten(sum *linearSum, n *node, weight float64) {
	p.work--
	switch {
	case n.op == opVar:
		sum.weights[n.player()][n.index] += weight
	case !isLinear(n) || p.work < 0:
		sum.rest = append(sum.rest, p.scale(weight, p.rewrite(n)))
	default:
		if n.op == opAdd || n.op == opSub {
			sum.sums = append(sum.sums, n)
		}
		for _, s := range n.summands(isConstant) {
			p.flatten(sum, s.body, s.scaled(weight))
		}
	}
}

func (p *projector) rewrite(n *node) *node {
	if n == nil || n.a == nil {
		return n
	}
	if p.done[n] == nil && isLinear(n) && !p.plain[n] && p.work > 0 {
		p.done[n] = p.projected(n)
	}
	if p.done[n] == nil {
		p.done[n] = p.withOperands(n, p.rewrite(n.a), p.rewrite(n.b), p.rewrite(n.c))
	}
	return p.done[n]
}

// projected is a sum with its linear forms replaced, or nil if it has none.
func (p *projector) projected(n *node) *node {
	sum := linearSum{weights: [2]map[int]float64{{}, {}}}
	p.flatten(&sum, n, 1)
	if len(sum.weights[core.X]) < 2 && len(sum.weights[core.Y]) < 2 {
		for _, inner := range sum.sums {
			p.plain[inner] = true
		}
		return nil
	}
	total := p.constant(0)
	for _, player := range players {
		total = p.add(total, p.form(player, sum.weights[player]))
	}
	for _, term := range sum.rest {
		total = p.add(total, term)
	}
	for _, inner := range sum.sums {
		p.forms[inner] = inner.sides != both
	}
	return total
}

// form is a multiple of one variable. Forms that differ only by a factor share it.
func (p *projector) form(player core.Player, weights map[int]float64) *node {
	var s split.Scalar
	largest := 0.0
	for _, k := range slices.Sorted(maps.Keys(weights)) {
		if weights[k] != 0 {
			s.Coordinates, s.Weights = append(s.Coordinates, k), append(s.Weights, weights[k])
		}
		if math.Abs(weights[k]) > math.Abs(largest) {
			largest = weights[k]
		}
	}
	switch len(s.Coordinates) {
	case 0:
		return p.constant(0)
	case 1:
		return p.scale(largest, p.variable(player, s.Coordinates[0]))
	}
	for k := range s.Weights {
		s.Weights[k] /= largest
	}
	direction := fmt.Sprintf("%v %v %.13g", player, s.Coordinates, s.Weights)
	if p.known[direction] == nil {
		p.known[direction] = p.variable(player, p.dims[player]+len(p.scalars[player]))
		p.scalars[player] = append(p.scalars[player], s)
	}
	return p.scale(largest, p.known[direction])
}

// scalar is what a variable of the rewritten formula stands for.
func (p *projector) scalar(player core.Player, index int) split.Scalar {
	if index < p.dims[player] {
		return split.Coordinate(index)
	}
	return p.scalars[player][index-p.dims[player]]
}

// seen lists the variables of each player through which a node is best seen: those that it has,
// or the coordinates behind them if they are no more.
func (p *projector) seen(n *node) (indices [2][]int) {
	order := ordered(n)
	p.work -= len(order)
	for _, v := range order {
		if v.op == opVar {
			indices[v.player()] = append(indices[v.player()], v.index)
		}
	}
	for _, player := range players {
		slices.Sort(indices[player])
		if len(indices[player]) < 2 {
			continue
		}
		if behind := p.view(player, indices[player]).Coordinates(); len(behind) <= len(indices[player]) {
			indices[player] = behind
		}
	}
	return indices
}

func (p *projector) view(player core.Player, indices []int) split.View {
	if len(indices) == 0 {
		return split.Blind()
	}
	view := make(split.View, len(indices))
	for k, index := range indices {
		view[k] = p.scalar(player, index)
	}
	return view
}

// extract copies a node into a formula of its own, whose variables are the listed ones in order.
func (p *projector) extract(root *node, indices [2][]int) *Formula {
	f := &Formula{graph: newGraph(), dims: [2]int{len(indices[core.X]), len(indices[core.Y])}}
	var local func(player core.Player, index int) *node
	local = func(player core.Player, index int) *node {
		if rank, listed := slices.BinarySearch(indices[player], index); listed {
			return f.variable(player, rank)
		}
		s, sum := p.scalar(player, index), f.constant(0)
		for k, coordinate := range s.Coordinates {
			sum = f.add(sum, f.scale(s.Weights[k], local(player, coordinate)))
		}
		return sum
	}
	copies := map[*node]*node{}
	for _, n := range ordered(root) {
		switch {
		case n.op == opConst:
			copies[n] = f.constant(n.value)
		case n.sides == 0: // pieces leave their constant factors unmerged
			copies[n] = f.binary(n.op, copies[n.a], copies[n.b])
		case n.op == opVar:
			copies[n] = local(n.player(), n.index)
		default:
			copies[n] = f.withOperands(n, copies[n.a], copies[n.b], copies[n.c])
		}
		if p.truths[n] {
			f.truths[copies[n]] = true
		}
	}
	f.root = copies[root]
	return f
}

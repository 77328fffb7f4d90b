package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/hull"
)

// indexing is an index that depends on the players. It is checked once their domains are known.
type indexing struct {
	index *node
	guard *node // 0 where the branch that has the index is not taken
	size  int
	// These are for a message, as in "A has 40 rows".
	of, what string
	side     *Side // nil unless the index is a parameter's
}

// index is counted from 1. One that depends on no player is checked at once.
func (b *builder) index(n *node, s *syntax, size int, of, what string) *node {
	if inRows := b.inEachRow(n); inRows != nil {
		b.checkEachRow(inRows, s, size, of, what)
		return n
	}
	if n.op != opConst {
		b.indexings = append(b.indexings, indexing{index: n, guard: b.guard, size: size, of: of, what: what})
		return n
	}
	index := b.wholeOf(n, s, "an index")
	if index < 1 || index > size {
		b.fail(s.at, "the index %d is out of range: %s has %d %s, counted from 1", index, of, size, what)
	}
	return b.constant(float64(index))
}

// under builds a branch that is taken only where a condition is not 0.
func (b *builder) under(condition *node, s *syntax) *node {
	if condition.is(1) {
		return b.build(s)
	}
	outer := b.guard
	b.guard = b.choose(outer, condition, b.constant(0))
	branch := b.build(s)
	b.guard = outer
	return branch
}

// read is a parameter's entry at a place, counted from 0.
func (b *builder) read(name string, values []float64, place *node) *node {
	if place.op == opConst {
		return b.constant(values[int(place.value)])
	}
	if places := b.inEachRow(place); places != nil {
		return b.column(columnKey{name, place}, func(row int) float64 { return values[int(places[row])] })
	}
	if b.tables[name] == nil {
		lookUp := func(z float64) float64 { return values[enclosure.Place(z, len(values))] }
		isFraction := func(v float64) bool { return v != math.Trunc(v) }
		b.tables[name] = &function{rules: rules{scalar: lookUp}, enclosed: enclosure.Table(values), givesWholes: !slices.ContainsFunc(values, isFraction)}
	}
	return b.apply(b.tables[name], place)
}

// chosenCoordinate is x[i], where i depends on the players. As a sum over all coordinates, it stays linear in those.
func (b *builder) chosenCoordinate(s *syntax, index *node) *node {
	player := core.Player(s.text[0] - 'x')
	size := b.Sizes[player]
	const mostChosen = 32 // in a loop, each row has a term for every coordinate
	if (size == 0 || size > mostChosen) && b.inEachRow(index) != nil {
		panic(rebuild{})
	}
	if size == 0 {
		b.fail(s.at, "this index depends on x or y, so the domain of %v must give its number of coordinates, as box:0:1:10 does", player)
	}
	b.spend(s, size, size*MaxSymbols/MaxTerms)
	b.index(index, s.operands[0], size, s.text, "coordinates")
	terms := make([]*node, size)
	for k := range terms {
		terms[k] = b.mul(b.compare("==", index, b.constant(float64(k+1))), b.coordinate(s, k+1, "%s[%d]"))
	}
	return reductions["sum"].reduce(b.graph, terms)
}

// wholeNodes finds the nodes that take only whole values on two domains.
func wholeNodes(order []*node, domains [2]cloud.Domain) map[*node]bool {
	whole := make(map[*node]bool, len(order))
	for _, n := range order {
		switch n.op {
		case opConst:
			whole[n] = n.is(math.Trunc(n.value))
		case opVar:
			whole[n] = domains[n.player()].Whole(n.index)
		case opAdd, opSub, opMul, opMin, opMax, opChoose:
			whole[n] = whole[n.a] && whole[n.b]
		case opCall:
			whole[n] = n.isStep() || n.fn.givesWholes || n.calls("abs") && whole[n.a]
		}
	}
	return whole
}

// check refuses an index that is not whole or can leave its table. It halves the players' ranges until each part is settled.
func (in indexing) check(domains [2]cloud.Domain) error {
	// So many operations take about a second.
	const mostWork = 20_000_000
	order := ordered(in.guard, in.index)
	gates, isWhole := newCircuit(order), wholeNodes(order, domains)[in.index]
	variables := slices.DeleteFunc(slices.Clone(order), func(n *node) bool { return n.op != opVar })
	isContinuous := func(v *node) bool { return !domains[v.player()].Whole(v.index) }
	if !isWhole && slices.ContainsFunc(ordered(in.index), func(n *node) bool { return n.op == opVar && isContinuous(n) }) {
		return fmt.Errorf("an index of %s is not a whole number; give its variables a domain such as integer:1:%d", in.of, in.size)
	}
	open := [][2][]enclosure.Interval{{hull.Box(domains[core.X]), hull.Box(domains[core.Y])}}
	for work := 0; len(open) > 0; work += len(order) + domains[core.X].Dim() + domains[core.Y].Dim() {
		cell := open[len(open)-1]
		open = open[:len(open)-1]
		if !hull.Contract(domains[core.X], cell[core.X]) || !hull.Contract(domains[core.Y], cell[core.Y]) {
			continue
		}
		ranges := gates.ranges(func(n *node) enclosure.Interval {
			if n.op == opConst {
				return n.bounds()
			}
			return cell[n.player()][n.index]
		})
		index := ranges[gates.places[in.index]]
		if ranges[gates.places[in.guard]].Size() == 0 {
			continue
		}
		if in.fits(index, isWhole) {
			in.side.reach(index)
			continue
		}
		halves := halve(cell, variables, domains)
		if halves == nil || work > mostWork || index.Lo == index.Hi && ranges[gates.places[in.guard]].Width() == 0 {
			return in.refusal(index, cell, variables)
		}
		open = append(open, halves...)
	}
	return nil
}

// fits reports that every value in a range is a place in the table. Unless the index is known to be whole, the range must be one such.
func (in indexing) fits(index enclosure.Interval, isWhole bool) bool {
	const rounding = 1e-9
	nearest := math.Round(index.Lo)
	isOne := index.Lo >= nearest-rounding && index.Hi <= nearest+rounding
	return (isWhole || isOne) && index.Lo >= 1-rounding && index.Hi <= float64(in.size)+rounding
}

// halve splits the variable that has the largest share of its range left. It is nil if none can be split.
func halve(cell [2][]enclosure.Interval, variables []*node, domains [2]cloud.Domain) (halves [][2][]enclosure.Interval) {
	const finest = 1e-12
	var widest *node
	largest := finest
	for _, v := range variables {
		if share := cell[v.player()][v.index].Width() / domains[v.player()].Range(v.index).Width(); share > largest {
			widest, largest = v, share
		}
	}
	if widest == nil {
		return nil
	}
	p := widest.player()
	lower, upper := hull.Halves(cell[p], widest.index, domains[p].Whole(widest.index))
	halves = append(halves, cell, cell)
	halves[0][p], halves[1][p] = upper, lower
	return halves
}

func (in indexing) refusal(index enclosure.Interval, cell [2][]enclosure.Interval, variables []*node) error {
	const mostShown = 6
	var where []string
	for _, v := range variables[:min(mostShown, len(variables))] {
		where = append(where, fmt.Sprintf("%v%d = %.12g", v.player(), v.index+1, cell[v.player()][v.index].Hi))
	}
	value := index.Hi
	if index.Lo < 1 {
		value = index.Lo
	}
	return fmt.Errorf("an index can leave its table: %s has %d %s, counted from 1, and the index is %.12g at %s",
		in.of, in.size, in.what, value, strings.Join(where, ", "))
}

// checkIndexings checks each distinct index once.
func (f *Formula) checkIndexings(domains [2]cloud.Domain) error {
	checked := map[indexing]bool{}
	for _, in := range f.indexings {
		if checked[in] {
			continue
		}
		checked[in] = true
		if err := in.check(domains); err != nil {
			return err
		}
	}
	return nil
}

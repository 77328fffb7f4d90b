package formula

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// A sum over the rows of tables need not be written out. Its term is built once, with a variable for each entry that it reads from a row.
// If the payoff is linear in such sums, it is the mean over the rows of one short formula, which we call its body.

const (
	// fewestRows make a sum count as data, so that it can be taken in batches.
	fewestRows = 16
	// longRows make it stay a loop. A shorter sum is quicker when it is written out.
	longRows = 1000
	// MaxRows bounds a loop, and MaxLooped its rows times the symbols of its term. One pair then takes about a second.
	MaxRows, MaxLooped = 10_000_000, 2_000_000_000
	// firstColumn is the index, among y's variables, at which the columns begin in a body.
	firstColumn = MaxVariable
)

// loops is what a builder knows of the sums that it keeps as loops. They all have the same number of terms, and share their rows.
type loops struct {
	rows    int // 0 until the first is met
	columns [][]float64
	known   map[columnKey]*node
	isOpen  bool
	isUsed  bool
}

// columnKey is a table and a place in it. Without those it is the row's own number, from 0.
type columnKey struct {
	table string
	place *node
}

// rebuild is how the builder unwinds when its loops will not do. It starts again with loops of so many rows, or with none for 0.
type rebuild struct{ rows int }

// ofRows marks a loop's term, until the whole payoff is built.
var ofRows = &function{rules: rules{scalar: func(z float64) float64 { return z }}}

// isLoop reports a sum that is to be kept as a loop. The longest one in a formula decides their length.
func (b *builder) isLoop(s *syntax) bool {
	if b.loops == nil || b.loops.isOpen || s.text != "sum" && s.text != "mean" {
		return false
	}
	first, last := b.bounds(s)
	count := last - first + 1
	if count < max(fewestRows, b.loops.rows) {
		return false
	}
	inTables, inPlayers := b.readsOf(s.operands[0].text, s.operands[3])
	switch {
	case !inTables || inPlayers:
		return false
	case b.loops.rows > 0 && count > b.loops.rows:
		panic(rebuild{count})
	}
	b.loops.rows = count
	return true
}

// readsOf reports whether a sum's index is used in an index of a table, and whether it counts a player's coordinates or bounds a sum.
func (b *builder) readsOf(index string, s *syntax) (inTables, elsewhere bool) {
	var isBare func(s *syntax) bool // it has the index outside any table's brackets
	isTable := func(s *syntax) bool {
		_, isParam := b.Params[s.text]
		return s.form == nameSyntax && isParam
	}
	isBare = func(s *syntax) bool {
		return s.form == nameSyntax && s.text == index || !isTable(s) && slices.ContainsFunc(s.operands, isBare)
	}
	_, reduces := reductions[s.text]
	switch {
	case isTable(s):
		inTables = slices.ContainsFunc(s.operands, isBare)
	case s.form == nameSyntax:
		elsewhere = slices.ContainsFunc(s.operands, isBare)
	case reduces && len(s.operands) == 4:
		elsewhere = slices.ContainsFunc(s.operands[1:3], isBare)
	}
	for _, operand := range s.operands {
		inner, other := b.readsOf(index, operand)
		inTables, elsewhere = inTables || inner, elsewhere || other
	}
	return inTables, elsewhere
}

// inLoop visits a loop's term once.
func (b *builder) inLoop(s *syntax, visit func(term *syntax)) {
	first, _ := b.bounds(s)
	number := b.column(columnKey{}, func(row int) float64 { return float64(row) })
	b.define(s.operands[0].token, b.offset(float64(first), number))
	b.loops.isOpen = true
	visit(s.operands[3])
	b.loops.isOpen = false
	delete(b.names, s.operands[0].text)
}

func (b *builder) countLoop(s *syntax) {
	if b.loops.rows > MaxRows {
		b.fail(s.at, "this sum has %d terms; the limit is %d", b.loops.rows, MaxRows)
	}
	before := b.symbols
	b.inLoop(s, b.count)
	if (b.symbols-before)*b.loops.rows > MaxLooped {
		b.fail(s.at, "this sum is too large; the limit is %d for its terms times the symbols of each", MaxLooped)
	}
}

func (b *builder) buildLoop(s *syntax) (term *node) {
	indexings := len(b.indexings)
	b.inLoop(s, func(s *syntax) { term = b.build(s) })
	if len(b.indexings) > indexings { // a player picks from a table, which only the written sum can check
		panic(rebuild{})
	}
	if s.text == "sum" {
		term = b.scale(float64(b.loops.rows), term)
	}
	b.loops.isUsed = true
	return b.intern(operation{op: opCall, fn: ofRows, a: term, sides: both})
}

// column is the variable for something that each row has.
func (b *builder) column(key columnKey, at func(row int) float64) *node {
	l := b.loops
	if l.known[key] == nil {
		values := make([]float64, l.rows)
		for row := range values {
			values[row] = at(row)
		}
		l.known[key], l.columns = b.variable(core.Y, firstColumn+len(l.columns)), append(l.columns, values)
	}
	return l.known[key]
}

func isColumn(n *node) bool { return n.op == opVar && n.index >= firstColumn }

// inEachRow is the value of an index that depends on the row alone. Otherwise it is nil.
func (b *builder) inEachRow(index *node) (values []float64) {
	if b.loops == nil || !b.loops.isOpen || index.op == opConst {
		return nil
	}
	byNode := map[*node][]float64{}
	for _, n := range ordered(index) {
		switch {
		case n.op == opConst:
			byNode[n] = []float64{n.value}
			continue
		case isColumn(n):
			byNode[n] = b.loops.columns[n.index-firstColumn]
			continue
		case n.op == opVar:
			return nil
		}
		values = make([]float64, b.loops.rows)
		switch n.op {
		case opChoose:
			kernel.Choose(values, byNode[n.c], byNode[n.a], byNode[n.b])
		case opCall:
			n.fn.apply(values, byNode[n.a])
		default:
			applyBinary(n.op, values, byNode[n.a], byNode[n.b])
		}
		byNode[n] = values
	}
	return byNode[index]
}

// checkEachRow refuses an index that leaves its table in some row. Under a condition, only the written sum can tell if that matters.
func (b *builder) checkEachRow(indices []float64, s *syntax, size int, of, what string) {
	for _, index := range indices {
		switch {
		case index == math.Trunc(index) && index >= 1 && index <= float64(size):
		case !b.guard.is(1) || index != math.Trunc(index):
			panic(rebuild{})
		default:
			b.index(b.constant(index), s, size, of, what)
		}
	}
}

// body is the payoff of one row. It is nil unless the payoff is linear in its loops, so that its mean over the rows is the payoff.
func (b *builder) body(root *node) *node {
	order := ordered(root)
	if len(b.exacts) > 0 && slices.ContainsFunc(order, (*node).isStep) { // a last digit may matter, which the written sum has exactly
		return nil
	}
	hasLoop, unmarked := map[*node]bool{}, map[*node]*node{}
	for _, n := range order {
		inA, inB := hasLoop[n.a], hasLoop[n.b]
		isLinear := n.op == opAdd || n.op == opSub || n.op == opChoose || n.op == opMul && !(inA && inB) || n.op == opDiv && !inB
		if hasLoop[n.c] || (inA || inB) && !isLinear {
			return nil
		}
		hasLoop[n] = inA || inB || n.fn == ofRows
		if n.fn == ofRows {
			unmarked[n] = unmarked[n.a]
		} else {
			unmarked[n] = b.withOperands(n, unmarked[n.a], unmarked[n.b], unmarked[n.c])
		}
	}
	return unmarked[root]
}

// table has the columns that a body reads, and the body with those numbered from firstColumn on.
func (l *loops) table(g *graph, body *node) (*node, cloud.Cloud) {
	var used [][]float64
	places := map[*node]*node{}
	for _, n := range ordered(body) {
		if isColumn(n) {
			places[n], used = g.variable(core.Y, firstColumn+len(used)), append(used, l.columns[n.index-firstColumn])
		}
	}
	rows := cloud.Cloud{Dim: len(used), Points: make([]float64, len(used)*l.rows)}
	for c, column := range used {
		for row, value := range column {
			rows.Points[row*rows.Dim+c] = value
		}
	}
	return g.substituted(func(v *node) *node { return cmp.Or(places[v], v) }, body)[0], rows
}

// substituted is some nodes with other variables. A nil stays nil.
func (g *graph) substituted(variable func(*node) *node, roots ...*node) []*node {
	copies := map[*node]*node{}
	for _, n := range ordered(roots...) {
		if n.op == opVar {
			copies[n] = variable(n)
		} else {
			copies[n] = g.withOperands(n, copies[n.a], copies[n.b], copies[n.c])
		}
	}
	results := make([]*node, len(roots))
	for i, root := range roots {
		results[i] = copies[root]
	}
	return results
}

package formula

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// Uses records how formulas index their parameters. Each has a Side for each number of its Shape.
type Uses map[string][]*Side

// Side is how the rows of a parameter are used, or its columns.
type Side struct {
	Reached []bool // by some index, counted from 0
	// Played reports an index that depends on a player, or that also counts a player's coordinates.
	Played bool
	// PickedBy lists the variables that are themselves the index, as in A[x][y].
	PickedBy []Picker
	// Beside marks each player whose coordinates have the same index, as in a[i]*x[i].
	Beside [2]bool
}

// Picker is a variable: a coordinate of a player, counted from 0.
type Picker struct {
	Player     core.Player
	Coordinate int
}

// side is the record of one side of a parameter.
func (b *builder) side(name string, k int) *Side {
	if b.Uses[name] == nil {
		for _, size := range b.Params[name].Shape {
			b.Uses[name] = append(b.Uses[name], &Side{Reached: make([]bool, size)})
			b.Uses[name][len(b.Uses[name])-1].Reached[0] = size == 1 // one row or column needs no index
		}
	}
	return b.Uses[name][k]
}

// indexed is what a sum's index stands in as it is.
type indexed struct {
	sides   []*Side
	players [2]bool
}

// noteIndex records an index of a parameter. One that depends on the players gets its reach once their domains are known.
func (b *builder) noteIndex(side *Side, s *syntax, index *node) {
	if index.op == opConst {
		side.Reached[int(index.value)-1] = true
		if open := b.openSum(s); open != nil && !slices.Contains(open.sides, side) {
			open.sides = append(open.sides, side)
		}
		return
	}
	if inRows := b.inEachRow(index); inRows != nil {
		for _, row := range inRows {
			side.Reached[int(row)-1] = true
		}
		return
	}
	side.Played = true
	b.indexings[len(b.indexings)-1].side = side
	if index.op != opVar {
		return
	}
	if picker := (Picker{index.player(), index.index}); !slices.Contains(side.PickedBy, picker) {
		side.PickedBy = append(side.PickedBy, picker)
	}
}

// openSum is the record of the sum whose index an expression is, or nil.
func (b *builder) openSum(s *syntax) *indexed {
	if s.form != nameSyntax {
		return nil
	}
	return b.sums[s.text]
}

// close joins the sides and the players that had the same index.
func (in *indexed) close() {
	for _, side := range in.sides {
		for p, shares := range in.players {
			side.Beside[p] = side.Beside[p] || shares
			side.Played = side.Played || shares
		}
	}
}

// reach marks a range of indices, which lies within the side.
func (s *Side) reach(index enclosure.Interval) {
	if s == nil {
		return
	}
	for i := int(math.Round(index.Lo)); i <= int(math.Round(index.Hi)); i++ {
		s.Reached[i-1] = true
	}
}

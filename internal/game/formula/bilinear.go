package formula

import (
	"context"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// Bilinear is a payoff Σ_ij u_i·M_ij·v_j. For a player in whom the payoff is affine, those factors are its coordinates and then a 1.
// A player who picks from a list has a factor for each point of it, which is 1 if that point is picked and otherwise 0.
type Bilinear struct {
	Factors [2]int
	Entries []enclosure.Interval // of M, with a row for each of x's factors
}

// At is the entry for one of a player's factors, and one of its opponent's.
func (b *Bilinear) At(p core.Player, own, other int) *enclosure.Interval {
	if p == core.Y {
		own, other = other, own
	}
	return &b.Entries[own*b.Factors[core.Y]+other]
}

// mostBilinearWork, in nodes that are visited, takes a few seconds.
const mostBilinearWork = 1e8

// Affine reports, for each player, whether the formula is affine in that player's variables as it is written. A loop is not.
func (f *Formula) Affine() [2]bool {
	if f.data != nil {
		return [2]bool{}
	}
	f.Lock()
	defer f.Unlock()
	curved := make([]sides, f.root.id+1)
	for _, n := range ordered(f.root) {
		var inherited sides
		for _, operand := range n.operands() {
			if operand != nil {
				inherited |= curved[operand.id]
			}
		}
		curved[n.id] = inherited | n.bends()
	}
	return [2]bool{curved[f.root.id]&sideOf(core.X) == 0, curved[f.root.id]&sideOf(core.Y) == 0}
}

// bends is the players in whom a node is not affine, even if its operands are.
func (n *node) bends() sides {
	switch n.op {
	case opVar, opAdd, opSub:
		return 0
	case opMul:
		return n.a.sides & n.b.sides
	case opDiv:
		return n.b.sides
	case opChoose:
		return n.c.sides
	}
	return n.sides
}

// Bilinear multiplies out a formula that is Affine in both players. It is nil if that would take too long, or ctx ends.
func (f *Formula) Bilinear(ctx context.Context, dims [2]int) *Bilinear {
	f.Lock()
	defer f.Unlock()
	b := &Bilinear{Factors: [2]int{dims[core.X] + 1, dims[core.Y] + 1}}
	if f.bilinear != nil && f.bilinear.Factors == b.Factors {
		return f.bilinear
	}
	b.Entries = make([]enclosure.Interval, b.Factors[core.X]*b.Factors[core.Y])
	m := &multiplier{ctx: ctx, varying: both, weight: (*node).bounds}
	affine := func(terms []affineTerm, n *node, p core.Player) []affineTerm {
		m.walk(n, enclosure.Point(1), func(leaf *node, factor enclosure.Interval) {
			terms = append(terms, affineTerm{placeOf(leaf, dims[p]), factor})
		})
		return terms
	}
	add := func(i, j int, amount enclosure.Interval) { *b.At(core.X, i, j) = b.At(core.X, i, j).Add(amount) }

	var ofX, ofY []affineTerm
	m.walk(f.root, enclosure.Point(1), func(leaf *node, factor enclosure.Interval) {
		switch {
		case leaf == nil || leaf.sides == sideOf(core.X):
			add(placeOf(leaf, dims[core.X]), dims[core.Y], factor)
		case leaf.sides == sideOf(core.Y):
			add(dims[core.X], leaf.index, factor)
		default: // a product, with one player in each operand
			var operands [2]*node
			operands[leaf.a.player()], operands[leaf.b.player()] = leaf.a, leaf.b
			ofX, ofY = affine(ofX[:0], operands[core.X], core.X), affine(ofY[:0], operands[core.Y], core.Y)
			for i := 0; i < len(ofX) && m.spend(len(ofY)); i++ {
				scaled := factor.Mul(ofX[i].factor)
				for _, term := range ofY {
					add(ofX[i].place, term.place, scaled.Mul(term.factor))
				}
			}
		}
	})
	f.bilinear = m.unlessFailed(b)
	return f.bilinear
}

// AgainstList multiplies out a formula that is Affine in one player, for each point of the opponent's list. It is nil if that would
// take too long, or ctx ends.
func (f *Formula) AgainstList(ctx context.Context, p core.Player, dim int, list cloud.Cloud) *Bilinear {
	f.Lock()
	defer f.Unlock()
	order := ordered(f.root)
	if float64(len(order))*float64(list.Len()) > mostBilinearWork {
		return nil
	}
	b := new(Bilinear)
	b.Factors[p], b.Factors[p.Opponent()] = dim+1, list.Len()
	b.Entries = make([]enclosure.Interval, (dim+1)*list.Len())

	weights := newCircuit(slices.DeleteFunc(order, func(n *node) bool { return n.sides&sideOf(p) != 0 }))
	models, work := enclosure.NewModels(len(weights.gates), 0), enclosure.NewWorkspace(0)
	places := make([]int, f.root.id+1) // a map would take most of the time
	for n, place := range weights.places {
		if n != nil {
			places[n.id] = place
		}
	}
	m := &multiplier{ctx: ctx, varying: sideOf(p), weight: func(n *node) enclosure.Interval { return models[places[n.id]].Range }}
	runAll(weights.on(0), models, work)
	ofPoint := weights.on(sideOf(p.Opponent()))
	variables := slices.DeleteFunc(slices.Clone(weights.gates), func(g gate) bool { return g.op != opVar })
	for j := 0; j < list.Len() && !m.failed; j++ {
		for _, variable := range variables {
			models[variable.dst].SetRange(enclosure.Point(list.Point(j)[variable.index]))
		}
		runAll(ofPoint, models, work)
		m.walk(f.root, enclosure.Point(1), func(leaf *node, factor enclosure.Interval) {
			entry := b.At(p, placeOf(leaf, dim), j)
			*entry = entry.Add(factor)
		})
	}
	return m.unlessFailed(b)
}

type affineTerm struct {
	place  int
	factor enclosure.Interval
}

// placeOf is that of a variable among its player's factors. nil stands for the 1.
func placeOf(variable *node, dim int) int {
	if variable == nil {
		return dim
	}
	return variable.index
}

// multiplier carries the factors of a sum down to its leaves. A weight is a node that has none of the varying players.
type multiplier struct {
	ctx     context.Context
	varying sides
	weight  func(*node) enclosure.Interval
	work    int
	failed  bool
}

func (m *multiplier) spend(work int) (ok bool) {
	const betweenLooks = 1 << 16 // at the context
	if (m.work+work)/betweenLooks > m.work/betweenLooks {
		m.failed = m.failed || m.work > mostBilinearWork || m.ctx.Err() != nil
	}
	m.work += work
	return !m.failed
}

// walk visits the leaves of factor·n. A leaf is a variable, a product of two nodes that vary, or nil for a constant.
func (m *multiplier) walk(n *node, factor enclosure.Interval, visit func(leaf *node, factor enclosure.Interval)) {
	isWeight := func(n *node) bool { return n.sides&m.varying == 0 }
	times := func(weight, body *node) {
		if value := m.weight(weight); value.Size() != 0 {
			m.walk(body, factor.Mul(value), visit)
		}
	}
	switch {
	case !m.spend(1):
	case isWeight(n):
		visit(nil, factor.Mul(m.weight(n)))
	case n.op == opAdd:
		m.walk(n.a, factor, visit)
		m.walk(n.b, factor, visit)
	case n.op == opSub:
		m.walk(n.a, factor, visit)
		m.walk(n.b, factor.Negate(), visit)
	case n.op == opMul && isWeight(n.a):
		times(n.a, n.b)
	case n.op == opMul && isWeight(n.b):
		times(n.b, n.a)
	case n.op == opDiv:
		m.walk(n.a, factor.Div(m.weight(n.b)), visit)
	case n.op == opChoose && m.weight(n.c).Size() == 0:
		m.walk(n.b, factor, visit)
	case n.op == opChoose:
		m.failed = m.failed || m.weight(n.c).Has(0) // rounding leaves the case open
		m.walk(n.a, factor, visit)
	default:
		visit(n, factor)
	}
}

// unlessFailed also drops a form that has lost its digits, or has no value somewhere. The usual stages then name that point.
func (m *multiplier) unlessFailed(b *Bilinear) *Bilinear {
	const largest, lost = 1e150, 1e-9 // the second as a share of the largest entry
	var size, width float64
	for _, entry := range b.Entries {
		size, width = max(size, entry.Size()), max(width, entry.Width())
	}
	if m.failed || !(size < largest && width <= lost*size) {
		return nil
	}
	return b
}

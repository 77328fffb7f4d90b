package formula

import (
	"slices"
	"sync"

	"github.com/papal-go/papal/core/cloud"
)

// Lead is an inner expression of a formula, such as the squared distance in a Gaussian well. A well is far too narrow for a
// scan to meet in many variables, but the expression that places it is a broad bowl.
type Lead struct {
	field field
	// OfOpponent reports that it depends on the opponent's point too.
	OfOpponent bool
}

// Eval gives the expression's values and slopes in the player's variables, against a strategy.
func (l Lead) Eval(opponent cloud.Cloud, points, values, grads []float64) {
	l.field.eval(opponent, points, values, grads)
}

// Shape is what a formula's structure tells a search for one player's best response.
type Shape struct {
	Leads []Lead
	// Apart reports a payoff that is a sum of terms with one of the player's variables each.
	Apart bool
}

// shapes finds each player's Shape when it is first asked for.
func (f *Formula) shapes(domains [2]cloud.Domain) (shapes [2]func() Shape) {
	for _, p := range players {
		shapes[p] = sync.OnceValue(func() Shape {
			f.Lock()
			defer f.Unlock()
			hasSeveral := func(g group) bool { return len(g.variables) > 1 }
			shape := Shape{Apart: !slices.ContainsFunc(groups(f.pieces(f.root, sideOf(p), nil), sideOf(p)), hasSeveral)}
			for _, n := range f.innerExpressions(sideOf(p)) {
				shape.Leads = append(shape.Leads, Lead{newField(f.graph, n, p, domains[p].Dim(), true), n.sides == both})
			}
			return shape
		})
	}
	return shapes
}

// innerExpressions lists what the formula's functions are applied to, from the outermost in. It leaves out those that are affine
// in the player's variables, which have no extreme but at a corner.
func (f *Formula) innerExpressions(own sides) (inner []*node) {
	// Following these takes about as long as a thorough search of the payoff.
	const mostExpressions, mostNodes = 128, 1 << 16
	order := ordered(f.root)
	depends := func(n *node) bool { return n != nil && n.sides&own != 0 }
	curved, logarithms := map[*node]bool{}, map[*node]*node{}
	for _, n := range order {
		isLinear := n.op == opAdd || n.op == opSub || n.op == opMul && !(depends(n.a) && depends(n.b)) || n.op == opDiv && !depends(n.b)
		curved[n] = depends(n) && n.op != opVar && (!isLinear || curved[n.a] || curved[n.b])
		switch {
		case n.calls("exp") && depends(n):
			logarithms[n] = n.a
		case n.op == opMul && logarithms[n.a] != nil && logarithms[n.b] != nil: // a product of bells is one well
			logarithms[n] = f.add(logarithms[n.a], logarithms[n.b])
			curved[logarithms[n]] = curved[logarithms[n.a]] || curved[logarithms[n.b]]
		case n.op == opMul && !depends(n.a):
			logarithms[n] = logarithms[n.b]
		}
	}
	seen, isFactor, nodes := map[*node]bool{}, map[*node]bool{}, 0
	for _, n := range slices.Backward(order) {
		var arguments []*node
		switch {
		case logarithms[n] != nil:
			isFactor[n.a], isFactor[n.b] = n.op == opMul, n.op == opMul
			if !isFactor[n] {
				arguments = []*node{logarithms[n]}
			}
		case n.op == opDiv:
			arguments = []*node{n.b}
		case n.op == opCall, n.op == opPow, n.op == opMin, n.op == opMax:
			arguments = []*node{n.a, n.b}
		}
		for _, argument := range arguments {
			if !curved[argument] || seen[argument] {
				continue
			}
			nodes += len(ordered(argument))
			if nodes > mostNodes || len(inner) == mostExpressions {
				return inner
			}
			seen[argument], inner = true, append(inner, argument)
		}
	}
	return inner
}

package formula

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

// mostProducts bounds an expansion. Past it, pairs are about as cheap.
const mostProducts = 4096

// product is coefficient·a(x)·b(y). Its factors are indexed by player.
type product struct {
	coefficient float64
	factors     [2]*node
}

// expander writes nodes as sums of products. nil means that one cannot be.
type expander struct {
	*graph
	done map[*node][]product
	work int // products made so far, to bound the time
}

func (e *expander) expand(n *node) []product {
	if known, ok := e.done[n]; ok {
		return known
	}
	sum := e.expandAfresh(n)
	e.work += len(sum)
	if len(sum) > mostProducts || e.work > 1000*mostProducts {
		sum = nil
	}
	e.done[n] = sum
	return sum
}

func (e *expander) expandAfresh(n *node) []product {
	one := e.constant(1)
	switch {
	case n.op == opConst:
		return []product{{n.value, [2]*node{one, one}}}
	case n.op == opMul && n.a.op == opConst:
		return e.multiply(e.expand(n.a), e.expand(n.b))
	case n.sides == sideOf(core.X):
		return []product{{1, [2]*node{n, one}}}
	case n.sides == sideOf(core.Y):
		return []product{{1, [2]*node{one, n}}}
	case n.op == opAdd || n.op == opSub:
		var sum []product
		for _, s := range n.summands(isConstant) {
			products := e.expand(s.body)
			if s.op == opSub {
				products = e.multiply(e.expand(e.constant(-1)), products)
			}
			if products == nil {
				return nil
			}
			sum = append(sum, products...)
		}
		return sum
	case n.op == opMul:
		return e.multiply(e.expand(n.a), e.expand(n.b))
	case n.op == opDiv:
		if b := e.expand(n.b); len(b) == 1 {
			return e.multiply(e.expand(n.a),
				[]product{{1 / b[0].coefficient, [2]*node{e.inverse(b[0].factors[0]), e.inverse(b[0].factors[1])}}})
		}
	case n.op == opCall:
		return e.additionTheorem(n)
	}
	return nil
}

func (e *expander) multiply(a, b []product) (sum []product) {
	e.work += len(a) * len(b)
	if len(a)*len(b) > 4*mostProducts || e.work > 1000*mostProducts {
		return nil
	}
	places := map[[2]*node]int{}
	for _, s := range a {
		for _, t := range b {
			var factors [2]*node
			for p := range factors {
				// Reusing b·a for a·b lets like terms be collected.
				factors[p] = e.nodes[operation{
					op:    opMul,
					a:     t.factors[p],
					b:     s.factors[p],
					sides: sideOf(core.Player(p)),
				}]
				if factors[p] == nil {
					factors[p] = e.mul(s.factors[p], t.factors[p])
				}
			}
			if _, ok := places[factors]; !ok {
				places[factors], sum = len(sum), append(sum, product{0, factors})
			}
			sum[places[factors]].coefficient += s.coefficient * t.coefficient
		}
	}
	return sum
}

// additionTheorem expands exp, sin and cos of u(x) + v(y).
func (e *expander) additionTheorem(n *node) []product {
	terms := e.expand(n.a)
	u, v := e.constant(0), e.constant(0)
	for _, t := range terms {
		switch {
		case t.factors[core.Y].is(1):
			u = e.add(u, e.scale(t.coefficient, t.factors[core.X]))
		case t.factors[core.X].is(1):
			v = e.add(v, e.scale(t.coefficient, t.factors[core.Y]))
		default:
			return nil
		}
	}
	pair := func(coefficient float64, ofU, ofV string) product {
		return product{coefficient, [2]*node{e.call(ofU, u), e.call(ofV, v)}}
	}
	switch {
	case terms == nil:
	case n.fn == functions["exp"]:
		return []product{pair(1, "exp", "exp")}
	case n.fn == functions["sin"]:
		return []product{pair(1, "sin", "cos"), pair(1, "cos", "sin")}
	case n.fn == functions["cos"]:
		return []product{pair(1, "cos", "cos"), pair(-1, "sin", "sin")}
	}
	return nil
}

// separable is a payoff Σ_k a_k(x)·b_k(y). To a player, the opponent's moments m_k
// are a single atom in the game Σ_k a_k(x)·m_k.
type separable struct {
	*pairwise
	moments   [2]*program // of each player's strategy
	ofMoments [2]field
}

func (f *Formula) separate(direct *pairwise) *separable {
	g := f.graph
	g.Lock()
	defer g.Unlock()
	products := (&expander{graph: g, done: map[*node][]product{}}).expand(f.root)
	if products == nil {
		return nil
	}
	s := &separable{pairwise: direct}
	for _, p := range players {
		var moments []*node
		linear, places := g.constant(0), map[*node]int{}
		for _, t := range products {
			own := t.factors[p]
			other := g.scale(t.coefficient, t.factors[p.Opponent()])
			if k, seen := places[own]; seen {
				moments[k] = g.add(moments[k], other)
				continue
			}
			linear = g.add(linear, g.mul(own, g.variable(p.Opponent(), len(moments))))
			places[own], moments = len(moments), append(moments, other)
		}
		for k, moment := range moments {
			moments[k] = g.sum(opSum, moment, p)
		}
		s.moments[p.Opponent()] = compile(p, 1, moments...)
		s.ofMoments[p] = newField(g, linear, p, direct.Dim(p), false)
	}
	return s
}

func (s *separable) Moments(player core.Player, strategy cloud.Cloud) []float64 {
	moments := make([]float64, len(s.moments[player].outputs))
	s.moments[player].run([]float64{0}, strategy, func(_, _, k int, computed []float64) { moments[k] = computed[0] })
	return moments
}

func (s *separable) MomentField(player core.Player, moments, points, values, grads []float64) {
	s.ofMoments[player].eval(cloud.Cloud{Dim: len(moments), Points: moments}, points, values, grads)
}

func (s *separable) fieldAgainst(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	s.MomentField(player, s.Moments(player.Opponent(), opponent), points, values, grads)
}

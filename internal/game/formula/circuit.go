package formula

import (
	"slices"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// gate computes the model of one node, from those of earlier ones. Its numbers are places
// in a list of models, or −1.
type gate struct {
	*node
	dst, a, b, c int
}

// circuit is some nodes in an order in which their models can be computed.
type circuit struct {
	gates  []gate
	places map[*node]int
}

func newCircuit(order []*node) circuit {
	c := circuit{places: map[*node]int{nil: -1}}
	for i, n := range order {
		c.places[n] = i
		g := gate{n, i, c.places[n.a], c.places[n.b], c.places[n.c]}
		if rest := n.restOfShare(); rest != nil {
			g.c = c.places[rest]
		}
		c.gates = append(c.gates, g)
	}
	return c
}

// restOfShare is b, where n is a/(a + b).
func (n *node) restOfShare() *node {
	switch {
	case n.op != opDiv || n.b.op != opAdd:
		return nil
	case n.b.a == n.a:
		return n.b.b
	case n.b.b == n.a:
		return n.b.a
	}
	return nil
}

// on lists the gates that depend on exactly these sides, without the variables.
func (c circuit) on(s sides) (gates []gate) {
	for _, g := range c.gates {
		if g.sides == s && g.op != opVar {
			gates = append(gates, g)
		}
	}
	return gates
}

// run leaves a variable's model as it is.
func (g *gate) run(models []enclosure.Model, work *enclosure.Workspace) {
	m := &models[g.dst]
	switch g.op {
	case opVar:
	case opConst:
		m.SetRange(g.bounds())
	case opAdd:
		m.Add(&models[g.a], &models[g.b])
	case opSub:
		m.Sub(&models[g.a], &models[g.b])
	case opMul:
		m.Mul(&models[g.a], &models[g.b])
	case opDiv:
		var rest *enclosure.Model
		if g.c >= 0 {
			rest = &models[g.c]
		}
		work.Div(m, &models[g.a], &models[g.b], rest)
	case opMin:
		work.Min(m, &models[g.a], &models[g.b])
	case opMax:
		work.Max(m, &models[g.a], &models[g.b])
	case opPow:
		if g.c >= 0 && models[g.a].Range.Lo >= 0 { // see logRewriter
			m.Set(&models[g.c])
		} else {
			work.Pow(m, &models[g.a], &models[g.b])
		}
	case opAtan2:
		work.Atan2(m, &models[g.a], &models[g.b])
	case opChoose:
		m.Choose(&models[g.c], &models[g.a], &models[g.b])
	case opExact:
		g.fn.onWholes.enclose(m, &models[g.a], models[g.b].Range, models[g.c].Range)
	case opCall:
		m.Call(g.fn.enclosed, &models[g.a])
	}
}

func runAll(gates []gate, models []enclosure.Model, work *enclosure.Workspace) {
	for i := range gates {
		gates[i].run(models, work)
	}
}

// ranges encloses each gate, given the range of each variable and constant.
func (c circuit) ranges(of func(leaf *node) enclosure.Interval) []enclosure.Interval {
	models := enclosure.NewModels(len(c.gates), 0)
	work := enclosure.NewWorkspace(0)
	ranges := make([]enclosure.Interval, len(c.gates))
	for _, g := range c.gates {
		if g.op == opVar || g.op == opConst {
			models[g.dst].SetRange(of(g.node))
		} else {
			g.run(models, work)
		}
		ranges[g.dst] = models[g.dst].Range
	}
	return ranges
}

// Encloser returns a function that encloses the formula at a pair of points, one operation after another.
func (f *Formula) Encloser() func(pair [2][]float64) enclosure.Interval {
	if f.data != nil {
		return f.data.encloser()
	}
	whole := sync.OnceValue(func() circuit { return newCircuit(ordered(f.root)) })
	return func(pair [2][]float64) enclosure.Interval {
		ranges := whole().ranges(func(n *node) enclosure.Interval {
			if n.op == opConst {
				return n.bounds()
			}
			return enclosure.Point(pair[n.player()][n.index])
		})
		return ranges[len(ranges)-1]
	}
}

// rangesOn encloses each node over the whole of two domains.
func rangesOn(order []*node, domains [2]cloud.Domain) map[*node]enclosure.Interval {
	whole := func(n *node) enclosure.Interval {
		if n.op == opConst {
			return n.bounds()
		}
		return enclosure.Interval(domains[n.player()].Range(n.index))
	}
	ranges := make(map[*node]enclosure.Interval, len(order))
	for i, r := range newCircuit(order).ranges(whole) {
		ranges[order[i]] = r
	}
	return ranges
}

// isStep reports a function that is constant between its jumps, such as sign or floor.
func (n *node) isStep() bool { return n.op == opCall && n.fn.enclosed.Jumps() }

func (n *node) player() core.Player { return core.Player(n.sides >> 1) }

// jumpsOn reports whether the payoff may jump within two domains. A step of whole numbers alone is no jump, since nothing lies
// between those. Nor is one that cannot show, as sign(x) cannot in x >= 0 where x is never negative.
func jumpsOn(root *node, domains [2]cloud.Domain, isData func(*node) bool) bool {
	mayJump := func(n *node) bool { return n.op == opAtan2 || n.op == opChoose || n.isStep() }
	order := ordered(root)
	if !slices.ContainsFunc(order, mayJump) {
		return false
	}
	ranges := rangesOn(order, domains)
	continuous, jumps := map[*node]bool{}, map[*node]bool{}
	for _, n := range order {
		continuous[n] = n.op == opVar && !domains[n.player()].Whole(n.index) && !isData(n) || continuous[n.a] || continuous[n.b] || continuous[n.c]
		inherited := jumps[n.a] || jumps[n.b] || jumps[n.c]
		switch {
		case !continuous[n] || ranges[n].Lo == ranges[n].Hi:
		case n.op == opAtan2:
			jumps[n] = inherited || ranges[n.a].Lo < 0 && ranges[n.a].Hi >= 0 && ranges[n.b].Lo < 0
		case n.op == opChoose && !n.isXLogY():
			jumps[n] = inherited || continuous[n.c] && ranges[n.c].Has(0) && ranges[n.c].Size() > 0
		default:
			jumps[n] = inherited || n.isStep()
		}
	}
	return jumps[root]
}

// HasMovingKinks reports a min, max or abs whose place for one player depends on the other.
func (f *Formula) HasMovingKinks() bool {
	f.Lock()
	defer f.Unlock()
	return slices.ContainsFunc(ordered(f.root), func(n *node) bool {
		return n.sides == both && (n.op == opMin || n.op == opMax || n.op == opCall && n.fn == functions["abs"])
	})
}

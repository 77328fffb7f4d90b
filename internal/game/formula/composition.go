package formula

import (
	"cmp"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// Composition is a player's loss against one atom, written with sums and a few functions whose curvature is known.
// The loss is f for x, and −f for y. Whatever depends on the opponent alone is a constant.
//
// It is the same function as the formula wherever every constant has a value, and the arguments of Log, TimesLog and
// a fractional Power are not negative. Package convex finds out whether it is convex.
type Composition struct {
	Steps []Step // each after its arguments; the last is the loss
	// Rows is empty unless the loss is a mean over data. The steps are then those of one row, whose columns follow an atom's coordinates.
	Rows   cloud.Cloud
	ofRows func() *rowProgram

	constants []*node // by place; nil for one that a quadratic form sets
	circuit   circuit
	forms     []quadraticForm
}

// Step is one operation of a Composition.
type Step struct {
	Kind       Kind
	Args       []int // earlier steps
	Constants  []int // places among an atom's constants
	Coordinate int   // of a Variable
}

// Kind is what a Step computes from its arguments a_i and its constants c_i.
type Kind uint8

// The kinds of Step.
const (
	Variable Kind = iota
	Sum           // Σ c_i·a_i, plus the last constant
	Power         // a^c
	Exp
	Log
	TimesLog // a·log a
	Max      // of two
	SoftMax  // log(exp a_1 + exp a_2)
	Norm     // √Σ a_i²
)

// Number is a constant: it does not depend on the player. Its true value is within Bounds.
type Number struct {
	Value  float64
	Bounds enclosure.Interval
}

// mostComposed bounds the work of writing a Composition, and its size with every shared step counted at each use.
const mostComposed = 1 << 20

// Compose writes the player's loss as a Composition. It is nil if the formula needs other steps than those.
func (f *Formula) Compose(player core.Player, domain cloud.Domain) *Composition {
	if f.data != nil {
		return f.data.compose(player, domain)
	}
	f.Lock()
	defer f.Unlock()
	c := &composer{graph: f.graph, own: sideOf(player), domain: domain, steps: map[*node]int{}, places: map[*node]int{}}
	c.sumOf(c.expand(cmp.Or(f.unstabilised, f.root), f.constant(player.Sign())))
	if c.failed {
		return nil
	}
	c.circuit = newCircuit(ordered(c.constants...))
	return &c.Composition
}

// Constants are those against one atom of the opponent.
func (c *Composition) Constants(atom []float64) []Number {
	ranges := c.circuit.ranges(func(leaf *node) enclosure.Interval {
		if leaf.op == opConst {
			return leaf.bounds()
		}
		return enclosure.Point(atom[leaf.index])
	})
	constants := make([]Number, len(c.constants))
	for place, n := range c.constants {
		if n != nil {
			constants[place].Bounds = ranges[c.circuit.places[n]]
			constants[place].Value, _ = constants[place].Bounds.Centred()
		}
	}
	for _, form := range c.forms {
		form.factorise(constants)
	}
	return constants
}

// composer writes a Composition. Once it has failed, what it returns means nothing.
type composer struct {
	*graph
	Composition
	own           sides
	domain        cloud.Domain
	steps, places map[*node]int
	sizes         []int // of each step, with its arguments written out
	work          int
	failed        bool
}

func (c *composer) isOwn(n *node) bool { return n.sides&c.own != 0 }

func (c *composer) spend() (ok bool) {
	c.work++
	c.failed = c.failed || c.work > mostComposed
	return !c.failed
}

// place gives a constant its place. Each nil gets a new one.
func (c *composer) place(n *node) int {
	if known, ok := c.places[n]; ok && n != nil {
		return known
	}
	c.places[n], c.constants = len(c.constants), append(c.constants, n)
	return c.places[n]
}

func (c *composer) emit(s Step) int {
	size := 1
	for _, argument := range s.Args {
		size += c.sizes[argument]
	}
	c.failed = c.failed || size > mostComposed
	c.Steps, c.sizes = append(c.Steps, s), append(c.sizes, min(size, mostComposed))
	return len(c.Steps) - 1
}

// argument is the step of any expression.
func (c *composer) argument(n *node) int {
	if known, ok := c.steps[n]; ok {
		return known
	}
	e := c.expand(n, c.constant(1))
	if len(e.terms) == 1 && e.terms[0].factor.is(1) && e.offset.is(0) && c.productOf(e.terms[0].body) == nil {
		c.steps[n] = c.step(e.terms[0].body)
	} else {
		c.steps[n] = c.sumOf(e)
	}
	return c.steps[n]
}

func (c *composer) sumOf(e *expansion) int {
	s := Step{Kind: Sum}
	for _, term := range c.withoutProducts(e, &s) {
		s.Args = append(s.Args, c.step(term.body))
		s.Constants = append(s.Constants, c.place(term.factor))
	}
	s.Constants = append(s.Constants, c.place(e.offset))
	return c.emit(s)
}

// step is that of a term's body, which expand has left in one of these shapes.
func (c *composer) step(n *node) int {
	if known, ok := c.steps[n]; ok {
		return known
	}
	var s Step
	of := func(kind Kind, arguments ...*node) {
		s.Kind = kind
		for _, argument := range arguments {
			s.Args = append(s.Args, c.argument(argument))
		}
	}
	switch {
	case !c.spend():
	case n.op == opVar:
		s = Step{Kind: Variable, Coordinate: n.index}
	case n.op == opMax:
		of(Max, n.a, n.b)
	case c.isLogAddExp(n):
		of(SoftMax, n.a.a, n.a.b)
	case n.op == opPow:
		of(Power, n.a)
		s.Constants = []int{c.place(n.b)}
	case n.op == opCall && n.fn.curve != Variable:
		of(n.fn.curve, n.a)
	case n.calls("sqrt"):
		of(Norm, c.sidesOfNorm(n.a)...)
	default:
		c.failed = true
	}
	c.steps[n] = c.emit(s)
	return c.steps[n]
}

func (c *composer) isLogAddExp(n *node) bool {
	return n.op == opAdd && n.a.op == opMax && n.b.calls("softplus") && n == c.logAddExp(n.a.a, n.a.b)
}

// sidesOfNorm lists the a_i, if n is Σ a_i². Otherwise it is nil.
func (c *composer) sidesOfNorm(n *node) (sides []*node) {
	root := func(weight *node) *node { return c.ofWeight("sqrt", weight) }
	e := c.expand(n, c.constant(1))
	for _, term := range e.terms {
		if !term.body.isSquare() || term.factor.isNegative() {
			return nil
		}
		sides = append(sides, c.mul(root(term.factor), term.body.a))
	}
	if e.offset.isNegative() {
		return nil
	}
	if !e.offset.is(0) {
		sides = append(sides, root(e.offset))
	}
	return sides
}

// ofWeight is the root or the logarithm of a constant that must not be negative. Their enclosures would forgive a slightly
// negative one.
func (c *composer) ofWeight(name string, weight *node) *node {
	return c.choose(c.compare(">=", weight, c.constant(0)), c.call(name, weight), c.constant(math.NaN()))
}

func (n *node) isSquare() bool   { return n.op == opPow && n.b.is(2) }
func (n *node) isNegative() bool { return n.op == opConst && n.value < 0 }

package formula

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// composite is a function that is built from others.
type composite struct {
	arity    int
	optional int // further arguments
	build    func(g *graph, arguments []*node) *node
}

const twoOrMore = 0 // as an arity

func ofOne(build func(g *graph, a *node) *node) composite {
	return composite{arity: 1, build: func(g *graph, arguments []*node) *node { return build(g, arguments[0]) }}
}

func ofTwo(build func(g *graph, a, b *node) *node) composite {
	return composite{arity: 2, build: func(g *graph, arguments []*node) *node { return build(g, arguments[0], arguments[1]) }}
}

func ofMany(name string) composite {
	return composite{arity: twoOrMore, build: reductions[name].reduce}
}

func logToBase(factor float64, exact *function) composite {
	return ofOne(func(g *graph, a *node) *node {
		return g.offerExact(g.mul(g.irrational(factor), g.call("log", a)), exact, a, a)
	})
}

var composites = map[string]composite{
	"min":       ofMany("min"),
	"max":       ofMany("max"),
	"logsumexp": ofMany("logsumexp"),
	"pow":       ofTwo((*graph).power),
	"atan2":     ofTwo(func(g *graph, a, b *node) *node { return g.binary(opAtan2, a, b) }),
	"hypot":     ofTwo(func(g *graph, a, b *node) *node { return g.call("sqrt", g.add(g.mul(a, a), g.mul(b, b))) }),
	"log2":      logToBase(math.Log2E, wholeLog2),
	"log10":     logToBase(math.Log10E, wholeLog10),
	"tan":       ofOne(func(g *graph, a *node) *node { return g.div(g.call("sin", a), g.call("cos", a)) }),
	"relu":      ofOne(func(g *graph, a *node) *node { return g.max(a, g.constant(0)) }),
	"sigmoid":   ofOne((*graph).sigmoid),
	"comb":      ofTwo((*graph).comb),
	"factorial": ofOne((*graph).factorial),
	"mod":       ofTwo((*graph).mod),
	"xlogy":     ofTwo((*graph).xlogy),
	"normcdf":   ofNormal((*graph).normcdf),
	"normpdf":   ofNormal((*graph).normpdf),
	"clip":      {arity: 3, build: func(g *graph, a []*node) *node { return g.min(g.max(a[0], a[1]), a[2]) }},
}

// otherNames are what NumPy and its like call our functions.
var otherNames = map[string]string{
	"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "where": "if",
	"arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh", "arctan2": "atan2", "ifelse": "if",
	"around": "rint", "minimum": "min", "maximum": "max", "power": "pow", "fabs": "abs", "clamp": "clip", "logaddexp": "logsumexp",
	"choose": "comb", "binomial": "comb", "gammaln": "lgamma", "ndtr": "normcdf",
}

func canonicalName(name string) string { return cmp.Or(otherNames[name], name) }

// FunctionNames lists the functions that a formula may call, by our names for them.
func FunctionNames() []string {
	names := []string{"if", "sum", "prod", "mean"}
	names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(functions)), maps.Keys(composites))
	slices.Sort(names)
	return names
}

func isFunction(name string) bool {
	name = canonicalName(name)
	_, isComposite := composites[name]
	_, reduces := reductions[name]
	return isComposite || reduces || name == "if" || functions[name] != nil
}

func (g *graph) sigmoid(a *node) *node { return g.inverse(g.offset(1, g.call("exp", g.scale(-1, a)))) }

// oddsOfSigmoid is u, where n is 1/(1 + exp u). Otherwise it is nil.
func (n *node) oddsOfSigmoid() *node {
	if n.op != opDiv || !n.a.is(1) || n.b.op != opAdd {
		return nil
	}
	switch sum := n.b; {
	case sum.a.is(1) && sum.b.calls("exp"):
		return sum.b.a
	case sum.b.is(1) && sum.a.calls("exp"):
		return sum.a.a
	}
	return nil
}

// logAddExp is log(exp(a) + exp(b)), without overflow.
func (g *graph) logAddExp(a, b *node) *node {
	return g.add(g.max(a, b), g.call("softplus", g.scale(-1, g.call("abs", g.sub(a, b)))))
}

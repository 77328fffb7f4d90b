package formula

import (
	"fmt"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

var players = [...]core.Player{core.X, core.Y}

// Payoff compiles the formula for a pair of domains. The result is core.Batched, core.Summed
// and [Compiled], and also core.Separable when the formula expands into a short sum of
// products. A form that is faster than the one typed is used only if it agrees with that
// on the domains, or is only the multiplying out of a bilinear formula.
func (f *Formula) Payoff(x, y cloud.Domain) (core.Payoff, error) {
	domains := [2]cloud.Domain{x, y}
	for _, p := range players {
		if err := domains[p].Validate(); err != nil {
			return nil, fmt.Errorf("the domain of %v: %w", p, err)
		}
		if domains[p].Dim() < f.Dim(p) {
			const short = "the formula uses %v%d, but the domain of %v has %d coordinates"
			return nil, fmt.Errorf(short, p, f.Dim(p), p, domains[p].Dim())
		}
	}
	if err := f.checkIndexings(domains); err != nil {
		return nil, err
	}
	if f.data != nil {
		payoff, err := f.dataPayoff(domains)
		if err != nil {
			return nil, err
		}
		return payoff, nil
	}
	stable, computed, jumps, err := f.readied(domains, func(*node) bool { return false })
	if err != nil {
		return nil, err
	}
	typed := computed.newPairwise(domains, true)
	typed.formula, typed.typed, typed.jumps = stable, typed, jumps
	typed.shapes = computed.shapes(domains)
	factored := computed.newPairwise(domains, false)
	factored.formula, factored.typed, factored.jumps = stable, typed, jumps
	if max(x.Dim(), y.Dim()) > mostWholeDim {
		for _, p := range players {
			factored.terms[p] = sync.OnceValue(func() []core.Term { return computed.terms(p, domains) })
		}
	}
	var compiled Compiled
	if matrix := stable.asMatrix(factored); matrix != nil {
		compiled = matrix
	} else {
		compiled = computed.fastest(typed, factored, domains)
	}
	if f.looped != nil {
		compiled = withBatches(compiled, f.looped, domains)
	}
	return compiled, nil
}

// readied is the formula as it is proved on two domains, and as it is computed. Nothing lies between the values of a variable that isData.
func (f *Formula) readied(domains [2]cloud.Domain, isData func(*node) bool) (stable, computed *Formula, jumps bool, err error) {
	f.Lock()
	stable = &Formula{graph: f.graph, root: f.exactOn(f.stabilised(domains), domains), unstabilised: f.root, dims: f.dims}
	jumps = jumpsOn(f.root, domains, isData)
	f.Unlock()
	if err := checkLostConstants(stable.root, domains); err != nil {
		return nil, nil, false, err
	}
	return stable, stable.offInfiniteFaces(domains), jumps, nil
}

// fastest is the quickest form that agrees with the typed one.
func (f *Formula) fastest(typed, factored *pairwise, domains [2]cloud.Domain) Compiled {
	probes := newProbes(typed, domains)
	if expanded := f.separate(factored); expanded != nil && probes.agree(expanded.fieldAgainst) {
		return expanded
	}
	if probes.agree(factored.Field) {
		return factored
	}
	return typed
}

// Compiled is a payoff that came from a formula.
type Compiled interface {
	core.Batched
	core.Summed
	// Parsed is the formula, for proofs.
	Parsed() *Formula
	// AsTyped is the form that computes every pair as the formula was typed.
	AsTyped() core.Payoff
	// Jumps reports whether it may jump within its domains.
	Jumps() bool
	Shape(core.Player) Shape
}

// field is one player's programs: for values, for gradients, and for both. Each is
// compiled at its first use.
type field struct {
	dim                 int
	values, grads, both func() *program
}

func newField(g *graph, root *node, player core.Player, dim int, literal bool) field {
	lazily := func(withValue, withGrads bool) func() *program {
		return sync.OnceValue(func() *program {
			g.Lock()
			defer g.Unlock()
			g.literal = literal
			defer func() { g.literal = false }()
			var outputs []*node
			if withGrads {
				outputs = g.gradient(root, player, dim)
			}
			if withValue {
				outputs = append(outputs, g.sum(opSum, root, player))
			}
			return compile(player, dim, outputs...)
		})
	}
	return field{dim: dim, values: lazily(true, false), grads: lazily(false, true), both: lazily(true, true)}
}

func (f field) eval(opponent cloud.Cloud, points, values, grads []float64) {
	p, dim, derivatives := f.both, f.dim, f.dim
	if grads == nil {
		p, derivatives = f.values, 0
	} else if values == nil {
		p = f.grads
	}
	p().run(points, opponent, func(first, count, output int, computed []float64) {
		if last := len(computed) - 1; output < derivatives {
			for i := range count {
				grads[(first+i)*dim+output] = finite(computed[min(i, last)])
			}
		} else if values != nil {
			for i := range count {
				values[first+i] = computed[min(i, last)]
			}
		}
	})
}

type pairwise struct {
	fields  [2]field
	formula *Formula
	typed   *pairwise
	terms   [2]func() []core.Term // nil where it is taken whole
	jumps   bool
	shapes  [2]func() Shape // of the typed form alone
}

func (f *Formula) newPairwise(domains [2]cloud.Domain, literal bool) *pairwise {
	payoff := new(pairwise)
	for _, p := range players {
		payoff.fields[p] = newField(f.graph, f.root, p, domains[p].Dim(), literal)
	}
	return payoff
}

func (f *pairwise) Parsed() *Formula     { return f.formula }
func (f *pairwise) AsTyped() core.Payoff { return f.typed }
func (f *pairwise) Jumps() bool          { return f.jumps }

func (f *pairwise) Shape(player core.Player) Shape { return f.typed.shapes[player]() }

// Terms implements core.Summed.
func (f *pairwise) Terms(player core.Player) []core.Term {
	if f.terms[player] == nil {
		return nil
	}
	return f.terms[player]()
}

func (f *pairwise) Dim(player core.Player) int { return f.fields[player].dim }

func (f *pairwise) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	f.fields[player].eval(opponent, points, values, grads)
}

func (f *pairwise) Value(x, y []float64) float64 {
	var value [1]float64
	f.typed.Field(core.X, cloud.Cloud{Dim: len(y), Points: y}, x, value[:], nil)
	return value[0]
}

func (f *pairwise) Gradient(x, y, gradX, gradY []float64) {
	f.Field(core.X, cloud.Cloud{Dim: len(y), Points: y}, x, nil, gradX)
	f.Field(core.Y, cloud.Cloud{Dim: len(x), Points: x}, y, nil, gradY)
}

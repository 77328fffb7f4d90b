package formula

import (
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
)

var players = [...]core.Player{core.X, core.Y}

// Payoff compiles the formula for a pair of domains. The result is core.Batched, and
// also core.Separable when the formula expands into a short sum of products that is
// accurate on those domains.
func (f *Formula) Payoff(x, y cloud.Domain) (core.Payoff, error) {
	domains := [2]cloud.Domain{x, y}
	direct := new(pairwise)
	for _, p := range players {
		if err := domains[p].Validate(); err != nil {
			return nil, fmt.Errorf("the domain of %v: %w", p, err)
		}
		if domains[p].Dim() < f.Dim(p) {
			return nil, fmt.Errorf("the formula uses %v%d, but the domain of %v has %d coordinates", p, f.Dim(p), p,
				domains[p].Dim())
		}
		direct.fields[p] = newField(f.graph, f.root, p, domains[p].Dim())
	}
	if expanded := f.separate(direct); expanded != nil && expanded.accurateOn(domains) {
		return expanded, nil
	}
	return direct, nil
}

// field is one player's programs: for values, for gradients, and for both.
type field struct{ values, grads, both *program }

func newField(g *graph, root *node, player core.Player, dim int) field {
	value := g.sum(opSum, root, player)
	grads := g.gradient(root, player, dim)
	return field{
		compile(player, dim, value),
		compile(player, dim, grads...),
		compile(player, dim, append(grads, value)...),
	}
}

func (f field) eval(opponent cloud.Cloud, points, values, grads []float64) {
	p, dim, derivatives := f.both, f.both.dim, f.both.dim
	if grads == nil {
		p, derivatives = f.values, 0
	} else if values == nil {
		p = f.grads
	}
	p.run(points, opponent, func(first, count, output int, computed []float64) {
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

type pairwise struct{ fields [2]field }

func (f *pairwise) Dim(player core.Player) int { return f.fields[player].both.dim }

func (f *pairwise) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	f.fields[player].eval(opponent, points, values, grads)
}

func (f *pairwise) Value(x, y []float64) float64 {
	var value [1]float64
	f.Field(core.X, cloud.Cloud{Dim: len(y), Points: y}, x, value[:], nil)
	return value[0]
}

func (f *pairwise) Gradient(x, y, gradX, gradY []float64) {
	f.Field(core.X, cloud.Cloud{Dim: len(y), Points: y}, x, nil, gradX)
	f.Field(core.Y, cloud.Cloud{Dim: len(x), Points: x}, y, nil, gradY)
}

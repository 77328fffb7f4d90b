package planted

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// The λs of a Coupled game make its priors N(0, I).
const CoupledLambda1, CoupledLambda2 = 0.05, 0.1

// Coupled is a random, strongly coupled game with no symmetry. Its equilibrium is a Gaussian for each player, with its own mean and
// spread in each coordinate.
//
// The coupling is a sum of products tanh(a·x + c)·tanh(b·y + c′), with each factor less its mean at the equilibrium. There are as many
// as a player has variables. Each weighs about ten times λ2, so a best response changes wholly with the other's strategy.
type Coupled struct {
	Formula    string
	Strategies [2]Diagonal
}

// NewCoupled draws a game with dim variables a player.
func NewCoupled(rng *rand.Rand, dim int) (c Coupled) {
	var terms, products []string
	for p := range c.Strategies {
		c.Strategies[p] = newDiagonal(rng, core.Player(p), dim)
		terms = append(terms, c.Strategies[p].ownTerms())
	}
	for range dim {
		weight := fmt.Sprintf("(%.4f)", rng.NormFloat64())
		products = append(products, weight+"*"+c.Strategies[core.X].centredStep(rng)+"*"+c.Strategies[core.Y].centredStep(rng))
	}
	c.Formula = strings.Join(terms, "+") + "+(" + strings.Join(products, "+") + ")"
	return c
}

// Value is E f at the equilibrium, where the coupling has a mean of 0.
func (c Coupled) Value() (value float64) {
	for _, g := range c.Strategies {
		meanSquare := kernel.Dot(g.Means, g.Means) + kernel.Dot(g.Spreads, g.Spreads)
		value += g.player.Sign() * CoupledLambda2 / 2 * (float64(len(g.Means)) - meanSquare)
	}
	return value
}

// Diagonal is a player's Gaussian strategy, with independent coordinates.
type Diagonal struct {
	player         core.Player
	Means, Spreads []float64
}

func newDiagonal(rng *rand.Rand, p core.Player, dim int) Diagonal {
	g := Diagonal{player: p}
	for range dim {
		g.Means, g.Spreads = append(g.Means, rng.NormFloat64()/2), append(g.Spreads, 0.5+rng.Float64()/2)
	}
	return g
}

// Draw is n independent draws.
func (g Diagonal) Draw(n int, seed uint64) cloud.Cloud {
	c := cloud.Prior{Domain: cloud.Real(len(g.Means)), Variance: 1}.Sample(n, seed)
	for i := range c.Len() {
		kernel.Mul.Apply(c.Point(i), c.Point(i), g.Spreads)
		kernel.Axpy(c.Point(i), 1, g.Means)
	}
	return c
}

// ownTerms turn the prior N(0, I) into the Gaussian.
func (g Diagonal) ownTerms() string {
	var terms []string
	for k, mean := range g.Means {
		z := fmt.Sprintf("%v%d", g.player, k+1)
		terms = append(terms, fmt.Sprintf("((%s-(%v))/%v)^2-%[1]s^2", z, mean, g.Spreads[k]))
	}
	return fmt.Sprintf("(%v)*(%s)", g.player.Sign()*CoupledLambda2/2, strings.Join(terms, "+"))
}

// centredStep is a random tanh(a·z + c), less its mean. The argument is Gaussian, so Gauss–Hermite quadrature gives that.
func (g Diagonal) centredStep(rng *rand.Rand) string {
	const nodes = 120
	centre := rng.NormFloat64() / 2
	terms, variance := []string{fmt.Sprintf("(%v)", centre)}, 0.0
	for k, mean := range g.Means {
		weight := rng.NormFloat64() / math.Sqrt(float64(len(g.Means)))
		terms = append(terms, fmt.Sprintf("(%v)*%v%d", weight, g.player, k+1))
		centre, variance = centre+weight*mean, variance+math.Pow(weight*g.Spreads[k], 2)
	}
	step := func(u float64) float64 { return math.Tanh(centre+u*math.Sqrt(2*variance)) / math.SqrtPi }
	mean := quad.Fixed(step, math.Inf(-1), math.Inf(1), nodes, quad.Hermite{}, 0)
	return fmt.Sprintf("(tanh(%s)-(%v))", strings.Join(terms, "+"), mean)
}

// CoupledOf is the catalogue's game with dim variables a player.
func CoupledOf(dim int) Coupled { return NewCoupled(kernel.Key(dim).Named("coupled").Rand(), dim) }

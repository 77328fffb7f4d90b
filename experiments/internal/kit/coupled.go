package kit

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/moments"
)

// Coupled is a strongly coupled game with no symmetry, and the moments of its equilibrium. That is a Gaussian for each player, with its
// own mean and spread in each coordinate.
//
// The coupling is a sum of products tanh(a·x + c)·tanh(b·y + c′), with each factor less its mean at the equilibrium. There are as many
// as a player has variables. Each weighs about ten times λ2, so a best response changes wholly with the other's strategy.
func (d Dice) Coupled() (_ core.Game, known [2]moments.Moments, err error) {
	var planted [2]gaussian
	var terms []string
	for _, p := range Players {
		planted[p] = d.gaussian(p)
		known[p] = moments.Of(planted[p].draws())
		terms = append(terms, planted[p].ownTerms())
	}
	product := func() string {
		return d.Normal(1) + "*" + planted[core.X].centredStep(d) + "*" + planted[core.Y].centredStep(d)
	}
	game, err := d.OnReals(strings.Join(append(terms, d.Sum(d.Dim, product)), "+"))
	return game, known, err
}

// gaussian is a player's strategy, with independent coordinates.
type gaussian struct {
	player         core.Player
	means, spreads []float64
}

func (d Dice) gaussian(p core.Player) gaussian {
	g := gaussian{player: p}
	for range d.Dim {
		g.means, g.spreads = append(g.means, d.NormFloat64()/2), append(g.spreads, 0.5+d.Float64()/2)
	}
	return g
}

func (g gaussian) draws() cloud.Cloud {
	c := cloud.Prior{Domain: cloud.Real(len(g.means)), Variance: 1}.Sample(exactDraws, TuningSeed)
	for i := range c.Len() {
		kernel.Mul.Apply(c.Point(i), c.Point(i), g.spreads)
		kernel.Axpy(c.Point(i), 1, g.means)
	}
	return c
}

// ownTerms turn the prior N(0, I) into the Gaussian.
func (g gaussian) ownTerms() string {
	var terms []string
	for k, mean := range g.means {
		z := fmt.Sprintf("%v%d", g.player, k+1)
		terms = append(terms, fmt.Sprintf("((%s-(%v))/%v)^2-%[1]s^2", z, mean, g.spreads[k]))
	}
	return fmt.Sprintf("(%v)*(%s)", g.player.Sign()*usualLambda2/2, strings.Join(terms, "+"))
}

// centredStep is a random tanh(a·z + c), less its mean. The argument is Gaussian, so Gauss–Hermite quadrature gives that.
func (g gaussian) centredStep(d Dice) string {
	const nodes = 120
	centre := d.NormFloat64() / 2
	terms, variance := []string{fmt.Sprintf("(%v)", centre)}, 0.0
	for k, mean := range g.means {
		weight := d.NormFloat64() / math.Sqrt(float64(d.Dim))
		terms = append(terms, fmt.Sprintf("(%v)*%v%d", weight, g.player, k+1))
		centre, variance = centre+weight*mean, variance+math.Pow(weight*g.spreads[k], 2)
	}
	step := func(u float64) float64 { return math.Tanh(centre+u*math.Sqrt(2*variance)) / math.SqrtPi }
	mean := quad.Fixed(step, math.Inf(-1), math.Inf(1), nodes, quad.Hermite{}, 0)
	return fmt.Sprintf("(tanh(%s)-(%v))", strings.Join(terms, "+"), mean)
}

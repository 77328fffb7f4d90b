package games

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// RotatedProduct is the payoff Σ_i f_i((Rx)_i, (Qy)_i), with R and Q orthogonal. Its
// equilibrium on R^d is the rotated product of the factors' own, which makes a
// multimodal game with an exact answer in any dimension.
type RotatedProduct struct {
	factors   []core.Batched
	rotations [2]kernel.Matrix // R and Q
	sources   []string         // the factors' formulas in x and y, if they are known
}

// NewRotatedProduct draws the rotations from a seed. Each factor has one variable a
// player and is core.Batched, as formulas are.
func NewRotatedProduct(factors []core.Payoff, seed uint64) (*RotatedProduct, error) {
	r := new(RotatedProduct)
	for _, factor := range factors {
		batched, ok := factor.(core.Batched)
		if sized, known := factor.(core.Sized); !ok || known && sized.Dim(core.X)*sized.Dim(core.Y) != 1 {
			return nil, errors.New("each factor must be a core.Batched payoff with one variable a player")
		}
		r.factors = append(r.factors, batched)
	}
	if len(factors) == 0 {
		return nil, errors.New("a rotated product needs a factor")
	}
	for p := range r.rotations {
		m := kernel.NewMatrix(len(factors), len(factors))
		rng := kernel.Key(seed).Named("rotation").With(p).Rand()
		for i := range m.Rows { // Gram–Schmidt on Gaussian rows
			for j := range m.Cols {
				m.Row(i)[j] = rng.NormFloat64()
			}
			for j := range i {
				kernel.Axpy(m.Row(i), -kernel.Dot(m.Row(i), m.Row(j)), m.Row(j))
			}
			kernel.Scale(m.Row(i), 1/math.Sqrt(kernel.Dot(m.Row(i), m.Row(i))))
		}
		r.rotations[p] = m
	}
	return r, nil
}

// Dim implements core.Sized.
func (r *RotatedProduct) Dim(core.Player) int { return len(r.factors) }

// Unrotated is a player's cloud in the factors' coordinates, Rx or Qy.
func (r *RotatedProduct) Unrotated(player core.Player, c cloud.Cloud) cloud.Cloud {
	out := kernel.NewMatrix(c.Len(), c.Dim)
	kernel.MulAdd(out, kernel.Dense(c.Points, c.Len(), c.Dim), r.rotations[player].T())
	return cloud.Cloud{Dim: c.Dim, Points: out.Data, Weights: c.Weights}
}

// Terms implements core.Summed.
func (r *RotatedProduct) Terms(core.Player) []core.Term {
	all := make([]int, len(r.factors))
	for k := range all {
		all[k] = k
	}
	terms := make([]core.Term, len(r.factors))
	for i, factor := range r.factors {
		terms[i] = core.Term{
			Payoff: factor,
			X:      []core.Scalar{{Coordinates: all, Weights: r.rotations[core.X].Row(i)}},
			Y:      []core.Scalar{{Coordinates: all, Weights: r.rotations[core.Y].Row(i)}},
		}
	}
	return terms
}

// Value implements core.Payoff.
func (r *RotatedProduct) Value(x, y []float64) float64 {
	return valueByField(r, x, y)
}

// Gradient implements core.Payoff.
func (r *RotatedProduct) Gradient(x, y, gradX, gradY []float64) {
	gradientByField(r, x, y, gradX, gradY)
}

// Field implements core.Batched.
func (r *RotatedProduct) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	dim := len(r.factors)
	n := len(points) / dim
	byFactor := func(p core.Player, points []float64) kernel.Matrix {
		out := kernel.Dense(memory.Zeros(len(points)), dim, len(points)/dim)
		kernel.MulAdd(out, r.rotations[p], kernel.Dense(points, out.Cols, dim).T())
		return out
	}
	own := byFactor(player, points)
	other := byFactor(player.Opponent(), opponent.Points)
	part := memory.Like(values)
	slopes := kernel.Dense(memory.Floats(len(points)), dim, n)
	clear(values)
	for i, factor := range r.factors {
		var slope []float64
		if grads != nil {
			slope = slopes.Row(i)
		}
		factor.Field(player, cloud.Cloud{Dim: 1, Points: other.Row(i), Weights: opponent.Weights}, own.Row(i), part,
			slope)
		kernel.Axpy(values, 1, part)
	}
	clear(grads)
	if grads != nil {
		kernel.MulAdd(kernel.Dense(grads, n, dim), slopes.T(), r.rotations[player])
	}
}

var loneVariable = regexp.MustCompile(`\b[xy]\b`)

// Formula implements core.Written, for the catalogue's product.
func (r *RotatedProduct) Formula() string {
	var text strings.Builder
	for i, source := range r.sources {
		text.WriteString("+" + loneVariable.ReplaceAllStringFunc(source, func(name string) string {
			player := core.Player(strings.Index("xy", name))
			return linearForm(r.rotations[player].Row(i), player)
		}))
	}
	return text.String()
}

func rotatedEntry() Entry {
	line := Regularised()
	bump, ripple := line[0], line[3]
	game, known := bump.Game, &Known{Precision: 2e-6}
	factors := []Entry{bump, ripple, bump}
	product := must(NewRotatedProduct([]core.Payoff{bump.Game.Payoff, ripple.Game.Payoff, bump.Game.Payoff}, 1))
	for i, factor := range factors {
		product.sources = append(product.sources, factor.Formula)
		known.Value += factor.Known.Value
		for p, rotation := range product.rotations {
			known.Mean[p] += rotation.At(i, 0) * factor.Known.Mean[p]
			known.Variance[p] += rotation.At(i, 0) * rotation.At(i, 0) * factor.Known.Variance[p]
		}
	}
	game.Payoff, game.X, game.Y = product, cloud.Real(3), cloud.Real(3)
	return Entry{
		Name:  "rotated-product",
		About: "bump + ripple + bump, in rotated coordinates",
		Game:  game,
		Known: known,
	}
}

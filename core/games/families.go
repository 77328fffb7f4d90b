package games

import (
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Family is a regularised game on R^d for every d. In the right coordinates its equilibrium is
// d independent copies of that of a game on the line. [Lookup] takes NAME:d.
type Family struct {
	Name, About string
	Line        string // the name of that game

	payoff func(line Entry, dim int) (core.Payoff, error)
	// scale is the copy's coordinate over the game's, unless the payoff is a rotated product.
	scale func(k, dim int) float64
}

// Families lists them.
func Families() []Family {
	return []Family{
		{
			Name:   "product",
			About:  "a sum of d bumps",
			Line:   "bump",
			payoff: written("sum(i, 1, d, exp(-2*(x[i]-y[i]-0.5)^2))"),
		},
		{Name: "rotated", About: "a sum of d bumps, in rotated coordinates", Line: "bump", payoff: rotatedCopies},
		{
			Name:   "chain",
			About:  "ripple's terms round a ring, where x[i] meets y[i] and y[i+1]",
			Line:   "ripple",
			payoff: written(chainFormula),
		},
		{
			Name:   "ill-conditioned",
			About:  "a sum of d bumps, with widths from 1 down to 1/10",
			Line:   "bump",
			payoff: written(stretchedFormula),
			scale:  stretch,
		},
	}
}

// chainFormula is the same under a turn of the ring. So is its one equilibrium, and there each
// variable meets the whole of ripple.
const chainFormula = `sum(i, 1, d, 0.5*sin(2*x[i]+y[i])) +
	sum(i, 1, d-1, 0.3*cos(3*x[i])*sin(y[i+1]-1) + 0.2*tanh(x[i]*y[i+1])) +
	0.3*cos(3*x[d])*sin(y[1]-1) + 0.2*tanh(x[d]*y[1])`

// stretchedFormula is bump in s·x and s·y, with what λ1 lacks to confine those.
const stretchedFormula = `sum(i, 1, d, exp(-2*(s[i]*(x[i]-y[i])-0.5)^2) + pull*(s[i]^2-1)*(x[i]^2-y[i]^2))`

func stretch(k, dim int) float64 { return math.Pow(10, float64(k)/float64(max(1, dim-1))) }

func written(text string) func(Entry, int) (core.Payoff, error) {
	return func(line Entry, dim int) (core.Payoff, error) {
		scales := Param{Shape: []int{dim}}
		for k := range dim {
			scales.Values = append(scales.Values, stretch(k, dim))
		}
		params := Params{
			"d":    {Values: []float64{float64(dim)}},
			"s":    scales,
			"pull": {Values: []float64{line.Game.Lambda1}},
		}
		game, err := FormulaWith(text, params, cloud.Real(dim), cloud.Real(dim))
		return game.Payoff, err
	}
}

func rotatedCopies(line Entry, dim int) (core.Payoff, error) {
	return NewRotatedProduct(slices.Repeat([]core.Payoff{line.Game.Payoff}, dim), 1)
}

// Entry is the family's game with dim variables a player.
func (f Family) Entry(dim int) (Entry, error) {
	if err := checkDim(f.Name, dim); err != nil {
		return Entry{}, err
	}
	lines := Regularised()
	line := lines[slices.Index(Names(lines), f.Line)]
	game := line.Game
	game.X, game.Y = cloud.Real(dim), cloud.Real(dim)
	var err error
	game.Payoff, err = f.payoff(line, dim)
	if err != nil {
		return Entry{}, err
	}
	return Entry{Name: fmt.Sprint(f.Name, ":", dim), About: f.About, Game: game, Known: f.known(line, game)}, nil
}

func (f Family) known(line Entry, game core.Game) *Known {
	dim, known := game.X.Dim(), *line.Known
	known.Value *= float64(dim)
	known.Precision *= float64(dim)
	for _, p := range []core.Player{core.X, core.Y} {
		square := known.Variance[p] + known.Mean[p]*known.Mean[p]
		for k := 0; k < dim && f.scale != nil; k++ {
			known.Value += p.Sign() * game.Lambda1 * (1 - math.Pow(f.scale(k, dim), -2)) * square
		}
		if rotated, ok := game.Payoff.(*RotatedProduct); ok {
			firstAxis := cloud.Cloud{Dim: dim, Points: make([]float64, dim)}
			firstAxis.Points[0] = 1
			known.Mean[p] *= kernel.Sum(rotated.Unrotated(p, firstAxis).Points)
		}
	}
	return &known
}

// Copies is a strategy in one of the family's games, in the coordinates of the copies.
func (f Family) Copies(game core.Game, p core.Player, strategy cloud.Cloud) cloud.Cloud {
	if rotated, ok := game.Payoff.(*RotatedProduct); ok {
		return rotated.Unrotated(p, strategy)
	}
	if f.scale == nil {
		return strategy
	}
	copies, scales := strategy.Clone(), make([]float64, strategy.Dim)
	for k := range scales {
		scales[k] = f.scale(k, strategy.Dim)
	}
	for i := range copies.Len() {
		kernel.Mul.Apply(copies.Point(i), copies.Point(i), scales)
	}
	return copies
}

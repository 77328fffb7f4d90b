package kit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/kernel"
)

// Dice writes the random parts of formulas in Dim variables a player.
type Dice struct {
	*rand.Rand
	Dim int
}

// NewDice gives the same parts for the same name and draw.
func NewDice(name string, draw, dim int) Dice { return Dice{kernel.Key(draw).Named(name).Rand(), dim} }

// Normal is a number with a standard deviation, in brackets.
func (d Dice) Normal(deviation float64) string {
	return fmt.Sprintf("(%.4f)", deviation*d.NormFloat64())
}

// Ridge is a linear function of a player's point, whose gradient has about the given length, plus a constant.
func (d Dice) Ridge(player string, length float64) string {
	terms := []string{d.Normal(1)}
	for k := range d.Dim {
		terms = append(terms, fmt.Sprintf("%s*%s%d", d.Normal(length/math.Sqrt(float64(d.Dim))), player, k+1))
	}
	return "(" + strings.Join(terms, "+") + ")"
}

// Sum adds up some random terms.
func (d Dice) Sum(count int, term func() string) string {
	terms := make([]string, count)
	for i := range terms {
		terms[i] = term()
	}
	return "(" + strings.Join(terms, "+") + ")"
}

const usualLambda2 = 0.1

// OnReals is a regularised game whose priors are N(0, I).
func (d Dice) OnReals(formula string) (core.Game, error) {
	game, err := games.Formula(formula, cloud.Real(d.Dim), cloud.Real(d.Dim))
	game.Lambda1, game.Lambda2 = usualLambda2/2, usualLambda2
	return game, err
}

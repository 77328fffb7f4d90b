package expensive

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/moments"
)

// kind is a family of random games. Those in 8 + 8 variables are regularised and give gradients, and the others do neither.
type kind struct {
	name  string
	dim   int
	build func(kit.Dice) (core.Game, error)
	// planted takes the place of build, for a game whose equilibrium is known.
	planted func(kit.Dice) (core.Game, [2]moments.Moments, error)
	noise   float64 // as a share of the payoff's range, or of λ2
}

const regularisedDim = 8

var kinds = []kind{
	{name: "smooth-2", dim: 2, build: onCube(smooth)},
	{name: "smooth-3", dim: 3, build: onCube(smooth)},
	{name: "kinked-2", dim: 2, build: onCube(smooth, crease("abs"))},
	{name: "jumps-2", dim: 2, build: onCube(smooth, crease("0.5*sign"))},
	{name: "noisy-2", dim: 2, build: onCube(smooth), noise: 0.1},
	{name: "radial-8", dim: regularisedDim, planted: radial},
	{name: "ridges-8", dim: regularisedDim, build: ridges},
	{name: "coupled-8", dim: regularisedDim, planted: kit.Dice.Coupled},
	{name: "kinked-8", dim: regularisedDim, build: kinked},
	{name: "noisy-8", dim: regularisedDim, build: ridges, noise: 1},
}

func kindNames() (names []string) {
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

func kindNamed(name string) kind {
	for _, k := range kinds {
		if k.name == name {
			return k
		}
	}
	return kind{name: name}
}

func (k kind) isRegularised() bool { return k.dim == regularisedDim }

func onCube(parts ...func(kit.Dice) string) func(kit.Dice) (core.Game, error) {
	return func(d kit.Dice) (core.Game, error) {
		var terms []string
		for _, part := range parts {
			terms = append(terms, part(d))
		}
		cube := cloud.Box(cloud.Repeat(-1, 1, d.Dim)...)
		return games.Formula(strings.Join(terms, "+"), cube, cube)
	}
}

// smooth is six waves, which turn by about four radians across the domain, and a Gaussian bump of x − y, which makes both players mix.
func smooth(d kit.Dice) string {
	wave := func() string { return d.Normal(0.15) + "*sin(" + d.Ridge("x", 2) + "+" + d.Ridge("y", 2) + ")" }
	return fmt.Sprintf("%s+exp(-sum(i,1,%d,(x[i]-y[i])^2)/2)+sum(i,1,%[2]d,x[i]^2)/4", d.Sum(6, wave), d.Dim)
}

// crease is a function of the distance from a plane that moves with both players.
func crease(function string) func(kit.Dice) string {
	return func(d kit.Dice) string {
		return function + "(x1-y1+" + d.Ridge("x", 1) + "/4+" + d.Ridge("y", 1) + "/4)/3"
	}
}

func radial(d kit.Dice) (_ core.Game, known [2]moments.Moments, err error) {
	name := fmt.Sprint("radial:", d.Dim)
	entry, err := games.Lookup(name)
	if err == nil {
		known, err = kit.KnownMoments(name)
	}
	return entry.Game, known, err
}

func ridges(d kit.Dice) (core.Game, error) {
	return d.OnReals(d.Sum(8, func() string { return d.Normal(0.3) + "*sin(" + d.Ridge("x", 1) + "+" + d.Ridge("y", 1) + ")" }))
}

// kinked is bounded, so that the priors hold its mass.
func kinked(d kit.Dice) (core.Game, error) {
	tent := func(player string) string { return "*min(abs" + d.Ridge(player, 2) + ",1)" }
	return d.OnReals(d.Sum(8, func() string { return d.Normal(0.5) + tent("x") + tent("y") }))
}

// simulator hides a formula, so that no method can use its structure. It adds noise to each value, and to each slope.
type simulator struct {
	core.BlockFunc
}

// Nanoseconds keeps the clock out of a solve's sizes.
func (simulator) Nanoseconds() float64 { return 100 }

// simulated must be solved on one worker, since its noise is drawn in turn.
func simulated(game core.Game, noise float64, seed uint64) core.Game {
	formula, rng := core.AbilitiesOf(game.Payoff).Batched, kernel.Key(seed).Named("noise").Rand()
	s := simulator{core.BlockFunc{NoGradient: !game.Regularised()}}
	if noise > 0 {
		s.Precision = 1e-2 // which lengthens the differences
	}
	s.Field = func(_ context.Context, p core.Player, opponent cloud.Cloud, points, values, grads []float64) error {
		formula.Field(p, opponent, points, values, grads)
		shake(rng, noise*floats.Norm(opponent.Weights, 2), values, grads)
		return nil
	}
	s.Matrix = func(ctx context.Context, x, y cloud.Cloud, payoffs []float64) error {
		for i := range x.Len() {
			formula.Field(core.Y, cloud.Cloud{Dim: x.Dim, Points: x.Point(i)}, y.Points, payoffs[i*y.Len():][:y.Len()], nil)
		}
		shake(rng, noise, payoffs)
		return nil
	}
	game.Payoff = s
	return game
}

func shake(rng *rand.Rand, deviation float64, arrays ...[]float64) {
	for _, numbers := range arrays {
		for i := 0; i < len(numbers) && deviation > 0; i++ {
			numbers[i] += deviation * rng.NormFloat64()
		}
	}
}

// Package planted makes a game whose equilibrium is a given density. For densities p ∝ exp(−U) and q ∝ exp(−W),
// and any bounded functions a and b, the payoff
//
//	f = λ2·U(x) − λ1|x|² − λ2·W(y) + λ1|y|² + (a(x) − E_p a)·(b(y) − E_q b)
//
// has (p, q) as its regularised equilibrium. The last term leaves each player wrong until its opponent is right.
package planted

import (
	"math"
	"math/rand/v2"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/targets"
)

const (
	// The priors are N(0, 100), which is as wide as the widest target.
	lambda1, lambda2 = 0.005, 1
	// strength multiplies the coupling. While y is at its prior, it moves x's first mean by over half a deviation.
	strength = 2
)

// Opponent is q, the law of y's one variable.
var Opponent = targets.Gaussian{Weight: 1, Mean: 1, Variance: 1}

// Game plants a target as x's strategy. It also returns E f at the equilibrium.
func Game(target targets.Target) (game core.Game, value float64) {
	spread := math.Sqrt(target.First[0].Variance)
	ofY := newFeature([]targets.Gaussian{Opponent}, 0, 1)
	payoff := core.Sum{
		{Payoff: ownTerm(target.Energy), X: core.Coordinates(indices(target.Dim)...)},
		{Payoff: opponentsTerm, Y: core.Coordinates(0)},
		{Payoff: coupling{newFeature(target.First, spread/2, spread), ofY}, X: core.Coordinates(0), Y: core.Coordinates(0)},
	}
	value = lambda2*(target.MeanEnergy-0.5) - lambda1*(target.MeanSquare-Opponent.Mean*Opponent.Mean-Opponent.Variance)
	return core.Game{Payoff: priced{payoff, target.Dim}, X: cloud.Real(target.Dim), Y: cloud.Real(1), Lambda1: lambda1, Lambda2: lambda2}, value
}

func indices(dim int) (all []int) {
	for k := range dim {
		all = append(all, k)
	}
	return all
}

// priced gives the sum a cost that does not depend on a clock.
type priced struct {
	core.Sum
	dim int
}

// Nanoseconds includes the sampler's own work on a point, which is most of the time here.
func (p priced) Nanoseconds() float64 {
	const forEachVariable = 10
	return forEachVariable * float64(p.dim)
}

func (p priced) Dim(player core.Player) int { return [2]int{p.dim, 1}[player] }

var opponentsTerm = core.Func{
	F: func(_, y []float64) float64 {
		return lambda1*y[0]*y[0] - lambda2*(y[0]-Opponent.Mean)*(y[0]-Opponent.Mean)/(2*Opponent.Variance)
	},
	Grad: func(_, y, _, gradY []float64) {
		gradY[0] = 2*lambda1*y[0] - lambda2*(y[0]-Opponent.Mean)/Opponent.Variance
	},
}

// own is λ2·U(x) − λ1|x|².
type own struct{ energy sampler.Energy }

// Batcher is an energy that is a sum over data.
type Batcher interface {
	Batch(size int, rng *rand.Rand) sampler.Energy
}

func ownTerm(energy sampler.Energy) core.Payoff {
	if data, ok := energy.(Batcher); ok {
		return ownWithData{own{energy}, data}
	}
	return own{energy}
}

func (o own) Value(x, _ []float64) float64 {
	value := []float64{0}
	o.Field(core.X, cloud.Cloud{}, x, value, nil)
	return value[0]
}

func (o own) Gradient(x, _, gradX, gradY []float64) {
	o.Field(core.X, cloud.Cloud{}, x, nil, gradX)
	clear(gradY)
}

func (o own) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	if player == core.Y { // to y the term is a constant
		ofAtoms := memory.Floats(opponent.Len())
		o.Field(core.X, cloud.Cloud{}, opponent.Points, ofAtoms, nil)
		kernel.Fill(values, opponent.Expect(ofAtoms))
		clear(grads)
		return
	}
	squares := memory.Like(values)
	o.energy.Eval(points, values, grads)
	kernel.RowDots(squares, points, points)
	kernel.Axpby(values, lambda2, values, -lambda1, squares)
	kernel.Axpby(grads, lambda2, grads, -2*lambda1, points)
}

type ownWithData struct {
	own
	data Batcher
}

func (o ownWithData) Batch(size int, rng *rand.Rand) core.Payoff { return own{o.data.Batch(size, rng)} }

package core

import (
	"fmt"
	"math/rand/v2"

	"github.com/papal-go/papal/core/cloud"
)

// Payoff is the f(x, y) that x minimises and y maximises. Its methods are called
// from several goroutines at once, and must not change or keep x and y.
//
// A payoff may also be [Batched], [Blockwise], [Separable] or [Summed], which only makes it faster, and
// [Stochastic], [Sized], [Priced] or [Convex]. One that is [Written] or [Enclosed] gets proved brackets.
type Payoff interface {
	Value(x, y []float64) float64
	// Gradient sets gradX to ∇ₓf and gradY to ∇ᵧf.
	Gradient(x, y, gradX, gradY []float64)
}

// Batched is a Payoff that computes many pairs at once.
type Batched interface {
	Payoff
	// Field sets values[i] to Σ_j b_j·f at the player's i-th point and the opponent's
	// j-th atom, and grads to its gradient in that point. Either may be nil.
	Field(player Player, opponent cloud.Cloud, points, values, grads []float64)
}

// Separable is a Payoff of the form Σ_k a_k(x)·b_k(y). Then x needs to know
// only the means of the b_k under y's strategy, which we call its moments. So
// a whole history of strategies costs no more than one atom.
type Separable interface {
	Payoff
	// Moments gives the means of the player's own factors under its strategy. It must be linear in the weights.
	Moments(player Player, strategy cloud.Cloud) []float64
	// MomentField is Batched.Field, given the opponent's moments. It is linear in them.
	MomentField(player Player, moments, points, values, grads []float64)
}

// Stochastic is a Payoff that is a mean over data, f = E G(x, y, ξ).
type Stochastic interface {
	Payoff
	// Batch is the mean of G over size independent draws of ξ.
	Batch(size int, rng *rand.Rand) Payoff
}

// Sized is a Payoff that takes a fixed number of coordinates from each player.
type Sized interface {
	Payoff
	Dim(player Player) int
}

// Discontinuous is a Payoff that can say whether it jumps. Gradients do not see a jump, so
// such a game is refined in another way, and samplers that reject nothing refuse it.
type Discontinuous interface {
	Payoff
	Jumps() bool
}

// HasJumps reports a payoff that is Discontinuous, and does jump.
func HasJumps(payoff Payoff) bool {
	discontinuous, ok := payoff.(Discontinuous)
	return ok && discontinuous.Jumps()
}

// Written is a Payoff that a formula also gives, in the syntax of docs/reference/formulas.md. Proofs
// use the formula, once it has been checked against Value at some points.
type Written interface {
	Payoff
	Formula() string // "" if it has none after all
}

// Enclosed is a Payoff that can bound itself, for proofs. They are as sound as Enclose is.
type Enclosed interface {
	Payoff
	// Enclose returns a range that holds f wherever each coordinate is within its range,
	// rounding included. It may also narrow slopesX and slopesY, which start as the whole
	// line, to hold each derivative there. That makes a proof far quicker and closer.
	Enclose(x, y, slopesX, slopesY []cloud.Range) cloud.Range
}

// Priced is a Payoff that knows its cost, from which package solve sets its budgets. Any
// other payoff is timed, so its budget can differ between machines.
type Priced interface {
	Payoff
	// Nanoseconds is roughly what one evaluation, as Fields counts them, takes on one core.
	Nanoseconds() float64
}

// PayoffError names a point at which the payoff failed.
type PayoffError struct {
	X, Y    []float64
	Problem string // such as "is NaN"
}

func (e *PayoffError) Error() string {
	return fmt.Sprintf("the payoff %s at x = %.6g, y = %.6g", e.Problem, e.X, e.Y)
}

// Bilinear is a Separable payoff that is affine in each player's variables, as xᵀAy is. A
// player's energy is then quadratic, and on R^d a whole Langevin run takes one pass.
type Bilinear interface {
	Separable
	// Bilinear does nothing. A payoff has this method only to declare that it is bilinear.
	Bilinear()
}

// Convex is a Payoff that can declare a player's loss convex in that player's own point, whatever the opponent does. For x
// that is f, and for y it is −f. Such a player needs only one point, and gets it by Newton's method. If the payoff is also
// [Enclosed] and gives its slopes, that player's bound is proved in any number of variables, and is as sound as the declaration.
//
// A formula needs no declaration.
type Convex interface {
	Payoff
	Convex(player Player) bool
}

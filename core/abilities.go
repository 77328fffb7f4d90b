package core

import (
	"math/rand/v2"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/internal/space/split"
)

// Abilities is what a payoff can do besides giving values and gradients. A field is nil or false if the
// payoff does not implement the interface of that name.
type Abilities struct {
	Batched    Batched
	Separable  Separable
	Summed     Summed
	Stochastic Stochastic
	Sized      Sized
	Priced     Priced
	Written    Written
	Enclosed   Enclosed
	Convex     Convex
	Bilinear   bool
	Blockwise  Blockwise
}

// AbilitiesOf asks a payoff what it can do. Solvers and metrics use it in place of type assertions.
func AbilitiesOf(payoff Payoff) (can Abilities) {
	can.Batched, _ = payoff.(Batched)
	can.Separable, _ = payoff.(Separable)
	can.Summed, _ = payoff.(Summed)
	can.Stochastic, _ = payoff.(Stochastic)
	can.Sized, _ = payoff.(Sized)
	can.Priced, _ = payoff.(Priced)
	can.Written, _ = payoff.(Written)
	can.Enclosed, _ = payoff.(Enclosed)
	can.Convex, _ = payoff.(Convex)
	can.Blockwise, _ = payoff.(Blockwise)
	_, can.Bilinear = payoff.(Bilinear)
	return can
}

// forFields is the game as package field takes it. That package cannot ask a payoff what it can do, so it is told.
func (g Game) forFields() field.Game {
	priors := [2]cloud.Prior{g.Prior(X), g.Prior(Y)}
	failure := func(x, y []float64, problem string) error { return &PayoffError{x, y, problem} }
	return field.Game{Payoff: g.examineWhole(g.Payoff), Priors: priors, Lambda1: g.Lambda1, Lambda2: g.Lambda2, Failure: failure, Ledger: g.Ledger}
}

// examineWhole takes the game's own payoff, or a batch of it. Only those are computed in blocks, since a term has no domains of its own.
func (g Game) examineWhole(payoff Payoff) *field.Payoff {
	can, known := AbilitiesOf(payoff), g.examine(payoff)
	if can.Stochastic != nil {
		known.Batch = func(size int, rng *rand.Rand) *field.Payoff { return g.examineWhole(can.Stochastic.Batch(size, rng)) }
	}
	if can.Blockwise != nil {
		known.Blocks = can.Blockwise.InBlocks().over(g)
		known.ByDifferences, known.Field, known.Terms = known.Blocks.ByDifferences, nil, nil
	}
	return known
}

// examine takes a whole payoff or a term.
func (g Game) examine(payoff Payoff) *field.Payoff {
	can := AbilitiesOf(payoff)
	known := &field.Payoff{Pairwise: payoff, Bilinear: can.Bilinear, Jumps: HasJumps(payoff)}
	if plain, isFunc := asFunc(payoff); isFunc {
		known.ByDifferences = plain.Grad == nil
	}
	if can.Batched != nil {
		known.Field = func(p field.Player, opponent cloud.Cloud, points, values, grads []float64) {
			can.Batched.Field(Player(p), opponent, points, values, grads)
		}
	}
	if can.Separable != nil {
		known.Moments = func(p field.Player, c cloud.Cloud) []float64 { return can.Separable.Moments(Player(p), c) }
		known.MomentField = func(p field.Player, moments, points, values, grads []float64) {
			can.Separable.MomentField(Player(p), moments, points, values, grads)
		}
	}
	if can.Stochastic != nil {
		known.Batch = func(size int, rng *rand.Rand) *field.Payoff { return g.examine(can.Stochastic.Batch(size, rng)) }
	}
	if can.Summed != nil {
		known.Terms = func(p field.Player) ([]field.Term, error) { return g.examineTerms(can.Summed.Terms(Player(p))) }
	}
	return known
}

func (g Game) examineTerms(terms Sum) (known []field.Term, err error) {
	for _, t := range terms {
		known = append(known, field.Term{Payoff: g.examine(t.Payoff), Views: [2]split.View{t.view(X), t.view(Y)}})
	}
	return known, terms.validate(g)
}

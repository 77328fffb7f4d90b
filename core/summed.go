package core

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/space/split"
)

// Summed is a Payoff that is a sum of small terms. Each then gets the cheapest [Form] that is
// accurate, and groups of variables that share no term are sampled and measured on their own.
// Formulas find their terms themselves. [Sum] makes a whole payoff from a list of them.
type Summed interface {
	Payoff
	// Terms add up to the payoff. The split may suit the player whose field it is for. With nil
	// the payoff is taken whole.
	Terms(player Player) []Term
}

// Term is a payoff of a few scalars of each player.
type Term struct {
	// Payoff takes the scalars in their order here, and a single 0 from a player who has none.
	Payoff Payoff
	X, Y   []Scalar
}

// Scalar is Σ_k Weights[k]·z[Coordinates[k]], for a player's point z.
type Scalar struct {
	Coordinates []int // counted from 0, in increasing order
	Weights     []float64
}

// Coordinates is the scalars that are single coordinates, counted from 0.
func Coordinates(indices ...int) []Scalar {
	scalars := make([]Scalar, len(indices))
	for k, index := range indices {
		scalars[k] = Scalar(split.Coordinate(index))
	}
	return scalars
}

func (t Term) view(p Player) split.View {
	scalars := [2][]Scalar{t.X, t.Y}[p]
	if len(scalars) == 0 {
		return split.Blind()
	}
	view := make(split.View, len(scalars))
	for k, s := range scalars {
		view[k] = split.Scalar(s)
	}
	return view
}

func (t Term) validate(game Game) error {
	if missing(t.Payoff) {
		return errors.New("its Payoff is nil")
	}
	sized := AbilitiesOf(t.Payoff).Sized
	for p, scalars := range [2][]Scalar{t.X, t.Y} {
		if sized != nil && sized.Dim(Player(p)) != max(1, len(scalars)) {
			return fmt.Errorf(
				"it has %d scalars of %v, but its Payoff takes %d",
				len(scalars),
				Player(p),
				sized.Dim(Player(p)),
			)
		}
		for _, s := range scalars {
			if err := s.validate(game.Domain(Player(p)).Dim()); err != nil {
				return fmt.Errorf("a scalar of %v %w", Player(p), err)
			}
		}
	}
	return nil
}

func (s Scalar) validate(dim int) error {
	if len(s.Coordinates) == 0 || len(s.Coordinates) != len(s.Weights) {
		return errors.New("needs some Coordinates, and a weight for each")
	}
	if norm := split.Scalar(s).Norm(); !(norm > 0) || math.IsInf(norm, 0) {
		return errors.New("needs finite Weights that are not all 0")
	}
	last := -1
	for _, k := range s.Coordinates {
		if k <= last || k >= dim {
			return fmt.Errorf("has the Coordinates %v; they must increase, from 0 to at most %d", s.Coordinates, dim-1)
		}
		last = k
	}
	return nil
}

// Sum is the payoff that its terms add up to.
type Sum []Term

// Terms implements Summed.
func (s Sum) Terms(Player) []Term { return s }

func (s Sum) validate(game Game) error {
	for i, term := range s {
		if err := term.validate(game); err != nil {
			return fmt.Errorf("the payoff's term %d: %w", i, err)
		}
	}
	return nil
}

// Jumps implements Discontinuous.
func (s Sum) Jumps() bool {
	return slices.ContainsFunc(s, func(t Term) bool { return HasJumps(t.Payoff) })
}

func (t Term) seen(p Player, point []float64) []float64 {
	return t.view(p).Of(cloud.Cloud{Dim: len(point), Points: point}).Points
}

// Value implements Payoff.
func (s Sum) Value(x, y []float64) (total float64) {
	for _, t := range s {
		total += t.Payoff.Value(t.seen(X, x), t.seen(Y, y))
	}
	return total
}

// Gradient implements Payoff.
func (s Sum) Gradient(x, y, gradX, gradY []float64) {
	clear(gradX)
	clear(gradY)
	for _, t := range s {
		u, v := t.seen(X, x), t.seen(Y, y)
		slopesU, slopesV := make([]float64, len(u)), make([]float64, len(v))
		t.Payoff.Gradient(u, v, slopesU, slopesV)
		t.view(X).AddBack(gradX, slopesU, len(x))
		t.view(Y).AddBack(gradY, slopesV, len(y))
	}
}

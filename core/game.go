package core

import (
	"errors"
	"fmt"
	"math"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/limits"
)

// Player is X or Y. It indexes arrays that have an entry for each.
type Player int

// X minimises the payoff, and Y maximises it.
const (
	X Player = iota
	Y
)

// Opponent is the other player.
func (p Player) Opponent() Player { return 1 - p }

// Sign is 1 for X and −1 for Y, so that each player minimises Sign·f.
func (p Player) Sign() float64 { return float64(1 - 2*p) }

func (p Player) String() string {
	if p == X {
		return "x"
	}
	return "y"
}

// Game is a two-player zero-sum game.
type Game struct {
	Payoff Payoff       // f
	X, Y   cloud.Domain // the players' pure strategies
	// Lambda1 is λ1, the weight of E|x|². On a bounded domain it may be 0.
	Lambda1 float64
	// Lambda2 is λ2, the weight of the entropy. With both λs 0 the game is unregularised.
	Lambda2 float64
	// Ledger is how package solve holds every call of the payoff to the limits of a solve. Leave it nil.
	Ledger *limits.Ledger
	// Legend names the game's parts for a reader. It may be nil.
	Legend *Legend
}

// Domain is a player's domain.
func (g Game) Domain(p Player) cloud.Domain {
	if p == X {
		return g.X
	}
	return g.Y
}

// Bounded reports whether every coordinate of both domains has a finite range.
func (g Game) Bounded() bool { return g.X.Bounded() && g.Y.Bounded() }

// Regularised reports whether λ2 is positive.
func (g Game) Regularised() bool { return g.Lambda2 > 0 }

// Prior is the player's p_0 ∝ exp(−λ1|z|²/λ2). In coordinates that are whole or tied, as those of
// a simplex are, it is uniform, though λ1 counts in the game all the same.
func (g Game) Prior(p Player) cloud.Prior {
	uniform := true
	for k := range g.Domain(p).Dim() {
		uniform = uniform && (g.Domain(p).Tied(k) || g.Domain(p).Whole(k))
	}
	if g.Lambda1 == 0 || uniform {
		return cloud.Prior{Domain: g.Domain(p), Variance: math.Inf(1)}
	}
	return cloud.Prior{Domain: g.Domain(p), Variance: g.Lambda2 / (2 * g.Lambda1)}
}

// Validate refuses a game that is not well posed, and names the field at fault.
func (g Game) Validate() error {
	if missing(g.Payoff) {
		return errors.New("Game.Payoff is nil")
	}
	sized := AbilitiesOf(g.Payoff).Sized
	for p, name := range [...]string{X: "Game.X", Y: "Game.Y"} {
		domain := g.Domain(Player(p))
		if err := domain.Validate(); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if sized != nil && sized.Dim(Player(p)) != domain.Dim() {
			return fmt.Errorf("%s has %d coordinates, but the payoff takes %d", name, domain.Dim(),
				sized.Dim(Player(p)))
		}
	}
	if sum, ok := g.Payoff.(Sum); ok {
		if err := sum.validate(g); err != nil {
			return err
		}
	}
	err := errors.Join(
		check.NonNegative("Game.Lambda1", g.Lambda1),
		check.NonNegative("Game.Lambda2", g.Lambda2),
	)
	if err != nil {
		return err
	}
	if g.Lambda1 > 0 && g.Lambda2 == 0 {
		return errors.New("Game.Lambda2 is 0; it must be positive when Lambda1 is")
	}
	if g.Lambda1 == 0 && g.Lambda2 > 0 && !g.Bounded() {
		return errors.New("Game.Lambda1 is 0; on an unbounded domain it must be positive when Lambda2 is")
	}
	return nil
}

func (p Player) inner() field.Player { return field.Player(p) }

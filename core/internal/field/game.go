// Package field computes what each player sees of the other's strategy. For x, that is the function
// V(x) = Σ_j b_j·f(x, y_j), where y has the atoms y_j with the weights b_j. We call it x's field.
//
// A [Field] is a sum of parts, and a part is a sum of terms that depend on the same few scalars. Each term
// is computed from the opponent's atoms, from their moments or from a table. A [History] is the field
// against a running average of strategies. Package core documents the methods that it passes on to users.
package field

import (
	"math/rand/v2"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/space/split"
)

// Player is a core.Player.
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

func (p Player) String() string { return [...]string{"x", "y"}[p] }

// Game is a core.Game whose payoff has been asked what it can do.
type Game struct {
	Payoff           *Payoff
	Priors           [2]cloud.Prior
	Lambda1, Lambda2 float64
	Failure          func(x, y []float64, problem string) error // makes the error for a point where the payoff fails
	Ledger           *limits.Ledger                             // may be nil
}

func (g Game) domain(p Player) cloud.Domain { return g.Priors[p].Domain }

// Payoff is a core.Payoff with its optional abilities. One that it lacks is nil or false.
type Payoff struct {
	Pairwise
	Field       func(player Player, opponent cloud.Cloud, points, values, grads []float64)
	Moments     func(player Player, strategy cloud.Cloud) []float64
	MomentField func(player Player, moments, points, values, grads []float64)
	Batch       func(size int, rng *rand.Rand) *Payoff
	Terms       func(player Player) ([]Term, error)
	Blocks      *Blocks
	Bilinear    bool
	Jumps       bool
	// ByDifferences marks a payoff with no gradient of its own. Only the one that is needed is then computed.
	ByDifferences bool
}

// Pairwise is what every payoff can do.
type Pairwise interface {
	Value(x, y []float64) float64
	Gradient(x, y, gradX, gradY []float64)
}

// Term is a payoff of a few scalars of each player.
type Term struct {
	Payoff *Payoff
	Views  [2]split.View
}

// Package proof bounds a field from below over a whole domain, and the mass of a regularised best reply
// on each of its regions, by branch and bound. A proof that runs out of budget is still true, only less close.
package proof

import (
	"fmt"
	"math"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/formula"
)

// mostFreeVariables is the size of group for which a proof is expected to close. Each
// further variable multiplies the cells by about twenty.
const mostFreeVariables = 3

// mostModelled is the size of group past which no proof is tried.
const mostModelled = 8

// part is some terms of a field, which share no variable with the others.
type part interface {
	Coordinates() []int
	Nanoseconds() float64 // roughly, for one cell
	// Modeller returns a function for one goroutine, which encloses the part on a cell.
	Modeller() func(m *enclosure.Model, cell []enclosure.Interval, closely bool)
}

// Prover proves bounds in one game.
type Prover struct {
	kinks    bool
	game     core.Game
	parts    [2]func() []*formula.Part // nil for a core.Enclosed payoff
	jumps    bool
	enclosed core.Enclosed                              // nil for a formula
	enclose  func(pair [2][]float64) enclosure.Interval // the payoff at one pair of points
}

// New returns nil for a payoff that offers no proof.
func New(game core.Game) (*Prover, error) {
	payoff, written := game.Payoff, core.AbilitiesOf(game.Payoff).Written
	if written != nil && written.Formula() != "" {
		var err error
		payoff, err = compileChecked(game, written)
		if err != nil {
			return nil, fmt.Errorf("the payoff's Formula: %w", err)
		}
	}
	p := &Prover{game: game, jumps: core.HasJumps(payoff)}
	switch payoff := payoff.(type) {
	case formula.Compiled:
		p.enclose = payoff.Parsed().Encloser()
		p.kinks = payoff.Parsed().HasMovingKinks()
		for player := range p.parts {
			p.parts[player] = sync.OnceValue(
				func() []*formula.Part { return payoff.Parsed().Parts(core.Player(player)) })
		}
		return p, nil
	case core.Enclosed:
		p.enclosed = payoff
		p.enclose = func(pair [2][]float64) enclosure.Interval { return encloseAt(payoff, pair) }
		return p, nil
	}
	return nil, nil
}

// compileChecked refuses a formula that is not the payoff, since its proofs would be of another game.
func compileChecked(game core.Game, written core.Written) (core.Payoff, error) {
	// A wrong formula differs at most points, and by far more than the rounding that is allowed here.
	const points, agreement = 64, 1e-9
	parsed, err := formula.Parse(written.Formula())
	if err != nil {
		return nil, err
	}
	twin, err := parsed.Payoff(game.X, game.Y)
	if err != nil {
		return nil, err
	}
	x, y := game.X.Scatter(points, 1), game.Y.Scatter(points, 2)
	want, got := make([]float64, points), make([]float64, points)
	for i := range points {
		want[i] = written.Value(x.Point(i), y.Point(i))
		got[i] = twin.Value(x.Point(i), y.Point(i))
	}
	lo, hi := kernel.Bounds(want)
	for i := range points {
		if !(math.Abs(got[i]-want[i]) <= agreement*max(hi, -lo)) {
			return nil, fmt.Errorf("it gives %v at x = %.6g, y = %.6g, and Value gives %v", got[i], x.Point(i),
				y.Point(i), want[i])
		}
	}
	return twin, nil
}

// Jumps reports whether the payoff may jump.
func (p *Prover) Jumps() bool { return p.jumps }

// HasKinks reports kinks that move with the opponent.
func (p *Prover) HasKinks() bool { return p.kinks }

// largestGroup is the most variables that any part of the player's field has.
func (p *Prover) largestGroup(player core.Player) (largest int) {
	if p.parts[player] == nil {
		return p.game.Domain(player).Dim()
	}
	for _, part := range p.parts[player]() {
		largest = max(largest, len(part.Variables))
	}
	return largest
}

// Freedom is the most variables that a proof for the player must search together.
func (p *Prover) Freedom(player core.Player) int {
	if domain := p.game.Domain(player); domain.Constrained() {
		return domain.Freedom()
	}
	return p.largestGroup(player)
}

// Applies reports whether proofs for both players are within reach. Others may close all the same.
func (p *Prover) Applies() bool {
	return p != nil && max(p.Freedom(core.X), p.Freedom(core.Y)) <= mostFreeVariables
}

// against is the player's field as parts, or nil if one is too large to model. Each part of a
// formula sees at most so many of the opponent's atoms.
func (p *Prover) against(player core.Player, opponent cloud.Cloud, atoms, workers int) []part {
	if p.largestGroup(player) > mostModelled {
		return nil
	}
	if p.parts[player] == nil {
		return []part{enclosedField{p.enclosed, player, p.game.Domain(player).Dim(), opponent.Thin(atoms, 1)}}
	}
	split := p.parts[player]()
	parts := make([]part, len(split))
	parallel.For(workers, len(parts), func(_, i int) { parts[i] = split[i].Against(split[i].Thin(opponent, atoms)) })
	return parts
}

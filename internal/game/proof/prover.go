// Package proof bounds a field from below over a whole domain, and the mass of a regularised best reply
// on each of its regions, by branch and bound or by convexity. A proof that runs out of budget is still true, only less close.
package proof

import (
	"math"
	"slices"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/parallel"
	"github.com/papal-go/papal/internal/game/convex"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/formula"
)

// mostFreeVariables is the size of group for which a proof is expected to close. Each
// further variable multiplies the cells by about twenty.
const mostFreeVariables = 3

// part is some terms of a field, which share no variable with the others.
type part interface {
	Coordinates() []int
	Nanoseconds() float64 // roughly, for one cell
	// Modeller returns a function for one goroutine, which encloses the part on a cell.
	Modeller() func(m *enclosure.Model, cell []enclosure.Interval, closely bool)
}

// Prover proves bounds in one game.
type Prover struct {
	kinks      bool
	game       core.Game
	parts      [2]func() []*formula.Part // nil for a core.Enclosed payoff
	components [2]func() []component
	jumps      bool
	rowWork    int // the operations of one pair, if the formula is a loop over data
	convex     [2]func() *convex.Player
	enclosed   core.Enclosed                              // nil for a formula
	enclose    func(pair [2][]float64) enclosure.Interval // the payoff at one pair of points
}

// New returns nil for a payoff that offers no proof.
func New(game core.Game) (*Prover, error) {
	compiled, err := formula.Of(game)
	if err != nil {
		return nil, err
	}
	p := &Prover{game: game, enclosed: core.AbilitiesOf(game.Payoff).Enclosed}
	switch {
	case compiled != nil:
		p.enclose, p.enclosed = compiled.Parsed().Encloser(), nil
		p.jumps, p.kinks = compiled.Jumps(), compiled.Parsed().HasMovingKinks()
		p.rowWork = compiled.Parsed().RowWork()
		for player := range p.parts {
			p.parts[player] = sync.OnceValue(func() []*formula.Part { return compiled.Parsed().Parts(core.Player(player)) })
		}
	case p.enclosed != nil:
		p.jumps = core.HasJumps(game.Payoff)
		p.enclose = func(pair [2][]float64) enclosure.Interval { return encloseAt(p.enclosed, pair) }
	default:
		return nil, nil
	}
	for player := range p.convex {
		p.components[player] = sync.OnceValue(func() []component {
			return componentsOf(game.Domain(core.Player(player)), p.coordinatesOfParts(core.Player(player)))
		})
		p.convex[player] = sync.OnceValue(func() *convex.Player { return convex.Find(game, compiled, core.Player(player)) })
	}
	return p, nil
}

// Jumps reports whether the payoff may jump.
func (p *Prover) Jumps() bool { return p.jumps }

// HasKinks reports kinks that move with the opponent.
func (p *Prover) HasKinks() bool { return p.kinks }

func (p *Prover) coordinatesOfParts(player core.Player) (all [][]int) {
	if p.parts[player] == nil {
		return [][]int{allCoordinates(p.game.Domain(player).Dim())}
	}
	for _, part := range p.parts[player]() {
		all = append(all, part.Variables)
	}
	return all
}

// Freedom is the most variables that a proof for the player must search together. A few whole numbers count as one.
// So much data that branching is out of reach counts as too many variables.
func (p *Prover) Freedom(player core.Player) (most int) {
	for _, own := range p.components[player]() {
		most = max(most, own.freedom())
	}
	if !p.affordsCells(most) {
		return max(most, mostFreeVariables+1)
	}
	return most
}

// affordsCells reports that a proof in so many variables could enclose a loop over data often enough, in some seconds.
func (p *Prover) affordsCells(variables int) bool {
	const cellsOnLine, cellsForVariable, mostWork = 200, 20, 1e8
	return p.rowWork == 0 || float64(p.rowWork)*cellsOnLine*math.Pow(cellsForVariable, float64(variables-1)) <= mostWork
}

// Applies reports whether proofs for both players are within reach. Others may close all the same.
func (p *Prover) Applies() bool {
	return p != nil && max(p.Freedom(core.X), p.Freedom(core.Y)) <= mostFreeVariables
}

// Reaches reports whether a proof for one player is expected to close, by branch and bound or by convexity.
func (p *Prover) Reaches(player core.Player) bool {
	return p != nil && (p.Freedom(player) <= mostFreeVariables || p.IsConvex(player))
}

// IsConvex reports whether the player's loss was recognised as convex.
func (p *Prover) IsConvex(player core.Player) bool {
	return p != nil && p.convex[player]() != nil && p.convex[player]().Recognised
}

// against is the player's field as parts, or nil if one is too large to model. Each part of a
// formula sees at most so many of the opponent's atoms.
func (p *Prover) against(player core.Player, opponent cloud.Cloud, atoms, workers int) []part {
	// A mean over data has a term for each row beside each atom.
	const mostRowWork = 1e7
	if !p.affordsCells(p.Freedom(player)) || p.rowWork*min(atoms, opponent.Len()) > mostRowWork {
		return nil
	}
	ofParts := p.coordinatesOfParts(player)
	for _, own := range p.components[player]() {
		if slices.ContainsFunc(own.parts, func(place int) bool { return !own.canModel(ofParts[place]) }) {
			return nil
		}
	}
	if p.parts[player] == nil {
		return []part{enclosedField{p.enclosed, player, p.game.Domain(player).Dim(), opponent.Thin(atoms, 1)}}
	}
	split := p.parts[player]()
	parts := make([]part, len(split))
	parallel.For(workers, len(parts), func(_, i int) { parts[i] = split[i].Against(split[i].Thin(opponent, atoms)) })
	return parts
}

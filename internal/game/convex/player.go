// Package convex serves a player whose loss is convex in its own point, whatever the opponent does. The loss is f for x,
// and −f for y. Such a player needs one point, which an interior-point method finds. Its loss lies above every tangent
// plane, and that proves a bound in any number of variables.
//
// A proof checks each inequality that it uses. So a loss that was wrongly taken for convex gets a loose bound, and
// never a false one, unless a Go payoff declared it so.
package convex

import (
	"context"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
	"github.com/papal-go/papal/internal/game/formula"
)

// Player is one whose loss may be convex.
type Player struct {
	region  region
	against func(atom []float64) loss
	size    int // about the operations in one loss
	// Recognised reports a convex domain, and a loss that was convex against every atom that was tried.
	Recognised bool
	// OverData reports a loss that is a mean over many rows, so that each atom is dear.
	OverData bool
}

// loss is the player's against one atom. It keeps a tangent plane, which its methods set, move and read.
type loss interface {
	// at is the value at a point, with kinks rounded off by about the given amount. It lays the plane there.
	at(point []float64, smoothing float64) float64
	// rescale finds the units in which each kink is to be rounded off, at the last point.
	rescale()
	// addSlope adds a multiple of the plane's slope to dst.
	addSlope(dst []float64, weight float64)
	// addCurvature adds a multiple of the Hessian at the last point.
	addCurvature(to *curvature, weight float64)
	// shift changes the plane as a step from the point would, to first order. Unlike the point, the plane can
	// follow a step that is below float64's resolution.
	shift(step []float64)
	// addBound adds a multiple of an affine function that is nowhere above the loss, and is close to the plane.
	addBound(to *plane, weight enclosure.Interval)
}

// Find is nil if nothing suggests that the player's loss is convex. compiled is the game's formula, or nil.
// The game must be bounded. If the current step of a solve ends first, the player is not Recognised.
func Find(game core.Game, compiled formula.Compiled, p core.Player) *Player {
	ctx := game.Ledger.Context()
	player := &Player{region: regionOf(game.Domain(p))}
	if compiled != nil && ctx.Err() == nil {
		if composition := compiled.Parsed().Compose(p, game.Domain(p)); composition != nil {
			player.compose(ctx, composition, game.Domain(p.Opponent()))
		}
	}
	declared := core.AbilitiesOf(game.Payoff).Convex
	if !player.Recognised && declared != nil && declared.Convex(p) {
		player.against = func(atom []float64) loss { return newDeclared(game, p, player.region, atom) }
		player.size, player.Recognised = player.region.dim()*player.region.dim(), player.region.isDomain()
	}
	if player.against == nil {
		return nil
	}
	return player
}

// Recognise is the players that are Recognised, in a bounded game without jumps. compiled is as for Find.
func Recognise(game core.Game, compiled formula.Compiled) (players [2]*Player) {
	for p := range players {
		if player := Find(game, compiled, core.Player(p)); player != nil && player.Recognised {
			players[p] = player
		}
	}
	return players
}

// triedAtoms of the opponent's are enough to notice a weight that changes its sign. Many lie on its domain's faces.
const triedAtoms = 24

func (p *Player) compose(ctx context.Context, composition *formula.Composition, opponent cloud.Domain) {
	program := newProgram(composition, p.region)
	p.against = func(atom []float64) loss { return program.against(atom) }
	p.size, p.Recognised = program.slopes, p.region.isDomain()
	if composition.Rows.Len() > 0 {
		const likeRows = 1000 // more make any search as much slower as they make the losses
		p.against = func(atom []float64) loss { return program.overRows(atom) }
		p.size, p.OverData = likeRows*program.slopes, true
	}
	for atom := range slices.Chunk(opponent.Scatter(triedAtoms, 1).Points, opponent.Dim()) {
		p.Recognised = p.Recognised && ctx.Err() == nil && p.against(atom).(ofFormula).isConvex()
	}
}

// ofFormula is a loss whose convexity can be checked.
type ofFormula interface{ isConvex() bool }

// Work is about the operations in one pass over so many atoms.
func (p *Player) Work(atoms int) int { return atoms * p.size }

// ConvexAgainst reports whether the loss is convex against the heaviest of some atoms, as a proof would need.
func (p *Player) ConvexAgainst(opponent cloud.Cloud) bool {
	masses := opponent.Masses()
	composed, ok := p.against(opponent.Point(slices.Index(masses, slices.Max(masses)))).(ofFormula)
	return !ok || composed.isConvex()
}

func (p *Player) losses(atoms cloud.Cloud) []loss {
	losses := make([]loss, atoms.Len())
	for j := range losses {
		losses[j] = p.against(atoms.Point(j))
	}
	return losses
}

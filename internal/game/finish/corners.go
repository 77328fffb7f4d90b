package finish

import (
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/runs"
)

// On a payoff with kinks, the best responses lie on the kinks that the opponent's atoms
// make. Started from the domain's corners, with exact responses, the atoms stay on a few
// shared lines and the game is soon solved. Every stray atom would bring lines of its own.
const (
	cornerRounds = 60
	cornerWork   = 1e9 // one matrix game of the largest size
)

// startFromCorners sets the atoms aside, if the game is one that corners suit.
func (o *Refinement) startFromCorners() {
	// A domain with more corners than this would crowd the matrix game, unless it has only one for each coordinate.
	const mostCorners = 64
	game := o.game
	if !o.facts.Kinks || o.facts.Jumps || max(game.X.Freedom(), game.Y.Freedom()) == 1 {
		return
	}
	var corners [2]cloud.Cloud
	for _, p := range runs.Players {
		domain := game.Domain(p)
		corners[p] = domain.Corners(max(mostCorners, domain.Dim()))
		if corners[p].Len() == 0 {
			return
		}
	}
	o.setAside, o.atoms = new(o.atoms), corners
}

// leaveCorners brings back the atoms that were set aside, beside the best so far.
func (o *Refinement) leaveCorners() {
	for p, atoms := range o.setAside {
		o.atoms[p].Points = slices.Concat(atoms.Points, o.best[p].strategy.Points)
	}
	o.setAside = nil
}

// vertices are the corners of a domain that has ties or few points, and otherwise none. A game that is linear in that player
// needs them, and they would be found one to a round.
func (o *Refinement) vertices(p core.Player) []float64 {
	domain := o.game.Domain(p)
	if !domain.Constrained() && domain.Count() > float64(o.MaxAtoms) {
		return nil
	}
	return domain.Corners(o.MaxAtoms / 2).Points
}

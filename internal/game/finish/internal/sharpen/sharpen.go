// Package sharpen turns strategies that are near an equilibrium of a smooth game into one that is exact to rounding.
//
// Each step is a proximal step on the weights and the positions of the atoms: both players change at once, and each pays for
// its change. Mirror prox approximates that step with two gradients. We solve it on a model of second order, so it may be long,
// and as its price falls to nothing it becomes Newton's method. Best replies join as atoms of no weight.
package sharpen

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/search"
)

// Position is a pair of strategies, with the best replies that are known.
type Position struct {
	Strategies [2]cloud.Cloud
	Replies    [2]search.Minima // each player's, to the other's strategy
}

// Loss is the most that a player's strategy is known to lose, in terms of Sign·f.
func (at Position) Loss(p core.Player) float64 { return -at.Replies[p.Opponent()].Values[0] }

// Gap is the exploitability that the replies show.
func (at Position) Gap() float64 { return at.Loss(core.X) + at.Loss(core.Y) }

// Arena is where a run takes place.
type Arena struct {
	Fields  *core.Fields
	Domains [2]cloud.Domain // the game's, or the parts of them in which the players play
	Scale   float64         // the size of the payoffs there
}

// Run is one sequence of steps.
type Run struct {
	Position
	Arena
	price  float64   // of a change, over the root of the gap
	recent []float64 // the latest gaps
}

// New starts from strategies with few atoms.
func New(arena Arena, strategies [2]cloud.Cloud) *Run {
	const firstRadius = 1e-3 // within which atoms are merged, as a share of the width
	r := &Run{Arena: arena, price: 1}
	r.Position = r.replied(strategies, firstRadius)
	return r
}

// Unknowns is the number of weights and coordinates of the player that has more. A step's time grows as its cube.
func (a Arena) Unknowns(strategies [2]cloud.Cloud) (most int) {
	for p, strategy := range strategies {
		most = max(most, strategy.Len()*(1+a.Domains[p].Freedom()))
	}
	return most
}

// replied merges the atoms that have met, and finds the replies that lie downhill of the atoms and of the last replies.
func (r *Run) replied(strategies [2]cloud.Cloud, radius float64) (at Position) {
	// The replies are followed from step to step, so a short descent is enough.
	const firstMove, iterations = 0.01, 20
	for p, strategy := range strategies {
		at.Strategies[p] = strategy.Above(0).Cluster(r.Domains[p], radius)
	}
	for _, p := range runs.Players {
		loss := search.Signed(r.Fields.Against(p, at.Strategies[p.Opponent()]).EvalAll, p.Sign())
		starts := cloud.Cloud{Dim: r.Domains[p].Dim(), Points: slices.Concat(at.Strategies[p].Points, r.Replies[p].Points.Points)}
		r.Domains[p].Project(starts.Points)
		at.Replies[p] = r.followed(p, search.Descend(loss, r.Domains[p], starts, firstMove, iterations), at.Strategies[p])
	}
	return at
}

// followed is the replies that are worth following: two for each atom and some more, since any of them may become the best.
func (r *Run) followed(p core.Player, replies search.Minima, strategy cloud.Cloud) search.Minima {
	const sameReply, spare = 1e-3, 16
	return replies.Distinct(r.Domains[p], sameReply, 2*strategy.Len()+spare)
}

// Offer adds replies that a search has found for a player, against the opponent's present strategy.
func (r *Run) Offer(p core.Player, found search.Minima) {
	r.Replies[p] = r.followed(p, r.Replies[p].Join(found), r.Strategies[p])
	for i := range r.recent {
		r.recent[i] = max(r.recent[i], r.Gap())
	}
}

const (
	// A step is taken if its gap is below that of any of so many before it. A proximal step need not lower the gap at once.
	memory = 4
	// The price halves after a whole step that has gained, and otherwise doubles, up to this.
	mostPrice = 8
	// A reply that is this near to an atom, as a share of the width, is left for that atom to move to.
	nearAtom = 0.03
	// Near an equilibrium, an atom is out of place by about the root of the gap. These are shares of that, for the distance at which
	// two atoms merge, and for nearAtom in a cautious step.
	mergingShare, cautiousShare = 0.03, 0.1
)

// Step moves both strategies. It reports false if rounding prevents that.
//
// If the model's step does not gain, it tries a cautious one, in which atoms stay on their walls and near replies count too.
// If that does not gain either, it takes it all the same.
func (r *Run) Step() (moved bool) {
	const leastGap = 1e-15
	r.recent = append(r.recent, r.Gap())
	r.recent = r.recent[max(0, len(r.recent)-memory):]
	gap := min(max(r.Gap()/r.Scale, leastGap), 1)
	root := math.Sqrt(gap)
	next, gained := r.try(newModel(r.Arena, r.withReplies(nearAtom), false), gap)
	if !gained {
		next, _ = r.try(newModel(r.Arena, r.withReplies(cautiousShare*root), true), gap)
	}
	moved = next.Strategies[core.X].Len() > 0 && !math.IsNaN(next.Gap())
	if moved {
		r.Position = next
	}
	return moved
}

// try takes the longest share of a model's step that gains, or else returns the whole step.
func (r *Run) try(m *model, gap float64) (whole Position, gained bool) {
	const (
		movePrice, weightPrice = 2, 0.3 // found by trial on random games, where a factor of 4 either way matters little
		// Lower prices would drown a step in the rounding of the model.
		leastMovePrice, leastWeightPrice = 1e-6, 1e-9
		accuracy                         = 1e-9 // of the weights, as a share of the gap
		leastRadius                      = 3e-6
	)
	root := math.Sqrt(gap)
	s := m.step(damping{max(movePrice*r.price*root, leastMovePrice), max(weightPrice*r.price*root, leastWeightPrice)}, accuracy*gap)
	if s == nil {
		return whole, false
	}
	before := r.price
	r.price = min(2*before, mostPrice)
	for _, share := range [...]float64{1, 0.5, 0.25} {
		next := r.replied(s.taken(share), max(mergingShare*root, leastRadius))
		if share == 1 {
			whole = next
		}
		if share == 1 && next.Gap() < r.Gap() {
			r.price = before / 2
		}
		if next.Gap() < slices.Max(r.recent) {
			return next, true
		}
	}
	return whole, false
}

// withReplies is the strategies, and with a weight of 0 the replies that no atom is near.
func (r *Run) withReplies(radius float64) (strategies [2]cloud.Cloud) {
	for p, replies := range r.Replies {
		all := r.Strategies[p].Clone()
		for i := range replies.Values {
			if reply := replies.Points.Point(i); search.Near(r.Domains[p], all, reply, radius) < 0 && r.Domains[p].Contains(reply) {
				all.Points, all.Weights = append(all.Points, reply...), append(all.Weights, 0)
			}
		}
		strategies[p] = all
	}
	return strategies
}

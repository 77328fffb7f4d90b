package finish

import (
	"cmp"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/facts"
	"github.com/papal-go/papal/internal/game/runs"
	"github.com/papal-go/papal/internal/space/search"
)

// Lattice gives each player the best guarantee that it can have on a lattice of its own.
var Lattice = Method{
	Name: "lattice",
	Why: func(f *facts.Facts) string {
		if !f.Jumps {
			return ""
		}
		return "the payoff jumps, so each player gets its best strategy on a lattice of points"
	},
	Advice: "the bracket will not close, and a game with jumps may have no value",
	begin: func(o *Refinement) func() core.Stop {
		l := newLadder(o)
		return func() core.Stop {
			o.rounds++
			return cmp.Or(l.climb(), runs.StopAt(o.rounds, o.Steps))
		}
	},
}

// ladder is a run of Lattice, for a game with jumps. A best response there is often just past the opponent's
// atom, so double oracle's atoms crowd until rounding hides the gaps between them.
//
// Instead each player gets the best guarantee that it can have on a lattice of its own,
// against an opponent who may respond anywhere. The responses are only constraints, and
// never join a lattice. Each rung refines the lattices where they are played. The two
// guarantees approach the game's upper and lower values, which need not be equal.
type ladder struct {
	*Refinement
	rung      int
	lattices  [2]cloud.Cloud // with their latest weights
	responses [2]cloud.Cloud // to each player's lattice, with theirs
}

// rung is a lattice: a regular grid of so many points, or the played points of the last with so many more.
type rung struct {
	points  int
	regular bool
	// needless is the width, as a share of the scale, below which the rung is not worth its time.
	needless float64
}

// A guarantee is off by about one atom's weight times the jump. A few hundred atoms bring
// that to a few tenths of a percent on the line; a plane needs all that a matrix game can take.
var (
	rungsOnLine = []rung{{points: 65, regular: true}, {points: 128}, {points: 192}, {points: 320}}
	rungsBeyond = []rung{{points: 250, regular: true}, {points: 1000, regular: true}, {points: 500, needless: 0.05}}
)

const (
	// Each round adds the replies that beat a strategy and solves a matrix game again, so their number is limited.
	mostConstraintRounds = 12
	// A payoff with jumps has no useful gradient, so replies are sought at many points.
	scanPoints = 1 << 16
	// ladderTolerance, as a share of the scale, is as close as its proofs can tell.
	ladderTolerance = 2 * jumpSlack
)

func newLadder(o *Refinement) *ladder {
	l := &ladder{Refinement: o}
	o.onLattices = true
	for _, p := range runs.Players {
		domain := o.game.Domain(p.Opponent())
		l.responses[p] = Spanning(domain, rungsOnLine[0].points)
	}
	return l
}

// Spanning is a grid, or scattered points where there are too many variables for one.
func Spanning(domain cloud.Domain, count int) cloud.Cloud {
	if grid := domain.FinestGrid(count); grid.Len() > count/8 || float64(grid.Len()) == domain.Count() {
		return grid
	}
	return domain.Scatter(count, 1)
}

// climb takes one rung for both players.
func (l *ladder) climb() core.Stop {
	game, rungs := l.game, rungsBeyond
	if max(game.X.Freedom(), game.Y.Freedom()) == 1 {
		rungs = rungsOnLine
	}
	l.best = l.reliable()
	if l.width() > ladderTolerance*l.scale || l.rung == 0 {
		for _, p := range runs.Players {
			l.lattices[p] = l.nextLattice(p, rungs[l.rung])
			l.secure(p)
		}
	}
	l.best = l.reliable()
	l.rung++
	switch {
	case l.width() <= l.tolerance():
		return core.StopTolerance
	case l.rung == len(rungs) || l.width() < rungs[l.rung].needless*l.scale:
		return core.StopStalled
	}
	return ""
}

func (l *ladder) nextLattice(p core.Player, r rung) cloud.Cloud {
	const heavy = 0.05 // an atom of double oracle's that may be a true one
	domain, count := l.game.Domain(p), min(r.points, l.MaxAtoms)
	if r.regular {
		lattice := Spanning(domain, count)
		lattice.Points = append(lattice.Points, l.trusted[p].strategy.Cluster(domain, 1e-6).Above(heavy).Points...)
		return lattice
	}
	// Points that were not played come back if they neighbour one that was, or as the coarse grid.
	last := l.lattices[p]
	lattice := cloud.Cloud{Dim: last.Dim, Points: Spanning(domain, rungsOnLine[0].points/2).Points}
	due := 0.5
	for i, weight := range last.Weights {
		if weight > 0 {
			due += weight * float64(count)
			lattice.Points = append(lattice.Points, surround(domain, last, i, int(due))...)
			due -= math.Floor(due)
		}
	}
	domain.Project(lattice.Points)
	return distinct(domain, lattice)
}

// surround is a lattice's i-th point, and about count more between it and its neighbours.
func surround(domain cloud.Domain, lattice cloud.Cloud, i, count int) []float64 {
	centre := lattice.Point(i)
	points := slices.Clone(centre)
	// The neighbours are the nearest point in each direction of each axis.
	type neighbour struct {
		point    []float64
		distance float64
	}
	nearest := slices.Repeat([]neighbour{{distance: math.Inf(1)}}, 2*lattice.Dim)
	for j := range lattice.Len() {
		direction, distance := 0, 0.0
		for k, z := range lattice.Point(j) {
			if offset := domain.Offset(k, centre[k], z) / domain.Range(k).Width(); math.Abs(offset) > distance {
				direction = 2*k + int(math.Float64bits(offset)>>63)
				distance = math.Abs(offset)
			}
		}
		if distance > 0 && distance < nearest[direction].distance {
			nearest[direction] = neighbour{lattice.Point(j), distance}
		}
	}
	nearest = slices.DeleteFunc(nearest, func(n neighbour) bool { return n.point == nil })
	slices.SortStableFunc(nearest, func(a, b neighbour) int { return cmp.Compare(b.distance, a.distance) })
	for side, n := range nearest {
		steps := (count + len(nearest) - 1 - side) / len(nearest)
		for step := 1; step <= steps; step++ {
			points = append(points, centre...)
			domain.Blend(points[len(points)-lattice.Dim:], n.point, float64(step)/float64(2*steps+1))
		}
	}
	return points
}

func distinct(domain cloud.Domain, c cloud.Cloud) cloud.Cloud {
	const apart = 1e-9 // of the width: far above rounding, so that a response fits between two atoms
	kept := cloud.Cloud{Dim: c.Dim}
	for i := range c.Len() {
		if search.Near(domain, kept, c.Point(i), apart) < 0 {
			kept.Points = append(kept.Points, c.Point(i)...)
		}
	}
	return kept
}

// secure finds the best weights on a player's lattice, by adding the responses that beat them
// until none does by much.
func (l *ladder) secure(p core.Player) {
	rival, lattice := p.Opponent(), &l.lattices[p]
	domain := l.game.Domain(rival)
	best := guarantee{loss: math.Inf(1)}
	for round := range mostConstraintRounds {
		weights, responses, values := l.solveOnLattice(p)
		strategy, known := cloud.Cloud{Dim: lattice.Dim, Points: lattice.Points, Weights: weights}.Above(0), slices.Min(values)
		radius := 0.25 * math.Pow(float64(lattice.Len()), -1/float64(domain.Freedom()))
		candidates := l.candidates(domain, strategy, responses.Above(0), round)
		found := search.Dips(l.run.Against(rival, strategy).EvalAll, rival.Sign(), domain, candidates,
			known-l.tolerance(), radius, lattice.Len())
		if l.ended() {
			return
		}
		loss := -slices.Min(append(found.Values, known))
		if loss < best.loss {
			best = guarantee{strategy: strategy, loss: loss}
			lattice.Weights = weights
		}
		l.responses[p] = pressing(responses, values, responses.Weights, 2*lattice.Len())
		l.responses[p].Points = append(l.responses[p].Points, found.Points.Points...)
		// No weights on this lattice can lose less than −known.
		if best.loss+known <= max(ladderTolerance*l.scale/4, 0.03*min(best.loss+l.trusted[rival].loss, l.width())) {
			break
		}
	}
	l.judge(p, best.strategy, byProof)
	l.responses[p].Points = append(l.responses[p].Points, l.witnesses[rival]...)
	l.witnesses[rival] = nil
}

// solveOnLattice solves the matrix game between a player's lattice and the responses to it. It gives the lattice's weights, the
// responses with theirs, and the rival's loss at each response.
//
// It is apart from secure because of a fault in Go 1.26. If a local array of clouds is indexed by a variable both before and after
// a call, the collector may free the clouds during that call.
func (l *ladder) solveOnLattice(p core.Player) (weights []float64, responses cloud.Cloud, losses []float64) {
	rival := p.Opponent()
	var atoms [2]cloud.Cloud
	atoms[p], atoms[rival] = l.lattices[p], l.responses[p]
	matrix, both := l.solveMatrix(atoms)
	responses = l.responses[p]
	responses.Weights, losses = both[rival], make([]float64, responses.Len())
	[2]kernel.Matrix{matrix, matrix.T()}[rival].Apply(losses, both[p])
	kernel.Scale(losses, rival.Sign())
	return both[p], responses, losses
}

// candidates are points to respond at: all over the domain, at every distance from the
// responses that are played, and at and just beside the strategy's own atoms, where most
// games have their jumps.
func (l *ladder) candidates(domain cloud.Domain, strategy, responses cloud.Cloud, round int) cloud.Cloud {
	// Replies are tried just beside an atom, at a distance well above rounding, and at distances spread over many
	// decades.
	const beside, decades, nearEach = 1e-11, 7, 16
	key := l.key.Named("candidates").With(l.rung).With(round)
	points := domain.Scatter(scanPoints, uint64(key))
	rng, dim := key.Rand(), domain.Dim()
	for i := range responses.Len() * nearEach {
		distance := 0.03 * math.Pow(10, -decades*rng.Float64())
		for k, z := range responses.Point(i / nearEach) {
			points.Points = append(points.Points, z+distance*domain.Range(k).Width()*rng.NormFloat64())
		}
	}
	for i := 0; i < strategy.Len() && strategy.Dim == dim; i++ {
		points.Points = append(points.Points, strategy.Point(i)...)
		for direction := range 2 * dim {
			points.Points = append(points.Points, strategy.Point(i)...)
			k := direction / 2
			points.Points[len(points.Points)-dim+k] += float64(1-direction%2*2) * beside * domain.Range(k).Width()
		}
	}
	domain.Project(points.Points)
	return points
}

package proof

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/enclosure"
)

// Effort says how close a proof should come, in the payoff's units, and what it may spend.
type Effort struct {
	Slack float64 // between the bound and the best point, at which the proof has closed
	// Fine is a smaller slack, which is sought for as long as that is cheap.
	Fine float64
	// Seconds, of one core, are reckoned from the formula and not from a clock.
	Seconds float64
	Workers int
}

// cheapShare of the budget may go to the Fine slack.
const cheapShare = 0.02

// Bound is what a proof shows of sign·V.
type Bound struct {
	Least  float64   // no point is below it; −Inf where nothing could be shown
	Point  []float64 // the best point met, or one where the payoff has no value
	Closed bool      // Least is within the slack of that point
}

// Minimise bounds the player's loss against a strategy, on a bounded domain. field is the
// player's against that strategy, and start the best point known. When ctx ends, the bound
// so far is returned.
func (p *Prover) Minimise(
	ctx context.Context,
	player core.Player,
	opponent cloud.Cloud,
	field *core.Field,
	start []float64,
	effort Effort,
) Bound {
	bound := Bound{Least: math.Inf(-1), Point: slices.Clone(start)}
	parts := p.against(player, opponent, effort.Workers)
	if parts == nil {
		return bound
	}
	domain := p.game.Domain(player)
	var trees []*tree
	if constraint, ok := domain.Constraint(); ok {
		trees = []*tree{newConstrainedTree(parts, domain, constraint, field)}
	} else {
		for _, one := range parts {
			trees = append(trees, newTree(one, domain.Range))
		}
	}
	total, searched := enclosure.Point(0), 0.0
	for _, t := range trees {
		searched += min(1, float64(len(t.coordinates)))
	}
	share := 1 / max(searched, 1)
	bound.Closed = true
	for _, t := range trees {
		t.sign, t.workers = player.Sign(), effort.Workers
		t.begin(start)
		budget := share * effort.Seconds * 1e9
		t.grow(ctx, share*min(effort.Fine, effort.Slack), cheapShare*budget)
		t.grow(ctx, share*effort.Slack, budget)
		least := t.least()
		total = total.Add(enclosure.Point(least))
		bound.Closed = bound.Closed && t.best-least <= share*effort.Slack+t.noise
		t.place(bound.Point, t.bestPoint)
	}
	if !total.Empty() {
		bound.Least = total.Lo
	}
	return bound
}

// Survey lists points near every low well of sign·V + λ1·|z|², from a regularised game on a
// box, a torus or R^d. Each is start with one group of its variables changed. complete is
// false if the budget ran out first, or the groups are too large.
func (p *Prover) Survey(
	ctx context.Context,
	player core.Player,
	opponent cloud.Cloud,
	start []float64,
	effort Effort,
) (points cloud.Cloud, complete bool) {
	const (
		reach  = 1e6 // in the prior's scale; Field.CheckGrowth looks beyond
		depth  = 10  // in temperatures, above the deepest point: a well that high has no mass to speak of
		finest = 64  // a cell of this share of the prior's scale is not split to follow a jump
		most   = 256 // points in all
	)
	prior := p.game.Prior(player)
	points.Dim = prior.Domain.Dim()
	parts := p.against(player, opponent, effort.Workers)
	if parts == nil || prior.Domain.Constrained() {
		return points, false
	}
	extent := func(k int) cloud.Range {
		r := prior.Domain.Range(k)
		if !prior.Domain.Bounded() {
			r = cloud.Range{Lo: -reach * prior.Scale(k), Hi: reach * prior.Scale(k)}
		}
		return r
	}
	complete = true
	for _, one := range parts {
		t := newTree(one, extent)
		t.sign = player.Sign()
		t.workers = effort.Workers
		t.tilt = enclosure.Tilt{Square: p.game.Lambda1}
		t.forgiving = true
		t.isLeaf = func(c *cell) bool {
			small := c.sides[c.widest].Hi-c.sides[c.widest].Lo < prior.Scale(t.coordinates[c.widest])/finest
			return c.doubt < p.game.Lambda2/2 || small && c.least > t.best-p.game.Lambda2
		}
		t.begin(start)
		t.grow(ctx, -depth*p.game.Lambda2, effort.Seconds*1e9/float64(len(parts)))
		complete = complete && (t.open.Len() == 0 || t.open[0].least >= t.best+depth*p.game.Lambda2)
		for _, found := range t.lowPoints(depth*p.game.Lambda2, max(2, most/len(parts))) {
			points.Points = append(points.Points, start...)
			t.place(points.Point(points.Len()-1), found)
		}
	}
	return points, complete
}

// lowPoints is the best point, and then those of the leaves within a depth of it. A leaf
// whose lowest point is inside it holds a well, and comes before those on a slope.
func (t *tree) lowPoints(depth float64, most int) [][]float64 {
	onSlope := func(c *cell) (faces int) {
		for k, z := range c.point {
			if side := c.sides[k]; z <= side.Lo && z > t.root[k].Lo || z >= side.Hi && z < t.root[k].Hi {
				faces++
			}
		}
		return faces
	}
	slices.SortStableFunc(t.leaves,
		func(a, b *cell) int { return cmp.Or(onSlope(a)-onSlope(b), cmp.Compare(a.value, b.value)) })
	points := [][]float64{t.bestPoint}
	for _, c := range t.leaves {
		if len(points) < most && c.least < t.best+depth {
			points = append(points, c.point)
		}
	}
	return points
}

package fitted

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// FindsJump looks for a jump that a smooth model could not follow. It crosses the domains along three lines, and closes in on the most
// abrupt change. A jump does not shrink as it does so. That takes about 40 pairs, or 70 if there is one.
func FindsJump(fields *core.Fields, key kernel.Key) bool {
	const (
		lines, steps, zooms = 3, 9, 4 // each zoom is threefold, so a kink's change shrinks to about a hundredth
		leastShare          = 0.02    // of the payoff's range; the fit gains more elsewhere than it loses at a smaller jump
		leastKept           = 0.2     // of the first change; a jump keeps about half or more
	)
	var sharpest bend
	var seen []float64
	for i := range lines {
		across := newSegment(fields.Game(), key.With(i))
		payoffs := across.payoffs(fields, steps)
		seen = append(seen, payoffs...)
		if found := across.sharpestBend(payoffs); found.size > sharpest.size {
			sharpest = found
		}
	}
	least := leastShare * (slices.Max(seen) - slices.Min(seen))
	first := sharpest.size
	for zoom := 0; zoom < zooms && sharpest.size > least && fields.Err() == nil; zoom++ {
		sharpest = sharpest.over.sharpestBend(sharpest.over.payoffs(fields, steps))
	}
	return sharpest.size > least && sharpest.size > leastKept*first
}

// segment is a straight line of pairs. Its arrays are indexed by Player.
type segment struct {
	domains  [2]cloud.Domain
	from, to [2][]float64
}

// newSegment joins a random pair to its mirror image through the centre, so that it crosses nearly any plane.
func newSegment(game core.Game, key kernel.Key) (s segment) {
	for p := range s.domains {
		domain := game.Domain(core.Player(p))
		start := cloud.Prior{Domain: domain, Variance: math.Inf(1)}.Sample(1, uint64(key.With(p))).Points
		end := domain.Centre()
		// Going a little past the mirror image keeps the steps off the centre, where ties are often special.
		const beyond = 1.1
		kernel.Axpby(end, 1+beyond, end, -beyond, start)
		domain.Project(end)
		s.domains[p], s.from[p], s.to[p] = domain, start, end
	}
	return s
}

func (s segment) at(share float64) (pair [2][]float64) {
	for p, domain := range s.domains {
		pair[p] = slices.Clone(s.from[p])
		domain.Blend(pair[p], s.to[p], share)
	}
	return pair
}

// payoffs are at both ends of each of some equal steps.
func (s segment) payoffs(fields *core.Fields, steps int) []float64 {
	x, y := cloud.Cloud{Dim: s.domains[core.X].Dim()}, cloud.Cloud{Dim: s.domains[core.Y].Dim()}
	for i := range steps + 1 {
		pair := s.at(float64(i) / float64(steps))
		x.Points, y.Points = append(x.Points, pair[core.X]...), append(y.Points, pair[core.Y]...)
	}
	return fields.Pairs(x, y)
}

// bend is a third difference of the payoff, and the three steps that it spans.
type bend struct {
	size float64
	over segment
}

func (s segment) sharpestBend(f []float64) (sharpest bend) {
	steps := float64(len(f) - 1)
	for i := range len(f) - 3 {
		size := math.Abs(f[i+3] - 3*f[i+2] + 3*f[i+1] - f[i])
		if size > sharpest.size {
			sharpest = bend{size, segment{s.domains, s.at(float64(i) / steps), s.at(float64(i+3) / steps)}}
		}
	}
	return sharpest
}

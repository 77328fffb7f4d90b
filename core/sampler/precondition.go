package sampler

import (
	"math"

	"github.com/papal-go/papal/core/sampler/internal/shape"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Precondition says which linear change of coordinates the chains move in. The ensemble learns it from their
// positions and gradients, so that a long and thin density looks round to the sampler. Each half of the chains
// gets the one that was learnt from the other half, which keeps an exact sampler exact.
type Precondition string

const (
	// Auto is None while the density is nearly round, Diagonal while that is enough, and otherwise Dense.
	// For a sampler with a fixed step it is always None, so that the step keeps its units.
	Auto Precondition = "auto"
	// None leaves the coordinates as they are.
	None Precondition = "none"
	// Diagonal rescales each coordinate.
	Diagonal Precondition = "diagonal"
	// Dense also removes correlations. Past 512 coordinates it does so along 64 directions only, which keeps its
	// time and memory linear in the dimension.
	Dense Precondition = "dense"
)

// Preconditions lists them.
func Preconditions() []string {
	return []string{string(Auto), string(None), string(Diagonal), string(Dense)}
}

const (
	// mostDenseDim is the dimension at which a fit takes about a second, and applying it costs several gradients.
	mostDenseDim = 512
	// leastElongation is the ratio of a density's widths below which Auto does nothing. A fit to a round but
	// bumpy density shows up to about 2 by chance.
	leastElongation = 3
	// leastSlant is the ratio that must be left after rescaling, for Auto to pay for a dense matrix.
	leastSlant = 2.5
)

// mayPrecondition reports that the setting could lead to a shape.
func (c Config) mayPrecondition() bool {
	return c.Precondition != None && c.Particles > 1 && (c.Precondition != Auto || c.Prior.Domain.Dim() > 1)
}

// reshape learns both halves' shapes afresh. If a fit fails, the old ones stay.
func (e *Ensemble) reshape(energy Energy) {
	var shapes [2]*shape.Shape
	key := e.nextKey()
	parallel.For(len(e.chains), len(shapes), func(worker, half int) {
		c := &e.chains[worker]
		c.reset(energy, key.With(half), nil)
		shapes[1-half] = e.fit(c, half)
	})
	if shapes[0] == nil || shapes[1] == nil {
		return
	}
	kind := e.config.Precondition
	switch {
	case kind != Auto:
	case min(shapes[0].Elongation, shapes[1].Elongation) < leastElongation:
		kind, shapes = None, [2]*shape.Shape{}
	case min(shapes[0].Slant, shapes[1].Slant) < leastSlant:
		kind, shapes = Diagonal, [2]*shape.Shape{shapes[0].Diagonal(), shapes[1].Diagonal()}
	default:
		kind = Dense
	}
	// A step is limited by the narrowest direction. Without a shape it is in the chart's units, and with one in widths.
	switch {
	case e.tuning.fixed:
	case e.shapes[0] == nil && kind != None:
		e.stats.Step /= shapes[0].Narrowest * shapes[0].Narrowest
	case e.shapes[0] != nil && kind == None:
		e.stats.Step *= e.shapes[0].Narrowest * e.shapes[0].Narrowest
	}
	e.shapes, e.stats.Precondition = shapes, kind
}

// fit learns a shape from one half of the chains.
//
// Its secants join chains to points one step away. Those between two chains would take the distance between
// two wells for a width. But a low rank cannot be chosen without knowing where the density is wide, so in
// many dimensions the chains are paired after all.
func (e *Ensemble) fit(c *Chains, half int) *shape.Shape {
	// A dense fit needs several pairs for each coordinate. The others need only enough for a variance.
	const fewestPairs, pairsForEachDim, lowRankPairs = 128, 4, 8 * shape.Rank
	pairs, lowRank := fewestPairs, false
	switch {
	case e.config.Precondition == Diagonal:
	case c.dim > mostDenseDim:
		pairs, lowRank = lowRankPairs, true
	default:
		pairs = max(fewestPairs, pairsForEachDim*c.dim)
	}
	c.enter(e.sampleOf(half, pairs))
	from, to := c.Points, make([]float64, len(c.Points))
	if lowRank { // half the sample away, since neighbours may be copies of one chain
		copy(to[copy(to, from[len(from)/2:]):], from)
	} else {
		c.Normal(to)
		if old := e.shapes[half]; old != nil {
			old.Apply(to, to)
		}
		kernel.Axpby(to, 1, from, math.Sqrt(2*e.stats.Step), to)
		c.Reflect(to)
	}
	secants := secantsBetween(c, from, to, e.config.Thrifty)
	switch {
	case lowRank:
		return secants.LowRank()
	case e.config.Precondition == Diagonal:
		return secants.Diagonal()
	}
	return secants.Dense()
}

// sampleOf is a copy of evenly spaced points from one half of the chains. The halves are alternate blocks.
func (e *Ensemble) sampleOf(half, count int) (points []float64) {
	var members []int
	for i := range e.config.Particles {
		if e.halfOf(i) == half {
			members = append(members, i)
		}
	}
	for i := range count {
		points = append(points, e.Cloud().Point(members[i*len(members)/count])...)
	}
	return points
}

func (e *Ensemble) halfOf(chain int) int { return chain / e.blockSize % 2 }

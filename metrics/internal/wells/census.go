package wells

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/game/proof"
)

// census sets a map of a density's mass beside the particles that should be draws from it.
type census struct {
	proof.MassMap
	particles float64 // their effective number
	due, held map[*proof.Region]float64
	// vague marks the regions with particles whose mass is known only from above.
	vague map[*proof.Region]bool
}

func newCensus(m proof.MassMap, own cloud.Cloud) *census {
	c := &census{
		MassMap: m,
		due:     map[*proof.Region]float64{},
		held:    map[*proof.Region]float64{},
		vague:   map[*proof.Region]bool{},
	}
	squares := 0.0
	for i := range own.Len() {
		c.held[m.Locate(own.Point(i))] += own.Weight(i)
		squares += own.Weight(i) * own.Weight(i)
	}
	c.particles = 1 / squares
	heaviest, total := math.Inf(-1), 0.0
	eachLeaf(m.Root, func(r *proof.Region) { heaviest = max(heaviest, c.logMass(r)) })
	eachLeaf(m.Root, func(r *proof.Region) { total += math.Exp(c.logMass(r) - heaviest) })
	if !math.IsInf(heaviest, 0) {
		c.addUp(m.Root, heaviest+math.Log(total))
	}
	return c
}

func eachLeaf(r *proof.Region, visit func(*proof.Region)) {
	if r.Halves == nil {
		visit(r)
	}
	for _, half := range r.Halves {
		eachLeaf(half, visit)
	}
}

// logMass gives the particles the benefit of any doubt: an unresolved region has its most mass if it holds
// some of them, and its least if it holds none.
func (c *census) logMass(leaf *proof.Region) float64 {
	switch {
	case leaf.Resolved:
		return leaf.LogMass.Lo/2 + leaf.LogMass.Hi/2
	case c.held[leaf] > 0:
		return leaf.LogMass.Hi
	}
	return leaf.LogMass.Lo
}

// addUp gives every region its share of the mass and of the particles.
func (c *census) addUp(r *proof.Region, logTotal float64) {
	if r.Halves == nil {
		c.due[r] = math.Exp(c.logMass(r) - logTotal)
		c.vague[r] = !r.Resolved && c.held[r] > 0
	}
	for _, half := range r.Halves {
		c.addUp(half, logTotal)
		c.due[r] += c.due[half]
		c.held[r] += c.held[half]
		c.vague[r] = c.vague[r] || c.vague[half]
	}
}

// starved lists the largest regions that are due many particles, and have next to none.
func (c *census) starved(r *proof.Region) (found []*proof.Region) {
	if c.due[r]*c.particles < leastDue {
		return nil
	}
	if !c.vague[r] && c.held[r] < leastPart*c.due[r] {
		return []*proof.Region{r}
	}
	for _, half := range r.Halves {
		found = append(found, c.starved(half)...)
	}
	return found
}

// missed is the share of the mass that the starved regions have, and the heaviest of them.
func (c *census) missed() (share float64, heaviest *proof.Region) {
	for _, regions := range [][]*proof.Region{c.starved(c.Root), c.starvedLevels()} {
		total := 0.0
		for _, r := range regions {
			total += c.due[r]
		}
		if total > share {
			share, heaviest = total, slices.MaxFunc(regions, func(a, b *proof.Region) int { return cmp.Compare(c.due[a], c.due[b]) })
		}
	}
	return share, heaviest
}

// starvedLevels is starved for the cells of each density together, wherever they lie. Hundreds of light wells may each be due too few
// particles to tell, and any larger region has particles between them.
func (c *census) starvedLevels() (found []*proof.Region) {
	const levelWidth = 2 // in the logarithm of the density; well above the doubt of a resolved cell
	type level struct {
		leaves    []*proof.Region
		due, held float64
	}
	levels := map[float64]*level{}
	eachLeaf(c.Root, func(leaf *proof.Region) {
		height := math.Floor(leaf.LogDensity(c.logMass(leaf)) / levelWidth)
		if !leaf.Resolved || math.IsNaN(height) {
			return
		}
		if levels[height] == nil {
			levels[height] = new(level)
		}
		own := levels[height]
		own.leaves, own.due, own.held = append(own.leaves, leaf), own.due+c.due[leaf], own.held+c.held[leaf]
	})
	for _, height := range slices.Sorted(maps.Keys(levels)) {
		if own := levels[height]; own.due*c.particles >= leastDue && own.held < leastPart*own.due {
			found = append(found, own.leaves...)
		}
	}
	return found
}

// pieces cuts the mass into a few dozen regions, leaving out the lightest.
func (c *census) pieces(r *proof.Region) (found []*proof.Region) {
	// A region with more than an eighth of the mass is split, and one with under 0.5% is too light to judge alone.
	const heaviest, lightest = 1.0 / 8, 1.0 / 200
	switch {
	case c.due[r] < lightest:
		return nil
	case c.due[r] <= heaviest || r.Halves == nil:
		return []*proof.Region{r}
	}
	return append(c.pieces(r.Halves[0]), c.pieces(r.Halves[1])...)
}

// describe overwrites the group's coordinates of a well with the mean and the spread of a region's mass.
func (c *census) describe(r *proof.Region, well sampler.Well) {
	mass := 0.0
	means, squares := make([]float64, len(c.Coordinates)), make([]float64, len(c.Coordinates))
	eachLeaf(r, func(leaf *proof.Region) {
		if c.due[leaf] == 0 {
			return
		}
		mass += c.due[leaf]
		centre, variances := c.Moments(leaf)
		for k, z := range centre { // Welford's update
			offset := z - means[k]
			means[k] += offset * (c.due[leaf] / mass)
			squares[k] += c.due[leaf] * (offset*(z-means[k]) + variances[k])
		}
	})
	for k, coordinate := range c.Coordinates {
		well.Centre[coordinate], well.Spread[coordinate] = means[k], math.Sqrt(squares[k]/mass)
	}
}

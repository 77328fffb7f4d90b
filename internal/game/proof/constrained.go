package proof

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/game/enclosure"
)

// constrained bounds cells of a simplex, a sphere or a ball. On the domain, a multiple of
// the constraint's excess adds nothing to the function, so any multiple gives a bound, and
// the right one cancels the slope that points out of the domain.
type constrained struct {
	*tree
	cloud.Constraint
	domain cloud.Domain
	field  *core.Field
	parts  []*modellers
	// known holds the models of parts of one variable, whose sides recur in many cells.
	known map[knownKey]*enclosure.Model
}

type knownKey struct {
	part    int
	side    enclosure.Interval
	closely bool
}

func newConstrainedTree(parts []part, domain cloud.Domain, constraint cloud.Constraint, field *core.Field) *tree {
	c := &constrained{tree: &tree{}, Constraint: constraint, domain: domain, field: field}
	c.known = map[knownKey]*enclosure.Model{}
	used := make([]bool, domain.Dim())
	for _, one := range parts {
		c.parts = append(c.parts, &modellers{part: one})
		for _, k := range one.Coordinates() {
			used[k] = true
		}
	}
	for k, r := range domain.Ranges() {
		c.coordinates = append(c.coordinates, k)
		c.root = append(c.root, enclosure.Interval(r))
		if !used[k] {
			c.parts = append(c.parts, &modellers{part: absent(k)})
		}
	}
	c.tree.bound = c.boundAll
	return c.tree
}

// absent is a coordinate that only the constraint has.
type absent int

func (k absent) Coordinates() []int { return []int{int(k)} }
func (absent) Nanoseconds() float64 { return 0 }

func (absent) Modeller() modelFunc {
	return func(m *enclosure.Model, _ []enclosure.Interval, _ bool) { m.SetRange(enclosure.Point(0)) }
}

func (c *constrained) boundAll(fresh []*cell) (kept []*cell, nanoseconds float64) {
	const partCost = 400 // of seeking the multiple
	kept = slices.DeleteFunc(fresh, func(one *cell) bool { return !c.contract(one.sides) })
	models := make([][]*enclosure.Model, len(kept))
	for p := range c.parts {
		nanoseconds += c.modelPart(p, kept, models) + partCost*float64(len(kept))
	}
	points := cloud.Cloud{Dim: c.domain.Dim()}
	for i, one := range kept {
		c.boundOne(one, models[i])
		c.domain.Project(one.point)
		points.Points = append(points.Points, one.point...)
	}
	// The projected point may have left the cell, and the models with it.
	values := make([]float64, len(kept))
	if len(kept) > 0 {
		c.field.Eval(points.Points, values, nil)
	}
	for i, value := range values {
		kept[i].value = c.sign * value
	}
	return kept, nanoseconds
}

func sidesOf(one *cell, coordinates []int, buffer []enclosure.Interval) []enclosure.Interval {
	for _, k := range coordinates {
		buffer = append(buffer, one.sides[k])
	}
	return buffer
}

// modelPart appends a part's model to each cell's list, and returns the work done.
func (c *constrained) modelPart(p int, batch []*cell, models [][]*enclosure.Model) float64 {
	const vectorSpeedup = 30 // of the plain field, which every cell calls, over the model
	part := c.parts[p]
	coordinates := part.Coordinates()
	var missing []int
	for i, one := range batch {
		var key knownKey
		if len(coordinates) <= 1 {
			key = knownKey{part: p, closely: c.isClose(one)}
			for _, k := range coordinates {
				key.side = one.sides[k]
			}
		}
		m := c.known[key]
		if m == nil || len(coordinates) > 1 {
			m = &enclosure.NewModels(1, len(coordinates))[0]
			missing = append(missing, i)
		}
		if len(coordinates) <= 1 {
			c.known[key] = m
		}
		models[i] = append(models[i], m)
	}
	part.each(c.workers, len(missing), func(i int, model modelFunc) {
		one, m := batch[missing[i]], models[missing[i]][p]
		model(m, sidesOf(one, coordinates, nil), c.isClose(one))
		m.Scale(c.sign)
	})
	return part.Nanoseconds() * (float64(len(missing)) + float64(len(batch))/vectorSpeedup)
}

// withMultiple is the bound that a multiple gives. It sets point to where that is reached.
func (c *constrained) withMultiple(multiple float64, one *cell, models []*enclosure.Model, point []float64) float64 {
	var sides [mostModelled]enclosure.Interval
	var at [mostModelled]float64
	// The constraint's coefficients are 0 or 1, so the tilt is exact.
	tilt := enclosure.Tilt{Square: multiple * c.Square, Slope: multiple * c.Slope}
	total := enclosure.Point(-multiple).Mul(c.level())
	for p, part := range c.parts {
		coordinates := part.Coordinates()
		total = total.Add(enclosure.Point(models[p].Least(sidesOf(one, coordinates, sides[:0]), tilt, at[:])))
		for i, k := range coordinates {
			point[k] = at[i]
		}
	}
	return total.Lo
}

// level allows for the rounding of a radius's square, and of the points that lie on the domain.
func (c *constrained) level() enclosure.Interval {
	// A point that was projected onto the domain meets its equation to a few units in the last place.
	const rounding = 0x1p-50
	return enclosure.Interval{Lo: c.Level * (1 - rounding), Hi: c.Level * (1 + rounding)}
}

// boundOne tries the multiples that cancel one coordinate's slope each, by bisection, and
// the one that cancels them all as well as can be.
func (c *constrained) boundOne(one *cell, models []*enclosure.Model) {
	one.least = c.withMultiple(0, one, models, one.point)
	trial := make([]float64, len(one.point))
	try := func(multiple float64) {
		if c.AtMost {
			multiple = max(multiple, 0)
		}
		if least := c.withMultiple(multiple, one, models, trial); least > one.least {
			one.least = least
			copy(one.point, trial)
		}
	}
	var multiples []float64
	var along, squared float64
	for p, part := range c.parts {
		for i, k := range part.Coordinates() {
			centre, radius := one.sides[k].Centred()
			if normal := c.Normal(centre) * radius; normal != 0 && !models[p].Flat() {
				multiples = append(multiples, -models[p].Terms[i]/normal)
				along, squared = along+models[p].Terms[i]*normal, squared+normal*normal
			}
		}
	}
	if squared > 0 {
		try(-along / squared)
	}
	slices.Sort(multiples)
	for len(multiples) > 0 {
		middle := len(multiples) / 2
		try(multiples[middle])
		if c.Excess(trial) > 0 {
			multiples = multiples[middle+1:]
		} else {
			multiples = multiples[:middle]
		}
	}
}

// contract shrinks a cell toward the part of it that is in the domain, and reports whether any is.
func (c *constrained) contract(sides []enclosure.Interval) bool {
	term := func(side enclosure.Interval) enclosure.Interval {
		if c.Square != 0 {
			return side.Square()
		}
		return side
	}
	total, level := enclosure.Point(0), c.level()
	for _, side := range sides {
		total = total.Add(term(side))
	}
	if c.AtMost {
		level.Lo = math.Inf(-1)
	}
	if total.Lo > level.Hi || total.Hi < level.Lo {
		return false
	}
	for k, side := range sides {
		own := term(side)
		// What the others leave for this term: the level, less their least and their most.
		// The ends of own are crossed, to take it out of the total again.
		left := level.Add(total.Negate()).Add(enclosure.Interval{Lo: own.Hi, Hi: own.Lo})
		if c.Square != 0 {
			left = enclosure.Functions["sqrt"].Range(left)
			if side.Hi <= 0 {
				left = left.Negate()
			} else if side.Lo < 0 {
				left.Lo = -left.Hi
			}
		}
		if left.Lo > side.Lo && left.Lo <= side.Hi {
			sides[k].Lo = left.Lo
		}
		if left.Hi < side.Hi && left.Hi >= sides[k].Lo {
			sides[k].Hi = left.Hi
		}
	}
	return true
}

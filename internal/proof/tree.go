package proof

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/enclosure"
	"github.com/papal-go/papal/internal/kernel"
	"github.com/papal-go/papal/internal/parallel"
)

// cell is a box of some coordinates, with what is known of the function there.
type cell struct {
	sides  []enclosure.Interval
	least  float64   // a proved bound; NaN where the payoff has no value at all
	point  []float64 // a promising point
	value  float64   // at most this, there
	doubt  float64   // how far the function may be from its model
	widest int       // the side to split, or −1 if none can be
}

// cells is a heap, with the least bound first.
type cells []*cell

func (h cells) Len() int           { return len(h) }
func (h cells) Less(i, j int) bool { return h[i].least < h[j].least }
func (h cells) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *cells) Push(c any)        { *h = append(*h, c.(*cell)) }

func (h *cells) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// tree is one branch and bound, over some of a player's coordinates.
type tree struct {
	coordinates []int
	root        []enclosure.Interval
	sign        float64
	tilt        enclosure.Tilt // is added to the function
	workers     int
	// bound fills in some cells, drops those that miss the domain, and returns the work done.
	bound  func(fresh []*cell) (kept []*cell, nanoseconds float64)
	isLeaf func(*cell) bool // may be nil
	// forgiving passes over a cell where the payoff has no value, as it may lie where nobody can go.
	forgiving bool

	open      cells
	leaves    []*cell
	floor     float64 // the least bound of the cells that are not open
	best      float64
	bestPoint []float64
	noise     float64 // the width that rounding gives to one point's enclosure
	spent     float64 // nanoseconds
}

const (
	// batch is how many cells are split at once. It is fixed, so that the workers change no result.
	batch = 16
	// cellOverhead, in nanoseconds, is the heap's share. It also bounds the memory of a budget.
	cellOverhead = 3000
	// Below closeWidth of the domain's, a cell that is still open must hold a jump.
	closeWidth = 1e-7
	// A side is not split below finestWidth of the domain's, which float64 could do only near 0.
	finestWidth = 1e-30
)

// newTree searches one part, on its own.
func newTree(one part, extent func(coordinate int) cloud.Range) *tree {
	t := &tree{coordinates: one.Coordinates()}
	for _, k := range t.coordinates {
		t.root = append(t.root, enclosure.Interval(extent(k)))
	}
	modellers := &modellers{part: one}
	t.bound = func(fresh []*cell) ([]*cell, float64) {
		models := enclosure.NewModels(len(fresh), len(t.root))
		modellers.each(t.workers, len(fresh), func(i int, model modelFunc) {
			c, m := fresh[i], &models[i]
			model(m, c.sides, t.isClose(c))
			m.Scale(t.sign)
			c.least, c.doubt = m.Least(c.sides, t.tilt, c.point), m.Error
			c.value = m.At(c.sides, c.point) + t.tilt.Square*kernel.Dot(c.point, c.point)
		})
		return fresh, float64(len(fresh)) * one.Nanoseconds()
	}
	return t
}

type modelFunc = func(m *enclosure.Model, cell []enclosure.Interval, closely bool)

// modellers keeps one of a part's for each worker.
type modellers struct {
	part
	made []modelFunc
}

func (m *modellers) each(workers, count int, task func(i int, model modelFunc)) {
	const worthAGoroutine = 20_000 // nanoseconds
	workers = min(parallel.Workers(workers), count)
	if float64(count)*m.Nanoseconds() < worthAGoroutine {
		workers = 1
	}
	for len(m.made) < workers {
		m.made = append(m.made, m.Modeller())
	}
	parallel.For(workers, count, func(worker, i int) { task(i, m.made[worker]) })
}

func (t *tree) newCell(sides []enclosure.Interval) *cell {
	return &cell{sides: sides, point: make([]float64, len(sides))}
}

func (t *tree) pointCell(at func(k int) float64) *cell {
	sides := make([]enclosure.Interval, len(t.root))
	for k := range sides {
		sides[k] = enclosure.Point(at(k))
	}
	return t.newCell(sides)
}

// place writes a point of this tree into a whole one.
func (t *tree) place(whole, point []float64) {
	for k, coordinate := range t.coordinates {
		whole[coordinate] = point[k]
	}
}

func (t *tree) relativeWidth(c *cell, k int) float64 {
	return (c.sides[k].Hi - c.sides[k].Lo) / (t.root[k].Hi - t.root[k].Lo)
}

func (t *tree) isClose(c *cell) bool {
	for k := range c.sides {
		if t.relativeWidth(c, k) > closeWidth {
			return false
		}
	}
	return true
}

// begin takes the best point known, and bounds the whole domain.
func (t *tree) begin(start []float64) {
	t.floor, t.best = math.Inf(1), math.Inf(1)
	known := t.pointCell(func(k int) float64 { return start[t.coordinates[k]] })
	for _, side := range known.sides {
		t.bestPoint = append(t.bestPoint, side.Lo)
	}
	if kept, _ := t.bound([]*cell{known}); len(kept) == 1 && known.value < t.best {
		t.best = known.value
		// At a jump the enclosure is wide, and that is no rounding.
		const mostNoise = 1e-6
		t.noise = min(2*(known.value-known.least), mostNoise*math.Abs(known.value))
	}
	t.admit([]*cell{t.newCell(slices.Clone(t.root))}, math.Inf(-1))
}

// admit bounds some cells, and keeps open those that may hold a point below best − slack.
func (t *tree) admit(fresh []*cell, slack float64) {
	fresh, work := t.bound(fresh)
	t.spent += work + cellOverhead*float64(len(fresh))
	for _, c := range fresh {
		if math.IsNaN(c.least) && !t.forgiving {
			// The caller evaluates the payoff at the best point, and so reports this.
			t.best, t.bestPoint, t.floor = math.Inf(-1), c.point, math.Inf(-1)
		} else if c.value < t.best {
			t.best, t.bestPoint = c.value, c.point
		}
	}
	for _, c := range fresh {
		c.widest = t.widestSide(c)
		switch {
		case math.IsNaN(c.least):
		case c.least >= t.best-min(slack, 0) || c.widest < 0:
			t.floor = min(t.floor, c.least)
		case t.isLeaf != nil && t.isLeaf(c):
			t.floor, t.leaves = min(t.floor, c.least), append(t.leaves, c)
		default:
			heap.Push(&t.open, c)
		}
	}
}

func (t *tree) widestSide(c *cell) int {
	widest, width := -1, finestWidth
	for k, side := range c.sides {
		if middle, _ := side.Centred(); t.relativeWidth(c, k) > width && side.Lo < middle && middle < side.Hi {
			widest, width = k, t.relativeWidth(c, k)
		}
	}
	return widest
}

// grow splits the worst cells until none is more than slack below the best point.
func (t *tree) grow(ctx context.Context, slack, budget float64) {
	for t.spent < budget && ctx.Err() == nil {
		var fresh []*cell
		for len(fresh) < 2*batch && t.open.Len() > 0 && t.open[0].least < t.best-slack-t.noise {
			fresh = append(fresh, t.split(heap.Pop(&t.open).(*cell))...)
		}
		if fresh == nil {
			return
		}
		t.admit(fresh, slack)
	}
}

// split halves a cell. If that is the last time, it adds the point between the halves,
// which may be a tie that pays more than either side.
func (t *tree) split(c *cell) []*cell {
	middle, _ := c.sides[c.widest].Centred()
	lower := t.newCell(slices.Clone(c.sides))
	upper := t.newCell(slices.Clone(c.sides))
	lower.sides[c.widest].Hi, upper.sides[c.widest].Lo = middle, middle
	if t.widestSide(lower) >= 0 && t.widestSide(upper) >= 0 {
		return []*cell{lower, upper}
	}
	return []*cell{lower, upper, t.pointCell(func(k int) float64 { return upper.sides[k].Lo })}
}

// least is the proved bound so far.
func (t *tree) least() float64 {
	if t.open.Len() == 0 {
		return t.floor
	}
	return min(t.floor, t.open[0].least)
}

package formula

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// A body is compiled and proved by the code for any other formula, in one of two arrangements of its variables.
//
//   - To compute it, the pair (x, y) is one player, and the rows are the atoms of the other. So the vector kernels run along the rows.
//   - To prove it for a player, each row is joined to each of the opponent's atoms.

// data is the rows of a formula that is their mean.
type data struct {
	rows cloud.Cloud
	// views has the body for each player, with the columns after the opponent's coordinates. They are set once the domains are known.
	views [2]*Formula
	dims  [2]int
}

// Rows is the number that the formula is a loop over, or 0.
func (f *Formula) Rows() int {
	if f.data == nil {
		return 0
	}
	return f.data.rows.Len()
}

// RowWork is about the operations that a loop takes for one pair.
func (f *Formula) RowWork() int { return f.Rows() * len(ordered(f.root)) }

// withRows is each atom of a cloud beside each row.
func (d *data) withRows(c cloud.Cloud) cloud.Cloud {
	joined := cloud.Cloud{Dim: c.Dim + d.rows.Dim}
	for j := range c.Len() {
		for i := range d.rows.Len() {
			joined.Points = append(append(joined.Points, c.Point(j)...), d.rows.Point(i)...)
			joined.Weights = append(joined.Weights, c.Weight(j)/float64(d.rows.Len()))
		}
	}
	return joined
}

// box holds every row.
func (d *data) box() cloud.Domain {
	ranges := make([]cloud.Range, d.rows.Dim)
	for k := range ranges {
		lo, hi := kernel.Bounds(d.rows.Marginal(k).Points)
		if lo == hi { // a box needs a width
			hi += max(1, math.Abs(hi)) * 0x1p-20
		}
		ranges[k] = cloud.Range{Lo: lo, Hi: hi}
	}
	return cloud.Box(ranges...)
}

// arranged is a formula with other variables. places says where x, y and the columns go, given each one's number from 0.
func (f *Formula) arranged(firstOfColumns int, places func(part, index int) (core.Player, int)) *Formula {
	const columns = 2
	f.Lock()
	defer f.Unlock()
	roots := f.substituted(func(v *node) *node {
		if v.player() == core.Y && v.index >= firstOfColumns {
			return f.variable(places(columns, v.index-firstOfColumns))
		}
		return f.variable(places(int(v.player()), v.index))
	}, f.root, f.unstabilised)
	return &Formula{graph: f.graph, root: roots[0], unstabilised: roots[1], dims: f.dims}
}

// overData is a payoff that is the mean of a body over some rows.
type overData struct {
	formula *Formula
	dims    [2]int
	jumps   bool
	body    core.Batched // of the pair against the rows
	rows    cloud.Cloud
	moments func() []float64 // of the rows, if the body is core.Separable
	typed   *overData
}

// dataPayoff compiles a formula that has data.
func (f *Formula) dataPayoff(domains [2]cloud.Domain) (*overData, error) {
	dims, box := [2]int{domains[core.X].Dim(), domains[core.Y].Dim()}, f.data.box()
	behind := func(p core.Player) func(part, index int) (core.Player, int) {
		return func(part, index int) (core.Player, int) {
			if part < len(players) {
				return core.Player(part), index
			}
			return p, dims[p] + index
		}
	}
	ofX := f.arranged(firstColumn, behind(core.Y))
	withColumns := [2]cloud.Domain{domains[core.X], cloud.Product(domains[core.Y], box)}
	stable, computed, jumps, err := ofX.readied(withColumns, func(v *node) bool { return v.player() == core.Y && v.index >= dims[core.Y] })
	if err != nil {
		return nil, err
	}
	proved := *stable
	proved.data = &data{rows: f.data.rows, dims: dims, views: [2]*Formula{stable, stable.arranged(dims[core.Y], behind(core.X))}}

	ofPair := computed.arranged(dims[core.Y], func(part, index int) (core.Player, int) {
		if part < len(players) {
			return core.X, part*dims[core.X] + index
		}
		return core.Y, index
	})
	pairAndRows := [2]cloud.Domain{cloud.Product(domains[core.X], domains[core.Y]), box}
	typed, factored := ofPair.newPairwise(pairAndRows, true), ofPair.newPairwise(pairAndRows, false)
	typed.formula, factored.formula = ofPair, ofPair

	whole := overData{formula: &proved, dims: dims, jumps: jumps, body: typed}
	whole.typed = whole.on(f.data.rows)
	whole.typed.typed = whole.typed
	if fastest := ofPair.fastest(typed, factored, pairAndRows); fastest != Compiled(typed) {
		whole.body = fastest
		return whole.on(f.data.rows), nil
	}
	return whole.typed, nil
}

// on is the payoff over other rows.
func (d overData) on(rows cloud.Cloud) *overData {
	d.rows, d.moments = rows, nil
	if separable, ok := d.body.(core.Separable); ok {
		d.moments = sync.OnceValue(func() []float64 { return separable.Moments(core.Y, rows) })
	}
	return &d
}

// Batch implements core.Stochastic.
func (d *overData) Batch(size int, rng *rand.Rand) core.Payoff {
	rows := cloud.Cloud{Dim: d.rows.Dim, Points: make([]float64, 0, size*d.rows.Dim)}
	for range size {
		rows.Points = append(rows.Points, d.rows.Point(rng.IntN(d.rows.Len()))...)
	}
	return d.on(rows)
}

// pairsAtOnce share each pass over the rows, whose columns are then gathered only once.
const pairsAtOnce = 256

// Field implements core.Batched.
func (d *overData) Field(player core.Player, opponent cloud.Cloud, points, values, grads []float64) {
	memory := kernel.Borrow()
	defer memory.Return()
	dim, width, atoms := d.dims[player], d.dims[core.X]+d.dims[core.Y], opponent.Len()
	own, other := int(player)*d.dims[core.X], int(player.Opponent())*d.dims[core.X]
	pairs, payoffs := memory.Floats(pairsAtOnce*width), memory.Floats(pairsAtOnce)
	var slopes []float64
	if grads != nil {
		slopes = memory.Like(pairs)
	}
	clear(values)
	clear(grads)
	for first, all := 0, len(points)/dim*atoms; first < all; first += pairsAtOnce {
		count := min(pairsAtOnce, all-first)
		for k := range count {
			i, j := (first+k)/atoms, (first+k)%atoms
			copy(pairs[k*width+own:], points[i*dim:][:dim])
			copy(pairs[k*width+other:], opponent.Point(j))
		}
		d.atPairs(pairs[:count*width], payoffs[:count], slopes[:min(len(slopes), count*width)])
		for k := range count {
			i, weight := (first+k)/atoms, opponent.Weight((first+k)%atoms)
			if values != nil {
				values[i] += weight * payoffs[k]
			}
			if grads != nil {
				kernel.Axpy(grads[i*dim:][:dim], weight, slopes[k*width+own:][:dim])
			}
		}
	}
}

func (d *overData) atPairs(pairs, payoffs, slopes []float64) {
	if d.moments != nil {
		d.body.(core.Separable).MomentField(core.X, d.moments(), pairs, payoffs, slopes)
	} else {
		d.body.Field(core.X, d.rows, pairs, payoffs, slopes)
	}
}

func (d *overData) Value(x, y []float64) float64 {
	var value [1]float64
	d.atPairs(slices.Concat(x, y), value[:], nil)
	return value[0]
}

func (d *overData) Gradient(x, y, gradX, gradY []float64) {
	slopes := make([]float64, len(x)+len(y))
	d.atPairs(slices.Concat(x, y), nil, slopes)
	copy(gradY, slopes[copy(gradX, slopes):])
}

func (d *overData) Parsed() *Formula              { return d.formula }
func (d *overData) AsTyped() core.Payoff          { return d.typed }
func (d *overData) Jumps() bool                   { return d.jumps }
func (d *overData) Dim(player core.Player) int    { return d.dims[player] }
func (d *overData) Shape(core.Player) Shape       { return Shape{} }
func (d *overData) Terms(core.Player) []core.Term { return nil }

// Nanoseconds implements core.Priced.
func (d *overData) Nanoseconds() float64 {
	const rowPasses = 3 // a row's columns come from memory, and its sums go back
	if separable, ok := d.body.(*separable); ok {
		return separable.Nanoseconds()
	}
	return rowPasses * float64(d.rows.Len()) * (pairOverhead + d.body.(*pairwise).fields[core.X].both().work(ofPair))
}

// ScanShare implements scales.Dear. A mean over many rows is smoother than any of them.
func (d *overData) ScanShare() float64 {
	const cheapPair, least = 2000, 1.0 / 128 // the first in nanoseconds
	return min(1, max(least, cheapPair/d.Nanoseconds()))
}

// written is a short formula with data. It is computed with its sums written out, and only its batches are loops.
type written struct {
	Compiled
	batches func() *overData // nil if the loop cannot be compiled
}

func (w *written) Nanoseconds() float64       { return w.Compiled.(core.Priced).Nanoseconds() }
func (w *written) Dim(player core.Player) int { return w.Compiled.(core.Sized).Dim(player) }

// Batch implements core.Stochastic.
func (w *written) Batch(size int, rng *rand.Rand) core.Payoff {
	if w.batches() == nil {
		return w.Compiled
	}
	return w.batches().Batch(size, rng)
}

// writtenSeparable is such a formula that is also core.Separable.
type writtenSeparable struct{ *written }

func (w writtenSeparable) Moments(player core.Player, strategy cloud.Cloud) []float64 {
	return w.Compiled.(core.Separable).Moments(player, strategy)
}

func (w writtenSeparable) MomentField(player core.Player, moments, points, values, grads []float64) {
	w.Compiled.(core.Separable).MomentField(player, moments, points, values, grads)
}

// withBatches gives a compiled formula the batches of its looped twin.
func withBatches(compiled Compiled, looped *Formula, domains [2]cloud.Domain) Compiled {
	w := &written{compiled, sync.OnceValue(func() *overData {
		batches, _ := looped.dataPayoff(domains) // the written formula has passed the same checks
		return batches
	})}
	if _, isSeparable := compiled.(core.Separable); isSeparable {
		return writtenSeparable{w}
	}
	return w
}

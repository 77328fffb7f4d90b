// Package resample draws from weighted points, systematically along a Hilbert curve.
package resample

import (
	"math"
	"slices"
	"sync"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// block is the points of one task. Fewer do not pay for a goroutine.
const block = 8192

// workspace is pooled, since fresh memory is cleared and mapped by one core while the others wait.
type workspace struct {
	order, spare []uint64
	cumulative   []float64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Picks is the indices of n draws, with repeats side by side. nil weights are equal. The
// result does not depend on the number of workers.
func Picks(points []float64, dim int, weights []float64, n int, seed uint64, workers int) []int {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	workers = max(1, min(workers, len(points)/dim/block))
	w.sortAlongCurve(points, dim, workers)
	picks := make([]int, n)
	offset := kernel.Key(seed).Uniform(0)
	if weights != nil {
		w.pickWeighted(picks, weights, offset, workers)
		return picks
	}
	parallel.Blocks(workers, n, block, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			place := int((float64(k) + offset) * float64(len(w.order)) / float64(n))
			picks[k] = w.index(min(place, len(w.order)-1))
		}
	})
	return picks
}

func (w *workspace) index(place int) int { return int(uint32(w.order[place])) }

// pickWeighted makes draw k the point at which the mass along the curve passes k + offset.
func (w *workspace) pickWeighted(picks []int, weights []float64, offset float64, workers int) {
	w.cumulative = kernel.Resize(w.cumulative, len(w.order))
	before := make([]float64, (len(w.order)+block-1)/block+1) // the mass before each block
	parallel.Blocks(workers, len(w.order), block, func(_, lo, hi int) {
		total := 0.0
		for place := lo; place < hi; place++ {
			total += weights[w.index(place)]
			w.cumulative[place] = total
		}
		before[lo/block+1] = total
	})
	for b := 1; b < len(before); b++ {
		before[b] += before[b-1]
	}
	whole := before[len(before)-1]
	scale := float64(len(picks)) / whole
	drawsUpTo := func(mass float64) int {
		if mass >= whole { // whatever rounding does
			return len(picks)
		}
		return min(max(int(math.Ceil(mass*scale-offset)), 0), len(picks))
	}
	parallel.Blocks(workers, len(w.order), block, func(_, lo, hi int) {
		start := before[lo/block]
		next := drawsUpTo(start)
		for place := lo; place < hi; place++ {
			for end := drawsUpTo(start + w.cumulative[place]); next < end; next++ {
				picks[next] = w.index(place)
			}
		}
	})
}

func resized(s []uint64, n int) []uint64 { return slices.Grow(s[:0], n)[:n] }

package resample

import (
	"math"

	"github.com/papal-go/papal/internal/base/parallel"
)

// curveBits is the length of a place on the curve, which leaves the other half of a 64-bit word for an index.
const curveBits = 32

// sortAlongCurve orders the points along a Hilbert curve through their bounding box.
// Each entry has the position in its upper half and the index in its lower.
// Coordinates past the 32nd are not looked at.
func (w *workspace) sortAlongCurve(points []float64, dim, workers int) {
	used := min(dim, curveBits)
	bits := curveBits / used
	var lo, scale [curveBits]float64
	parallel.For(workers, used, func(_, k int) {
		least, most := math.Inf(1), math.Inf(-1)
		for i := k; i < len(points); i += dim {
			if v := points[i]; v < least {
				least = v
			}
			if v := points[i]; v > most {
				most = v
			}
		}
		lo[k] = least
		if most-least > 1e-290 {
			scale[k] = (math.Ldexp(1, bits) - 0.001) / (most - least)
		}
	})
	w.order = resized(w.order, len(points)/dim)
	order := w.order
	parallel.Blocks(workers, len(order), 4096, func(_, first, last int) {
		var cell [curveBits]uint32
		for i := first; i < last; i++ {
			for k := range used {
				cell[k] = uint32((points[i*dim+k] - lo[k]) * scale[k])
			}
			order[i] = uint64(hilbert(cell[:used], bits))<<32 | uint64(i)
		}
	})
	w.sortByUpperHalf(workers)
}

// hilbert is a cell's position along the curve, by Skilling's (2004) transform.
// It overwrites cell.
func hilbert(cell []uint32, bits int) (position uint32) {
	if len(cell) == 1 {
		return cell[0]
	}
	for level := bits - 1; level >= 0; level-- {
		lower, first := uint32(1)<<level-1, cell[0]
		for k, v := range cell {
			bit := v >> level & 1
			position = position<<1 | bit
			// A set bit mirrors the first axis below this level; a clear one swaps it with this axis.
			if k == 0 {
				first ^= lower & -bit
				continue
			}
			swap := (first ^ v) & lower & (bit - 1)
			first, cell[k] = first^swap^lower&-bit, v^swap
		}
		cell[0] = first
	}
	for shift := 1; shift < curveBits; shift *= 2 { // from Gray code
		position ^= position >> shift
	}
	return position
}

// sortByUpperHalf is a stable radix sort, so that resampling stays linear in the count.
func (w *workspace) sortByUpperHalf(workers int) {
	// The radix sort takes a byte in each pass, so its counts stay in the first-level cache.
	const digit, mask = 8, 1<<8 - 1
	w.spare = resized(w.spare, len(w.order))
	entries, spare := w.order, w.spare
	size := (len(entries) + workers - 1) / workers
	places := make([][mask + 1]int32, workers) // for each part of the entries, and each digit
	for shift := 32; shift < 64; shift += digit {
		clear(places)
		parallel.Blocks(workers, len(entries), size, func(_, lo, hi int) {
			counts, shift := &places[lo/size], shift&63
			for _, e := range entries[lo:hi] {
				counts[e>>shift&mask]++
			}
		})
		var total int32
		for value := range mask + 1 {
			for part := range places {
				places[part][value], total = total, total+places[part][value]
			}
		}
		parallel.Blocks(workers, len(entries), size, func(_, lo, hi int) {
			next, shift, sorted := &places[lo/size], shift&63, spare
			for _, e := range entries[lo:hi] {
				sorted[next[e>>shift&mask]] = e
				next[e>>shift&mask]++
			}
		})
		entries, spare = spare, entries // an even number of times
	}
}

package cloud

import (
	"math"

	"github.com/papal-go/papal/internal/kernel"
)

// Resample picks n of the points, each in proportion to its weight, and returns
// their indices. It is systematic along a Hilbert curve, so that every region
// keeps its mass far more closely than under independent draws.
func (c Cloud) Resample(n int, seed uint64) []int {
	if c.Len() == 0 || n <= 0 {
		return nil
	}
	order := c.curveOrder()
	total := 1.0
	if c.Weights != nil {
		total = kernel.Sum(c.Weights)
	}
	picks := make([]int, 0, n)
	offset, cumulative, last := kernel.Key(seed).Uniform(0), 0.0, 0
	for _, entry := range order {
		i := int(uint32(entry))
		w := c.Weight(i)
		if w > 0 {
			last = i
		}
		for cumulative += w / total * float64(n); len(picks) < n && float64(len(picks))+offset < cumulative; {
			picks = append(picks, i)
		}
	}
	for len(picks) < n { // the total fell short by rounding
		picks = append(picks, last)
	}
	return picks
}

// Thin is an unbiased stand-in for c with at most budget atoms. It is c itself
// when that already fits.
func (c Cloud) Thin(budget int, seed uint64) Cloud {
	if c.Len() <= budget {
		return c
	}
	picks := c.Resample(budget, seed)
	thin := Cloud{c.Dim, make([]float64, 0, len(picks)*c.Dim), make([]float64, 0, len(picks))}
	for k, i := range picks {
		if k == 0 || i != picks[k-1] {
			thin.Points, thin.Weights = append(thin.Points, c.Point(i)...), append(thin.Weights, 0)
		}
		thin.Weights[len(thin.Weights)-1] += 1 / float64(budget)
	}
	return thin
}

const curveBits = 32

// curveOrder sorts the points along a Hilbert curve through their bounding box.
// Each entry has the position in its upper half and the index in its lower.
// Coordinates past the 32nd are not looked at.
func (c Cloud) curveOrder() []uint64 {
	dim := min(c.Dim, curveBits)
	bits := curveBits / dim
	var lo, scale [curveBits]float64
	for k := range dim {
		least, most := math.Inf(1), math.Inf(-1)
		for i := k; i < len(c.Points); i += c.Dim {
			if v := c.Points[i]; v < least {
				least = v
			}
			if v := c.Points[i]; v > most {
				most = v
			}
		}
		if lo[k] = least; most-least > 1e-290 {
			scale[k] = (math.Ldexp(1, bits) - 0.001) / (most - least)
		}
	}
	order := make([]uint64, c.Len())
	var cell [curveBits]uint32
	for i := range order {
		for k := range dim {
			cell[k] = uint32((c.Points[i*c.Dim+k] - lo[k]) * scale[k])
		}
		order[i] = uint64(hilbert(cell[:dim], bits))<<32 | uint64(i)
	}
	return sortByUpperHalf(order)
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
func sortByUpperHalf(entries []uint64) []uint64 {
	const digit, mask = 11, 1<<11 - 1
	spare := make([]uint64, len(entries))
	for shift := 32; shift < 64; shift += digit {
		var starts [mask + 2]int32
		for _, e := range entries {
			starts[e>>shift&mask+1]++
		}
		for i := range mask {
			starts[i+1] += starts[i]
		}
		for _, e := range entries {
			spare[starts[e>>shift&mask]] = e
			starts[e>>shift&mask]++
		}
		entries, spare = spare, entries
	}
	return entries
}

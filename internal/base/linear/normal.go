package linear

import (
	"cmp"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// Normal is the normal equations of an interior-point method: a diagonal, plus A·diag(weights)·Aᵀ. A column of A with few entries
// costs only the square of their number, and the factor keeps any zeros with which a row begins.
type Normal struct {
	dense, scaled kernel.Matrix // the columns that have many entries, and their transpose times the weights
	places        []int         // of those, among all
	sparse        []sparseColumn
	factor        kernel.Matrix
	starts        []int // the first entry of each row that may not be 0
	workers       int
}

type sparseColumn struct {
	place   int
	rows    []int
	entries []float64
}

// IsSparse reports a column of which so few entries are not 0 that a list of them is quicker than the vector kernels.
func IsSparse(entries, rows int) bool { return 8*entries <= rows }

// NewNormal takes A, whose rows must be contiguous.
func NewNormal(a kernel.Matrix, workers int) *Normal {
	n := &Normal{factor: kernel.NewMatrix(a.Rows, a.Rows), starts: make([]int, a.Rows), workers: workers}
	counts := EntriesInColumns(a)
	homes := make([]int, a.Cols) // among the sparse columns, or −1
	for j, count := range counts {
		homes[j] = -1
		if IsSparse(count, a.Rows) {
			homes[j], n.sparse = len(n.sparse), append(n.sparse, sparseColumn{place: j})
		} else {
			n.places = append(n.places, j)
		}
	}
	n.dense, n.scaled = a, kernel.NewMatrix(len(n.places), a.Rows)
	if n.sparse == nil {
		return n
	}

	n.dense = kernel.NewMatrix(a.Rows, len(n.places))
	for i := range a.Rows {
		for k, j := range n.places {
			n.dense.Row(i)[k] = a.At(i, j)
		}
		if n.places == nil {
			n.starts[i] = i
		}
		for j, entry := range a.Row(i) {
			if entry != 0 && homes[j] >= 0 {
				column := &n.sparse[homes[j]]
				column.rows, column.entries = append(column.rows, i), append(column.entries, entry)
				n.starts[i] = min(n.starts[i], column.rows[0])
			}
		}
	}
	return n
}

// EntriesInColumns counts those that are not 0.
func EntriesInColumns(a kernel.Matrix) []int {
	counts := make([]int, a.Cols)
	for i := range a.Rows {
		for j, entry := range a.Row(i) {
			if entry != 0 {
				counts[j]++
			}
		}
	}
	return counts
}

// Times sets dst to A·v.
func (n *Normal) Times(dst, v []float64) {
	clear(dst)
	if n.places != nil {
		gathered := make([]float64, len(n.places))
		for k, j := range n.places {
			gathered[k] = v[j]
		}
		n.dense.Apply(dst, gathered)
	}
	for _, column := range n.sparse {
		for k, i := range column.rows {
			dst[i] += column.entries[k] * v[column.place]
		}
	}
}

// TransposeTimes sets dst to Aᵀ·v.
func (n *Normal) TransposeTimes(dst, v []float64) {
	if n.places != nil {
		products := make([]float64, len(n.places))
		n.dense.T().Apply(products, v)
		for k, j := range n.places {
			dst[j] = products[k]
		}
	}
	for _, column := range n.sparse {
		dst[column.place] = 0
		for k, i := range column.rows {
			dst[column.place] += column.entries[k] * v[i]
		}
	}
}

// Factorise takes the Cholesky factor. Near a solution the equations always become singular to rounding, so each pivot gets a little more.
func (n *Normal) Factorise(diagonal, weights []float64) {
	for i, start := range n.starts {
		clear(n.factor.Row(i)[start : i+1])
	}
	if n.places != nil {
		n.addDense(weights)
	}
	for _, column := range n.sparse {
		for k, i := range column.rows {
			row, scaled := n.factor.Row(i), weights[column.place]*column.entries[k]
			for l, j := range column.rows[:k+1] {
				row[j] += scaled * column.entries[l]
			}
		}
	}
	for i, entry := range diagonal {
		n.factor.Row(i)[i] += entry
	}
	const ridge = 1e-14 // of the diagonal, just above its rounding
	choleskyFrom(n.factor, n.starts, func(diagonal, left float64) float64 {
		return cmp.Or(max(left, 0)+ridge*diagonal, 1) // an unknown that is in no equation stays as it is
	})
}

func (n *Normal) addDense(weights []float64) {
	// A panel of so many columns stays in cache while it is used.
	const panel = 32
	rows, columns := n.dense.Rows, n.dense.Cols
	parallel.Blocks(n.workers, rows, panel, func(_, lo, hi int) {
		for k, j := range n.places {
			row := n.scaled.Row(k)
			for i := lo; i < hi; i++ {
				row[i] = weights[j] * n.dense.At(i, k)
			}
		}
		kernel.MulAdd(n.factor.Block(lo, lo, rows-lo, hi-lo), n.dense.Block(lo, 0, rows-lo, columns), n.scaled.Block(0, lo, columns, hi-lo))
	})
}

// Solve multiplies v by the inverse of the equations that were last factorised.
func (n *Normal) Solve(v []float64) { solveCholeskyFrom(n.factor, n.starts, v) }

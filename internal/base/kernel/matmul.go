package kernel

import "sync"

// Matrix is a view of a slice: entry (i, j) is Data[i·RowStride + j·ColStride].
type Matrix struct {
	Data                 []float64
	Rows, Cols           int
	RowStride, ColStride int
}

// Dense views data as rows × cols, row by row.
func Dense(data []float64, rows, cols int) Matrix {
	return Matrix{data[:rows*cols], rows, cols, cols, 1}
}

// NewMatrix is a dense matrix of zeros.
func NewMatrix(rows, cols int) Matrix { return Dense(make([]float64, rows*cols), rows, cols) }

// T is the transposed view.
func (m Matrix) T() Matrix { return Matrix{m.Data, m.Cols, m.Rows, m.ColStride, m.RowStride} }

// Row is row i of a matrix whose rows are contiguous.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.RowStride:][:m.Cols] }

// At is entry (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.RowStride+j*m.ColStride] }

// Block is the view of rows × cols entries from (i, j) on.
func (m Matrix) Block(i, j, rows, cols int) Matrix {
	return Matrix{m.Data[i*m.RowStride+j*m.ColStride:], rows, cols, m.RowStride, m.ColStride}
}

// Apply sets dst = m·x, for a matrix whose rows or columns are contiguous.
func (m Matrix) Apply(dst, x []float64) {
	if m.ColStride == 1 {
		for i := range m.Rows {
			dst[i] = Dot(m.Row(i), x)
		}
		return
	}
	clear(dst[:m.Rows])
	for j, v := range x[:m.Cols] {
		if v != 0 {
			Axpy(dst[:m.Rows], v, m.T().Row(j))
		}
	}
}

// A panel of B, tileDepth × tileCols, fills most of a first-level cache.
const tileRows, tileCols, tileDepth = 4, 32, 128

type panels struct {
	a [tileRows * tileDepth]float64
	b [tileDepth * tileCols]float64
	c [tileRows * tileCols]float64
}

var panelPool = sync.Pool{New: func() any { return new(panels) }}

// MulAdd sets c += a·b. The rows of c must be contiguous.
func MulAdd(c, a, b Matrix) {
	if c.Rows != a.Rows || a.Cols != b.Rows || b.Cols != c.Cols {
		panic("kernel: MulAdd of mismatched shapes")
	}
	p := panelPool.Get().(*panels)
	defer panelPool.Put(p)
	for k := 0; k < a.Cols; k += tileDepth {
		depth := min(tileDepth, a.Cols-k)
		for j := 0; j < c.Cols; j += tileCols {
			cols := min(tileCols, c.Cols-j)
			panel := b.Block(k, j, depth, cols)
			if cols < tileCols || b.RowStride != tileCols || b.ColStride != 1 {
				panel = pack(p.b[:], panel, depth, tileCols)
			}
			for i := 0; i < c.Rows; i += tileRows {
				rows := min(tileRows, c.Rows-i)
				p.edgeOrTile(c.Block(i, j, rows, cols), a.Block(i, k, rows, depth), panel)
			}
		}
	}
}

// pack copies m into the corner of a dense rows × cols matrix of zeros.
func pack(buffer []float64, m Matrix, rows, cols int) Matrix {
	packed := Dense(buffer, rows, cols)
	if m.Rows < rows || m.Cols < cols {
		clear(packed.Data)
	}
	if m.ColStride == 1 {
		for i := range m.Rows {
			copy(packed.Row(i), m.Row(i))
		}
		return packed
	}
	for j := range m.Cols {
		column := m.Data[j*m.ColStride:]
		for i := range m.Rows {
			buffer[i*cols+j] = column[i*m.RowStride]
		}
	}
	return packed
}

func (p *panels) edgeOrTile(c, a, panel Matrix) {
	if c.Rows == tileRows && c.Cols == tileCols {
		tile(c, a, panel)
		return
	}
	if a.Rows < tileRows {
		a = pack(p.a[:], a, tileRows, a.Cols)
	}
	whole := pack(p.c[:], c, tileRows, tileCols)
	tile(whole, a, panel)
	for i := range c.Rows {
		copy(c.Row(i), whole.Row(i))
	}
}

func tile(c, a, panel Matrix) {
	if active != plain {
		_, _, _ = c.At(tileRows-1, tileCols-1), a.At(tileRows-1, a.Cols-1), panel.At(a.Cols-1, tileCols-1)
		tileVector(&c.Data[0], &a.Data[0], &panel.Data[0], a.Cols, 8*c.RowStride, 8*a.RowStride, 8*a.ColStride)
		return
	}
	tilePlain(c, a, panel)
}

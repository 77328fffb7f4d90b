package kernel

// Packed is a matrix that is cut into panels once, so that many small products with it copy nothing.
type Packed struct {
	Rows, Cols int
	panels     []Matrix // each padded to tileCols columns
}

// Pack copies a matrix.
func Pack(m Matrix) *Packed {
	p := &Packed{Rows: m.Rows, Cols: m.Cols}
	for first := 0; first < m.Cols; first += tileCols {
		columns := m.Block(0, first, m.Rows, min(tileCols, m.Cols-first))
		p.panels = append(p.panels, pack(make([]float64, m.Rows*tileCols), columns, m.Rows, tileCols))
	}
	return p
}

// Times multiplies each row of src, from the right, by the matrix. dst may be src.
func (p *Packed) Times(dst, src []float64) {
	memory := Borrow()
	defer memory.Return()
	count, width := len(src)/p.Rows, len(p.panels)*tileCols
	padded := Dense(memory.Floats(count*width), count, width)
	clear(padded.Data)
	for j := 0; j < len(p.panels) && count > 0; j++ {
		MulAdd(padded.Block(0, j*tileCols, count, tileCols), Dense(src, count, p.Rows), p.panels[j])
	}
	for i := range count {
		copy(dst[i*p.Cols:][:p.Cols], padded.Row(i))
	}
}

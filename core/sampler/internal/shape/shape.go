// Package shape learns and applies a preconditioner: a linear map z = L·u, under which a density that is long and
// thin in z is nearly round in u. Chains that move in u can then take steps as long as the density is wide.
package shape

import "github.com/papal-go/papal/internal/base/kernel"

// Shape is L = D·R, where D is diagonal. R is the identity, or dense, or the identity plus a low rank.
// Its methods take any number of points, one after another, and dst may be src. Several may run at once.
type Shape struct {
	scales, inverseScales []float64 // D and its inverse
	// With a low rank, down takes a point to its coordinates along a few directions, and the three
	// maps below bring a correction back. Otherwise down is nil, and they are R, Rᵀ and R⁻¹, or all nil.
	// Each is stored transposed, since points are rows.
	down                         *kernel.Packed
	forward, transposed, inverse *kernel.Packed

	// Narrowest is the least standard deviation of L·u along any direction, for a standard normal u.
	Narrowest float64
	// Elongation is the greatest such deviation over the least. Slant is the same for R alone.
	Elongation, Slant float64
}

// Diagonal is the shape without R.
func (s *Shape) Diagonal() *Shape { return newDiagonal(s.scales) }

func newDiagonal(scales []float64) *Shape {
	least, most := kernel.Bounds(scales)
	s := &Shape{scales: scales, inverseScales: make([]float64, len(scales)), Narrowest: least, Elongation: most / least, Slant: 1}
	kernel.Div.Apply(s.inverseScales, []float64{1}, scales)
	return s
}

// IsDiagonal reports that R is the identity.
func (s *Shape) IsDiagonal() bool { return s.forward == nil }

// Apply sets dst = L·src.
func (s *Shape) Apply(dst, src []float64) {
	s.mix(s.forward, dst, src)
	scale(dst, dst, s.scales)
}

// Transposed sets dst = Lᵀ·src, which turns a gradient in z into one in u.
func (s *Shape) Transposed(dst, src []float64) {
	scale(dst, src, s.scales)
	s.mix(s.transposed, dst, dst)
}

// Inverse sets dst = L⁻¹·src.
func (s *Shape) Inverse(dst, src []float64) {
	scale(dst, src, s.inverseScales)
	s.mix(s.inverse, dst, dst)
}

func (s *Shape) mix(by *kernel.Packed, dst, src []float64) {
	switch {
	case by == nil:
		copy(dst, src)
	case s.down == nil:
		by.Times(dst, src)
	default:
		memory := kernel.Borrow()
		defer memory.Return()
		along := memory.Floats(len(src) / s.down.Rows * s.down.Cols)
		correction := memory.Like(src)
		s.down.Times(along, src)
		by.Times(correction, along)
		kernel.Add.Apply(dst, src, correction)
	}
}

func scale(dst, src, by []float64) {
	dim := len(by)
	for first := 0; first < len(src); first += dim {
		to, from := dst[first:][:dim], src[first:][:dim]
		if dim >= kernel.Lanes {
			kernel.Mul.Apply(to, from, by)
			continue
		}
		for k, factor := range by {
			to[k] = factor * from[k]
		}
	}
}

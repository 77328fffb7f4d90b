package kernel

import "math"

// Axpby sets dst = a·x + b·y. dst may be x or y.
func Axpby(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	if active == plain {
		for i := range dst {
			dst[i] = a*x[i] + b*y[i]
		}
		return
	}
	n := vectorised(len(dst))
	if n > 0 {
		axpbyVector(&dst[0], &x[0], &y[0], n, a, b)
	}
	for i := n; i < len(dst); i++ {
		dst[i] = math.FMA(a, x[i], b*y[i])
	}
}

// Axpy sets y += a·x.
func Axpy(y []float64, a float64, x []float64) { Axpby(y, a, x, 1, y) }

// Scale sets x *= a.
func Scale(x []float64, a float64) { Axpby(x, a, x, 0, x) }

// Dot is Σ x[i]·y[i].
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	n, sum := vectorised(len(x)), 0.0
	if n > 0 {
		sum = dotVector(&x[0], &y[0], n)
	}
	return sum + dotPlain(x[n:], y[n:])
}

// RowDots splits x and y into len(dst) rows, and sets dst to the products of the rows.
func RowDots(dst, x, y []float64) {
	if len(x) == len(dst) {
		Mul.Apply(dst, x, y)
		return
	}
	for i, width := 0, len(x)/max(1, len(dst)); i < len(dst); i++ {
		a, b, sum := x[i*width:][:width], y[i*width:][:width], 0.0
		if width >= Lanes {
			sum = Dot(a, b)
		} else {
			for k, v := range a {
				sum += v * b[k]
			}
		}
		dst[i] = sum
	}
}

// Bounds are the least and greatest of x, passing over any NaN.
func Bounds(x []float64) (lo, hi float64) {
	n := vectorised(len(x))
	lo, hi = math.Inf(1), math.Inf(-1)
	if n > 0 {
		lo, hi = boundsVector(&x[0], n)
	}
	for _, v := range x[n:] {
		if v < lo {
			lo = v
		}
		if v > hi {
			hi = v
		}
	}
	return lo, hi
}

// FirstNonFinite is the index of the first NaN or infinity in x, or −1.
func FirstNonFinite(x []float64) int {
	if Dot(x, x) <= math.MaxFloat64 {
		return -1
	}
	for i, v := range x {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return i
		}
	}
	return -1
}

// Fill sets every element of dst to v.
func Fill(dst []float64, v float64) {
	for i := range dst {
		dst[i] = v
	}
}

// Resize returns a slice of length n, reusing buffer where it is large enough.
// The contents are unspecified.
func Resize(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return make([]float64, n)
	}
	return buffer[:n]
}

// Large is make for what may be a whole cloud. Touching one for the first time in small
// pages can cost as much as ten Langevin steps.
func Large(n int) []float64 {
	// That is 8 MiB, or four huge pages.
	const worthHugePages = 1 << 20
	x := make([]float64, n)
	if n >= worthHugePages {
		adviseHugePages(x)
	}
	return x
}

package kernel

import "math"

// These are the plain Go twins that package math would make slow. Their loops have no calls,
// so the processor overlaps neighbouring elements.

// rounder leaves the nearest integer in the low bits of a sum.
const rounder = 3 << 51

// expSteps is the size of a table of powers of two, with which a short series gives exp to the last digit.
const expSteps = 128

var expTable = func() (table [expSteps]float64) {
	for i := range table {
		table[i] = math.Exp2(float64(i) / expSteps)
	}
	return table
}()

// expPlain writes x as (k/128)·log 2 + r, and looks up the first part's power.
func expPlain(dst, x []float64) {
	// The high part is short, so that its product with k is exact.
	const stepHigh = 0x1.62e42feep-1 / expSteps
	// stepLow holds the digits that stepHigh lacks. Past ±usual, exp is near overflow or underflow.
	const stepLow, usual = math.Ln2/expSteps - stepHigh, 700
	for i, v := range x[:len(dst)] {
		if !(math.Abs(v) < usual) {
			dst[i] = math.Exp(v)
			continue
		}
		rounded := v*(expSteps*math.Log2E) + rounder
		k, whole := rounded-rounder, math.Float64bits(rounded)
		r := v - k*stepHigh - k*stepLow
		power := math.Float64frombits(math.Float64bits(expTable[whole%expSteps]) + whole/expSteps<<52)
		square := r * r
		dst[i] = power + power*(r+square*(1./2+r*(1./6)+square*(1./24+r*(1./120))))
	}
}

// sinePlain is sin(x + shift·π), for a shift of 0 or ½, as in gen/functions.go.
func sinePlain(dst, x []float64, shift float64, exact func(float64) float64) {
	// The first two parts of π are short, so that their products with k are exact.
	const piHigh, piLow, usual = 0x1.921fb54p+1, 0x1.10b461p-29, 1e6
	const piLower = math.Pi - piHigh - piLow
	for i, v := range x[:len(dst)] {
		if !(math.Abs(v) < usual) {
			dst[i] = exact(v)
			continue
		}
		rounded := v*(1/math.Pi) + shift + rounder
		k := rounded - rounder - shift
		r := math.Float64frombits(math.Float64bits(v-k*piHigh-k*piLow-k*piLower) ^ math.Float64bits(rounded)<<63)
		q := r * r
		q2 := q * q
		q4 := q2 * q2
		low := -1./6 + q*(1./120) + q2*(-1./5040+q*(1./362880))
		middle := -1./39916800 + q*(1./6227020800) + q2*(-1./1307674368000+q*(1./355687428096000))
		high := -1./121645100408832000 + q*(1./51090942171709440000)
		dst[i] = r + r*q*(low+q4*(middle+q4*high))
	}
}

// applyPlain has a loop for each operator, so that none is chosen inside one.
func (op Operator) applyPlain(dst, x, y []float64, xStep, yStep int) {
	switch op {
	case Add:
		for i := range dst {
			dst[i] = x[i*xStep] + y[i*yStep]
		}
	case Sub:
		for i := range dst {
			dst[i] = x[i*xStep] - y[i*yStep]
		}
	case Mul:
		for i := range dst {
			dst[i] = x[i*xStep] * y[i*yStep]
		}
	case Div:
		for i := range dst {
			dst[i] = x[i*xStep] / y[i*yStep]
		}
	case Min:
		for i := range dst {
			dst[i] = min(x[i*xStep], y[i*yStep])
		}
	case Max:
		for i := range dst {
			dst[i] = max(x[i*xStep], y[i*yStep])
		}
	}
}

// dotPlain keeps four sums, so that no addition waits for the last.
func dotPlain(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0, s1 = s0+x[0]*y[0], s1+x[1]*y[1]
		s2, s3 = s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return s0 + s1 + (s2 + s3)
}

// tilePlain adds four rows of the panel at a time to a row of the product. Rows of a fixed length
// need no bounds checks, and so few numbers stay in registers on any processor.
func tilePlain(c, a, panel Matrix) {
	row := func(k int) *[tileCols]float64 { return (*[tileCols]float64)(panel.Data[k*tileCols:]) }
	for i := 0; i < tileRows; i += 2 {
		upper, lower := (*[tileCols]float64)(c.Row(i)), (*[tileCols]float64)(c.Row(i+1))
		k := 0
		for ; k+4 <= a.Cols; k += 4 {
			u0, u1, u2, u3 := a.At(i, k), a.At(i, k+1), a.At(i, k+2), a.At(i, k+3)
			v0, v1, v2, v3 := a.At(i+1, k), a.At(i+1, k+1), a.At(i+1, k+2), a.At(i+1, k+3)
			b := (*[4 * tileCols]float64)(panel.Data[k*tileCols:])
			for j := range tileCols {
				b0, b1, b2, b3 := b[j], b[tileCols+j], b[2*tileCols+j], b[3*tileCols+j]
				upper[j] += u0*b0 + u1*b1 + (u2*b2 + u3*b3)
				lower[j] += v0*b0 + v1*b1 + (v2*b2 + v3*b3)
			}
		}
		for ; k < a.Cols; k++ {
			u, v := a.At(i, k), a.At(i+1, k)
			for j, b := range row(k) {
				upper[j] += u * b
				lower[j] += v * b
			}
		}
	}
}

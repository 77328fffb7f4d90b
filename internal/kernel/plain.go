package kernel

import "math"

// These are the plain Go twins that package math would make slow. Their loops have no calls,
// so the processor overlaps neighbouring elements.

// rounder leaves the nearest integer in the low bits of a sum.
const rounder = 3 << 51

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

// tilePlain keeps two rows and four columns of the product in registers.
func tilePlain(c, a, panel Matrix) {
	for i := 0; i < tileRows; i += 2 {
		upper, lower := a.Data[i*a.RowStride:], a.Data[(i+1)*a.RowStride:]
		for j := 0; j < tileCols; j += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for k := range a.Cols {
				u := upper[k*a.ColStride]
				v := lower[k*a.ColStride]
				b := (*[4]float64)(panel.Data[k*tileCols+j:])
				s0, t0 = s0+u*b[0], t0+v*b[0]
				s1, t1 = s1+u*b[1], t1+v*b[1]
				s2, t2 = s2+u*b[2], t2+v*b[2]
				s3, t3 = s3+u*b[3], t3+v*b[3]
			}
			first, second := c.Row(i)[j:], c.Row(i + 1)[j:]
			first[0], second[0] = first[0]+s0, second[0]+t0
			first[1], second[1] = first[1]+s1, second[1]+t1
			first[2], second[2] = first[2]+s2, second[2]+t2
			first[3], second[3] = first[3]+s3, second[3]+t3
		}
	}
}

package kernel

import "math"

// Operator is an elementwise operation on two operands.
type Operator int

// The operators.
const (
	Add Operator = iota
	Sub
	Mul
	Div
	Min
	Max
)

// Apply sets dst[i] = x[i] ∘ y[i]. An operand of length 1 is a scalar. dst may be
// an operand of its own length.
func (op Operator) Apply(dst, x, y []float64) {
	if len(dst) == 0 {
		return
	}
	xStep, yStep := step(x, len(dst)), step(y, len(dst))
	n := vectorised(len(dst))
	if n > 0 {
		var xSplat, ySplat [Lanes]float64
		operatorVector(op, &dst[0], splat(x, &xSplat), splat(y, &ySplat), n, xStep, yStep)
	}
	if n < len(dst) {
		op.applyPlain(dst[n:], x[n*xStep:], y[n*yStep:], xStep, yStep)
	}
}

// Choose sets dst[i] to a[i] where c[i] is not 0, to b[i] where it is, and to NaN where it is NaN.
// An operand of length 1 is a scalar.
func Choose(dst, c, a, b []float64) {
	if len(dst) == 0 {
		return
	}
	cStep := step(c, len(dst))
	aStep := step(a, len(dst))
	bStep := step(b, len(dst))
	n := vectorised(len(dst)) * cStep
	if n > 0 {
		var aSplat, bSplat [Lanes]float64
		chooseVector(&dst[0], &c[0], splat(a, &aSplat), splat(b, &bSplat), n, aStep, bStep)
	}
	for i := n; i < len(dst); i++ {
		switch condition := c[i*cStep]; {
		case math.IsNaN(condition):
			dst[i] = condition
		case condition != 0:
			dst[i] = a[i*aStep]
		default:
			dst[i] = b[i*bStep]
		}
	}
}

func step(operand []float64, n int) int {
	if len(operand) == 1 {
		return 0
	}
	_ = operand[n-1]
	return 1
}

func splat(operand []float64, buffer *[Lanes]float64) *float64 {
	if len(operand) > 1 {
		return &operand[0]
	}
	for i, v := 0, operand[0]; i < Lanes; i += 4 {
		buffer[i], buffer[i+1], buffer[i+2], buffer[i+3] = v, v, v, v
	}
	return &buffer[0]
}

// Function is an elementwise function. Each is within 1e-15, relative, of package
// math's, except that Exp may flush results below 4e-308 to zero, and that the
// error of Sin and Cos is absolute.
type Function int

// The functions.
const (
	Exp Function = iota
	Log
	Sin
	Cos
	Tanh
	Sqrt
	Abs
	Sign
)

// functions holds each one's twin, and the range in which the assembly is valid.
var functions = [...]struct {
	scalar func(float64) float64
	lo, hi float64
}{
	Exp:  {math.Exp, math.Inf(-1), math.Inf(1)},
	Log:  {Logarithm, SmallestNormal, math.MaxFloat64},
	Sin:  {math.Sin, -1e9, 1e9},
	Cos:  {math.Cos, -1e9, 1e9},
	Tanh: {math.Tanh, math.Inf(-1), math.Inf(1)},
	Sqrt: {math.Sqrt, math.Inf(-1), math.Inf(1)},
	Abs:  {math.Abs, math.Inf(-1), math.Inf(1)},
	Sign: {SignOf, math.Inf(-1), math.Inf(1)},
}

// SmallestNormal is the least positive float64 that has all its digits. Smaller ones are subnormal.
const SmallestNormal = 0x1p-1022

// Logarithm is math.Log, but is also right for a subnormal number, which that is not on every processor.
func Logarithm(v float64) float64 {
	if v < SmallestNormal {
		return math.Log(v*0x1p100) - 100*math.Ln2
	}
	return math.Log(v)
}

// SignOf is −1, 0 or 1, or NaN for NaN.
func SignOf(v float64) float64 {
	if v == 0 || math.IsNaN(v) {
		return v
	}
	return math.Copysign(1, v)
}

func (f Function) applyPlain(dst, x []float64) {
	switch f {
	case Exp:
		expPlain(dst, x)
	case Sin:
		sinePlain(dst, x, 0, math.Sin)
	case Cos:
		sinePlain(dst, x, 0.5, math.Cos)
	default:
		for i, v := range x {
			dst[i] = functions[f].scalar(v)
		}
	}
}

// Apply sets dst[i] = f(x[i]). dst may be x.
func (f Function) Apply(dst, x []float64) {
	x = x[:len(dst)]
	spec := &functions[f]
	if active == plain {
		f.applyPlain(dst, x)
		return
	}
	n := vectorised(len(x))
	if !math.IsInf(spec.hi, 1) {
		if lo, hi := Bounds(x[:n]); lo < spec.lo || hi > spec.hi {
			n = 0
		}
	}
	if n > 0 {
		functionVector(f, &dst[0], &x[0], n)
	}
	for ; n < len(x); n += Lanes {
		var in, out [Lanes]float64
		count := copy(in[:], x[n:])
		functionVector(f, &out[0], &in[0], Lanes)
		for i, v := range in[:count] {
			if v < spec.lo || v > spec.hi {
				out[i] = spec.scalar(v)
			}
		}
		copy(dst[n:], out[:count])
	}
}

// Softmax replaces x with exp(x) scaled to sum to 1, and returns log Σ exp(x).
func Softmax(x []float64) (logSum float64) {
	_, top := Bounds(x)
	Sub.Apply(x, x, []float64{top})
	Exp.Apply(x, x)
	sum := Sum(x)
	Scale(x, 1/sum)
	return top + math.Log(sum)
}

var ones = func() (v [256]float64) { Fill(v[:], 1); return }()

// Sum is Σ x[i].
func Sum(x []float64) (sum float64) {
	for ; len(x) > len(ones); x = x[len(ones):] {
		sum += Dot(x[:len(ones)], ones[:])
	}
	return sum + Dot(x, ones[:])
}

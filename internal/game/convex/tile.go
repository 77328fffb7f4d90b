package convex

import (
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/game/formula"
)

// tile is the steps of a Composition in some rows. Each of its vectors has an entry for each row, or one entry for them all.
type tile struct {
	*program
	rows      int
	memory    *kernel.Arena
	constants [][]float64

	values, adjoints [][]float64   // of each step
	bends, lengths   [][]float64   // as a state's bend, and its anchor if the step is a Norm
	slopes           [][][]float64 // of each step, in each of its arguments
}

var zero, unity = []float64{0}, []float64{1}

func (t *tile) apply(op kernel.Operator, a, b []float64) []float64 {
	result := t.memory.Floats(max(len(a), len(b)))
	op.Apply(result, a, b)
	return result
}

func (t *tile) call(f kernel.Function, a []float64) []float64 {
	result := t.memory.Like(a)
	f.Apply(result, a)
	return result
}

// plusProduct is sum + a·b. It may overwrite sum, which is nil for 0.
func (t *tile) plusProduct(sum, a, b []float64) []float64 {
	if len(a) > len(b) {
		a, b = b, a
	}
	switch {
	case len(a) == 1 && a[0] == 0 && sum != nil: // a branch that is not taken may be NaN
		return sum
	case len(a) == 1 && a[0] == 0:
		return t.memory.Zeros(1)
	case sum == nil:
		return t.apply(kernel.Mul, a, b)
	case len(a) == 1 && len(sum) == len(b):
		kernel.Axpy(sum, a[0], b)
		return sum
	}
	return t.apply(kernel.Add, sum, t.apply(kernel.Mul, a, b))
}

// total is a vector's sum over the rows.
func (t *tile) total(v []float64) float64 {
	if len(v) == 1 {
		return float64(t.rows) * v[0]
	}
	return kernel.Sum(v)
}

func entry(v []float64, row int) float64 { return v[min(row, len(v)-1)] }

func (t *tile) forward(point []float64, smoothing float64, units []float64) {
	count := len(t.Steps)
	t.values, t.bends, t.lengths = make([][]float64, count), make([][]float64, count), make([][]float64, count)
	t.slopes = make([][][]float64, count)
	for i := range t.Steps {
		switch s := &t.Steps[i]; s.Kind {
		case formula.Variable:
			t.values[i] = point[s.Coordinate : s.Coordinate+1]
		case formula.Sum:
			t.sum(i)
		case formula.SoftMax:
			t.softMax(i)
		case formula.Max:
			t.max(i, smoothing*units[i])
		case formula.Norm:
			t.norm(i, smoothing*units[i])
		default:
			t.curve(i)
		}
	}
}

func (t *tile) argument(step, k int) []float64 { return t.values[t.Steps[step].Args[k]] }

func (t *tile) sum(i int) {
	s := &t.Steps[i]
	for k := range s.Args {
		t.slopes[i] = append(t.slopes[i], t.constants[s.Constants[k]])
		t.values[i] = t.plusProduct(t.values[i], t.slopes[i][k], t.argument(i, k))
	}
	t.values[i] = t.plusProduct(t.values[i], t.constants[s.Constants[len(s.Args)]], unity)
}

// softMax is max(a, b) + log(1 + e), where e is exp(−|a − b|).
func (t *tile) softMax(i int) {
	a, b := t.argument(i, 0), t.argument(i, 1)
	larger := t.apply(kernel.Max, a, b)
	ofA, ofB := t.call(kernel.Exp, t.apply(kernel.Sub, a, larger)), t.call(kernel.Exp, t.apply(kernel.Sub, b, larger))
	sum := t.apply(kernel.Add, ofA, ofB)
	t.values[i] = t.apply(kernel.Add, larger, t.call(kernel.Log, sum))
	t.slopes[i] = [][]float64{t.apply(kernel.Div, ofA, sum), t.apply(kernel.Div, ofB, sum)}
	t.bends[i] = t.apply(kernel.Mul, t.slopes[i][0], t.slopes[i][1])
}

// roundOff is that of curves.go, for a vector of squared lengths. It gives the rounded lengths, their t, and their flatness.
func (t *tile) roundOff(squares []float64, width float64) (lengths, ts, flatness []float64) {
	width = max(width, leastWidth)
	roots := t.call(kernel.Sqrt, t.apply(kernel.Add, squares, []float64{width * width}))
	ts = t.apply(kernel.Add, roots, []float64{width})
	logs := t.call(kernel.Log, t.apply(kernel.Mul, ts, []float64{1 / (2 * width)}))
	kernel.Axpby(logs, -width, logs, 1, roots)
	return logs, ts, t.apply(kernel.Div, []float64{width}, roots)
}

func (t *tile) max(i int, width float64) {
	a, b, half := t.argument(i, 0), t.argument(i, 1), []float64{0.5}
	lead := t.apply(kernel.Sub, a, b)
	lengths, ts, flatness := t.roundOff(t.apply(kernel.Mul, lead, lead), width)
	t.values[i] = t.apply(kernel.Mul, half, t.apply(kernel.Add, t.apply(kernel.Add, a, b), lengths))
	tilt := t.apply(kernel.Mul, half, t.apply(kernel.Div, lead, ts))
	t.slopes[i] = [][]float64{t.apply(kernel.Add, half, tilt), t.apply(kernel.Sub, half, tilt)}
	t.bends[i] = t.apply(kernel.Mul, half, t.apply(kernel.Div, flatness, ts))
}

func (t *tile) norm(i int, width float64) {
	var squares []float64
	for k := range t.Steps[i].Args {
		squares = t.plusProduct(squares, t.argument(i, k), t.argument(i, k))
	}
	t.values[i], t.lengths[i], t.bends[i] = t.roundOff(squares, width)
	for k := range t.Steps[i].Args {
		t.slopes[i] = append(t.slopes[i], t.apply(kernel.Div, t.argument(i, k), t.lengths[i]))
	}
}

func (t *tile) curve(i int) {
	s, u := &t.Steps[i], t.argument(i, 0)
	exponents := zero
	if s.Kind == formula.Power {
		exponents = t.constants[s.Constants[0]]
	}
	var slope []float64
	switch {
	case len(exponents) == 1 && exponents[0] == 2:
		t.values[i], slope, t.bends[i] = t.apply(kernel.Mul, u, u), t.apply(kernel.Add, u, u), exponents
	case s.Kind == formula.Exp:
		slope = t.call(kernel.Exp, u)
		t.values[i], t.bends[i] = slope, slope
	default:
		count := max(len(u), len(exponents))
		t.values[i], slope, t.bends[i] = t.memory.Floats(count), t.memory.Floats(count), t.memory.Floats(count)
		for row := range count {
			c := curve{s.Kind, formula.Number{Value: entry(exponents, row)}}
			t.values[i][row], slope[row], t.bends[i][row] = c.at(entry(u, row))
		}
	}
	t.slopes[i] = [][]float64{slope}
}

// backward sets each step's adjoint, which is the derivative of a row's loss in that step's value.
func (t *tile) backward() {
	t.adjoints = make([][]float64, len(t.Steps))
	t.adjoints[len(t.Steps)-1] = unity
	for i := len(t.Steps) - 1; i >= 0; i-- {
		if t.adjoints[i] == nil {
			t.adjoints[i] = zero
		}
		for k, argument := range t.Steps[i].Args {
			t.adjoints[argument] = t.plusProduct(t.adjoints[argument], t.adjoints[i], t.slopes[i][k])
		}
	}
}

// gradient has a vector for each coordinate, or nil for one that a step does not depend on.
type gradient [][]float64

// combined is the gradient of a combination of a step's arguments.
func (t *tile) combined(gradients []gradient, step int, factors ...[]float64) gradient {
	sum := make(gradient, t.region.dim())
	for k, argument := range t.Steps[step].Args {
		for coordinate, slope := range gradients[argument] {
			if slope != nil && factors[k] != nil {
				sum[coordinate] = t.plusProduct(sum[coordinate], factors[k], slope)
			}
		}
	}
	return sum
}

// addHessian adds the sum over the rows.
func (t *tile) addHessian(to kernel.Matrix) {
	gradients := make([]gradient, len(t.Steps))
	for i := range t.Steps {
		s := &t.Steps[i]
		gradients[i] = t.combined(gradients, i, t.slopes[i]...)
		switch s.Kind {
		case formula.Variable:
			gradients[i][s.Coordinate] = unity
		case formula.Sum:
		case formula.Max, formula.SoftMax:
			t.addSquare(to, t.combined(gradients, i, unity, []float64{-1}), t.apply(kernel.Mul, t.adjoints[i], t.bends[i]))
		case formula.Norm:
			t.addOfNorm(to, gradients, i)
		default:
			t.addSquare(to, gradients[s.Args[0]], t.apply(kernel.Mul, t.adjoints[i], t.bends[i]))
		}
	}
}

// addOfNorm uses that its Hessian is (I − (1 + b)·ssᵀ)/t, where s is its slopes and b its flatness. With one argument, that is b/t.
func (t *tile) addOfNorm(to kernel.Matrix, gradients []gradient, i int) {
	arguments, weights := t.Steps[i].Args, t.apply(kernel.Div, t.adjoints[i], t.lengths[i])
	if len(arguments) == 1 {
		t.addSquare(to, gradients[arguments[0]], t.apply(kernel.Mul, weights, t.bends[i]))
		return
	}
	for _, argument := range arguments {
		t.addSquare(to, gradients[argument], weights)
	}
	t.addSquare(to, gradients[i], t.apply(kernel.Mul, weights, t.apply(kernel.Sub, []float64{-1}, t.bends[i])))
}

// addSquare adds the sum over the rows of weight·ggᵀ.
func (t *tile) addSquare(to kernel.Matrix, g gradient, weights []float64) {
	for k, first := range g {
		if first == nil {
			continue
		}
		weighted := t.apply(kernel.Mul, weights, first)
		for l, second := range g[:k+1] {
			var sum float64
			switch {
			case second == nil:
			case len(second) == t.rows && len(weighted) == t.rows:
				sum = kernel.Dot(weighted, second)
			default:
				sum = t.total(t.apply(kernel.Mul, weighted, second))
			}
			to.Row(k)[l] += sum
			to.Row(l)[k] = to.At(k, l)
		}
	}
}

package enclosure

import "math"

// Workspace holds the intermediate models of operations that take several steps.
type Workspace struct {
	spare  []Model
	scaled []Model // for Compose
	powers map[float64]*Function
}

// NewWorkspace suits functions of dim variables.
func NewWorkspace(dim int) *Workspace {
	return &Workspace{spare: NewModels(3, dim), powers: map[float64]*Function{}}
}

// Div sets m to a/b. rest, if not nil, is a function such that b = a + rest.
func (w *Workspace) Div(m, a, b, rest *Model) {
	r := a.Range.Div(b.Range)
	if rest != nil && a.Range.Lo >= 0 && rest.Range.Lo >= 0 {
		r = r.Intersect(share(a.Range, rest.Range))
	}
	inverse := &w.spare[0]
	inverse.Call(reciprocal, b)
	m.product(a, inverse, r)
}

// Max sets m to the larger of a and b.
func (w *Workspace) Max(m, a, b *Model) {
	w.extreme(m, a, b, 1, Interval{max(a.Range.Lo, b.Range.Lo), max(a.Range.Hi, b.Range.Hi)})
}

// Min sets m to the smaller of a and b.
func (w *Workspace) Min(m, a, b *Model) {
	w.extreme(m, a, b, -1, Interval{min(a.Range.Lo, b.Range.Lo), min(a.Range.Hi, b.Range.Hi)})
}

// extreme is (a + b ± |a − b|)/2, where neither wins throughout.
func (w *Workspace) extreme(m, a, b *Model, side float64, r Interval) {
	if a.Flat() && b.Flat() {
		m.SetRange(r)
		return
	}
	difference, distance, sum := &w.spare[0], &w.spare[1], &w.spare[2]
	difference.Sub(a, b)
	switch {
	case side*difference.Range.Lo >= 0 && side*difference.Range.Hi >= 0:
		m.Set(a)
	case side*difference.Range.Lo <= 0 && side*difference.Range.Hi <= 0:
		m.Set(b)
	default:
		distance.Call(Abs, difference)
		sum.Add(a, b)
		m.affine(0.5, sum, side/2, distance, r)
	}
}

// Pow sets m to a^b.
func (w *Workspace) Pow(m, a, b *Model) {
	// The limit keeps the remembered powers within the processor's cache.
	const mostRemembered = 1 << 12
	base, p := a.Range, b.Range.Lo
	switch {
	case p == b.Range.Hi:
		if w.powers[p] == nil {
			if len(w.powers) == mostRemembered {
				clear(w.powers)
			}
			w.powers[p] = power(p)
		}
		m.Call(w.powers[p], a)
	case !base.positive() && math.Ceil(p) <= b.Range.Hi: // a negative number has its whole powers
		m.SetRange(Whole)
	default:
		logarithm, exponent := &w.spare[0], &w.spare[1]
		logarithm.Call(log, a)
		exponent.Mul(logarithm, b)
		m.Call(exp, exponent)
	}
}

// Atan2 sets m to the angle of the point (across, up).
func (w *Workspace) Atan2(m, up, across *Model) {
	ratio, angle := &w.spare[1], &w.spare[2]
	var turn Model
	switch {
	case across.Range.Lo > 0:
		w.Div(ratio, up, across, nil)
		m.Call(atan, ratio)
	case up.Range.Lo > 0 || up.Range.Hi < 0:
		w.Div(ratio, across, up, nil)
		angle.Call(atan, ratio)
		turn.SetRange(widened(math.Copysign(math.Pi/2, up.Range.Lo), epsilon))
		m.Sub(&turn, angle)
	default:
		r := Interval{-2 * rightAngle, 2 * rightAngle}
		if across.Range.positive() {
			r = Interval{-rightAngle, rightAngle}
		}
		if up.Range.positive() && across.Range.Hi < 0 {
			r.Lo = math.Atan2(up.Range.Hi, across.Range.Hi) * (1 - Margin)
		} else if up.Range.positive() {
			r.Lo = 0
		}
		m.SetRange(r)
	}
}

// Choose sets m to a where the condition is not 0, and to b where it is.
func (m *Model) Choose(condition, a, b *Model) {
	switch {
	case !condition.Range.Has(0):
		m.Set(a)
	case condition.Range == Point(0):
		m.Set(b)
	default:
		m.SetRange(a.Range.Hull(b.Range))
	}
}

// SetMeanValue models a function from its range, its value at the cell's centre, and the
// range of each derivative. radii are the cell's.
func (m *Model) SetMeanValue(r, atCentre Interval, slopes []Interval, radii []float64) {
	clear(m.Terms)
	m.Constant, m.Error = atCentre.Centred()
	size := 0.0
	for k, radius := range radii {
		if radius > 0 {
			slope, doubt := slopes[k].Centred()
			m.Terms[k] = slope * radius
			m.Error += doubt * radius
			size += math.Abs(m.Terms[k])
		}
	}
	m.settle(r, size)
}

// Compose sets m to a function of some inputs. outer is that function's model on a cell which
// holds the inputs' ranges, and each input is a model in m's variables.
func (w *Workspace) Compose(m, outer *Model, cell []Interval, inputs []*Model) {
	m.SetRange(Point(outer.Constant).Add(Interval{-outer.Error, outer.Error}))
	if outer.Flat() {
		m.SetRange(outer.Range)
		return
	}
	for len(w.scaled) < len(inputs) {
		w.scaled = append(w.scaled, NewModels(1, m.dim)...)
	}
	product, term, before := &w.spare[0], &w.spare[1], &w.spare[2]
	var constant Model
	for k, input := range inputs { // the outer model's δ_k
		centre, radius := cell[k].Centred()
		constant.SetRange(Point(centre))
		term.Sub(input, &constant)
		constant.SetRange(Point(1).Div(Point(radius)))
		w.scaled[k].Mul(term, &constant)
	}
	addTerm := func(coefficient float64, factor *Model) {
		if coefficient != 0 {
			constant.SetRange(Point(coefficient))
			term.Mul(factor, &constant)
			before.Set(m)
			m.Add(before, term)
		}
	}
	place := len(inputs)
	for k := range inputs {
		addTerm(outer.Terms[k], &w.scaled[k])
		for j := k; j < len(inputs); j++ {
			product.Mul(&w.scaled[k], &w.scaled[j])
			addTerm(outer.Terms[place], product)
			place++
		}
	}
	m.Range = m.Range.Intersect(outer.Range)
}

package enclosure

import "math"

// Model encloses a function on a cell. With each variable scaled to δ in [−1, 1], the
// function is within Error of the quadratic in δ, and also within Range.
type Model struct {
	Range    Interval
	Constant float64
	// Terms holds the coefficient of each δ_i, and then of each δ_i·δ_j with i ≤ j. They
	// are unspecified when the model is Flat.
	Terms []float64
	Error float64 // +Inf where only the range is known

	dim               int
	linear, quadratic float64 // the sums of those coefficients' sizes
}

// NewModels makes count models of functions of dim variables.
func NewModels(count, dim int) []Model {
	size := dim + dim*(dim+1)/2
	models, memory := make([]Model, count), make([]float64, count*size)
	for i := range models {
		models[i] = Model{dim: dim, Terms: memory[i*size : (i+1)*size : (i+1)*size]}
	}
	return models
}

// Flat reports that the quadratic is a constant.
func (m *Model) Flat() bool { return m.linear == 0 && m.quadratic == 0 }

// size bounds the quadratic.
func (m *Model) size() float64 { return math.Abs(m.Constant) + m.linear + m.quadratic }

// SetRange models a function of which only the range is known.
func (m *Model) SetRange(r Interval) {
	r = r.orWhole()
	m.Range, m.linear, m.quadratic = r, 0, 0
	m.Constant, m.Error = r.Centred()
	if !(m.Error+math.Abs(m.Constant) < infinity) {
		m.Constant, m.Error = 0, infinity
	}
}

// SetVariable models the k-th variable, which runs over r.
func (m *Model) SetVariable(k int, r Interval) {
	clear(m.Terms)
	m.Constant, m.Terms[k] = r.Centred()
	m.Range, m.Error = r, 0
	m.linear, m.quadratic = m.Terms[k], 0
}

// Set copies a model of as many variables.
func (m *Model) Set(a *Model) {
	terms := m.Terms
	*m = *a
	m.Terms = terms
	if !a.Flat() {
		copy(terms, a.Terms)
	}
}

// Scale multiplies the model by 1 or −1.
func (m *Model) Scale(sign float64) {
	if sign > 0 {
		return
	}
	m.Range, m.Constant = m.Range.Negate(), -m.Constant
	for i, v := range m.Terms {
		m.Terms[i] = -v
	}
}

// roundings bounds the operations behind one coefficient, with room to spare.
const roundings = 8

// roundedOnce is the share of its size that counts, for a coefficient that took one operation. On a small cell nearly all of the
// rounding is the constant's.
const roundedOnce = 1.0 / roundings

// settle completes a model whose coefficients were made from numbers of a given size. It
// counts their rounding, narrows the range by the quadratic, and drops a quadratic that
// says less than the range.
func (m *Model) settle(r Interval, size float64) {
	r = r.orWhole()
	var linear, quadratic float64
	for _, v := range m.Terms[:m.dim] {
		linear += math.Abs(v)
	}
	for _, v := range m.Terms[m.dim:] {
		quadratic += math.Abs(v)
	}
	inflate := 1 + float64(len(m.Terms)+roundings)*epsilon
	m.linear, m.quadratic = linear*inflate, quadratic*inflate
	m.Error = (m.Error+roundings*epsilon*size)*inflate + tiny
	reach := m.linear + m.quadratic + m.Error
	if !(2*m.Error < r.Hi-r.Lo && reach+math.Abs(m.Constant) < infinity) {
		m.SetRange(r)
		return
	}
	reach += 2 * epsilon * (reach + math.Abs(m.Constant))
	if lo := m.Constant - reach; lo > r.Lo && lo <= r.Hi {
		r.Lo = lo
	}
	if hi := m.Constant + reach; hi < r.Hi && hi >= r.Lo {
		r.Hi = hi
	}
	m.Range = r
}

// combine sets the terms to s·a's + t·b's.
func (m *Model) combine(s float64, a *Model, t float64, b *Model) {
	switch {
	case a.Flat() && b.Flat():
		clear(m.Terms)
	case b.Flat():
		for i, v := range a.Terms {
			m.Terms[i] = s * v
		}
	case a.Flat():
		for i, v := range b.Terms {
			m.Terms[i] = t * v
		}
	default:
		for i, v := range a.Terms {
			m.Terms[i] = s*v + t*b.Terms[i]
		}
	}
}

// addProduct adds s times the product of a's and b's linear parts.
func (m *Model) addProduct(s float64, a, b *Model) {
	place := m.dim
	for i, ai := range a.Terms[:m.dim] {
		bi := b.Terms[i]
		m.Terms[place] += s * ai * bi
		place++
		for j := i + 1; j < m.dim; j++ {
			m.Terms[place] += s * (ai*b.Terms[j] + a.Terms[j]*bi)
			place++
		}
	}
}

// Add sets m to a + b. Here and below, m is none of the operands.
func (m *Model) Add(a, b *Model) { m.affine(1, a, 1, b, a.Range.Add(b.Range)) }

// Sub sets m to a − b.
func (m *Model) Sub(a, b *Model) { m.affine(1, a, -1, b, a.Range.Add(b.Range.Negate())) }

// affine sets m to s·a + t·b, which is known to lie in r.
func (m *Model) affine(s float64, a *Model, t float64, b *Model, r Interval) {
	if a.Flat() && b.Flat() {
		m.SetRange(r)
		return
	}
	m.combine(s, a, t, b)
	m.Constant = s*a.Constant + t*b.Constant
	m.Error = math.Abs(s)*a.Error + math.Abs(t)*b.Error
	// Where the constants cancel, as in x − y far from the origin, their sum's rounding is
	// that of the small result.
	size := math.Abs(s)*(a.linear+a.quadratic) + math.Abs(t)*(b.linear+b.quadratic) + roundedOnce*math.Abs(m.Constant)
	if math.Abs(s) != 1 || math.Abs(t) != 1 {
		size += math.Abs(s*a.Constant) + math.Abs(t*b.Constant)
	}
	m.settle(r, size)
}

// Mul sets m to a·b.
func (m *Model) Mul(a, b *Model) {
	if a == b {
		m.product(a, a, a.Range.Square())
	} else {
		m.product(a, b, a.Range.Mul(b.Range))
	}
}

func (m *Model) product(a, b *Model, r Interval) {
	if a.Flat() && b.Flat() {
		m.SetRange(r)
		return
	}
	m.combine(b.Constant, a, a.Constant, b)
	if !a.Flat() && !b.Flat() {
		m.addProduct(1, a, b)
	}
	m.Constant = a.Constant * b.Constant
	m.Error = a.linear*b.quadratic + a.quadratic*(b.linear+b.quadratic) + a.Error*(b.size()+b.Error) + b.Error*a.size()
	m.settle(r, a.size()*b.size()-(1-roundedOnce)*math.Abs(m.Constant))
}

// Call sets m to f(a).
func (m *Model) Call(f *Function, a *Model) {
	r := f.Range(a.Range)
	switch {
	case a.Flat() || f.Jumps():
		m.SetRange(r)
	case f == Abs:
		m.abs(a, r)
	default:
		m.expand(f, a, r)
	}
}

// expand is Taylor's theorem about a's constant, with Lagrange's remainder.
func (m *Model) expand(f *Function, a *Model, r Interval) {
	const boundMargin = 1.001 // for the rounding of the third derivative's bound
	on := a.Range.Hull(Point(a.Constant))
	reach := max(on.Hi-a.Constant, a.Constant-on.Lo)
	value, first, second, third := f.taylor(a.Constant, on)
	half := second / 2
	m.combine(first, a, 0, &Model{})
	m.addProduct(half, a, a)
	m.Constant = value
	beyondLinear, span := a.quadratic+a.Error, a.linear+a.quadratic+a.Error
	m.Error = math.Abs(first)*a.Error + math.Abs(half)*beyondLinear*(2*a.linear+beyondLinear)
	m.Error += boundMargin * (third + tiny) * reach * reach * reach / 6
	size := math.Abs(value) + span*(math.Abs(first)+span*math.Abs(half))
	margin := Margin
	if f.extra != nil {
		margin += f.extra(a.Constant)
	}
	m.Error += margin*size + (f.absolute+tiny)*(1+span*(1+span))
	m.settle(r, size)
}

// abs is exact on one side of the kink. Across it, it is the line halfway between the
// chord and the kink.
func (m *Model) abs(a *Model, r Interval) {
	lo, hi := a.Range.Lo, a.Range.Hi
	var offset Model
	slope := math.Copysign(1, lo/2+hi/2)
	if lo < 0 && hi > 0 {
		slope = (hi + lo) / (hi - lo)
		offset.SetRange(Interval{0, max(hi-slope*hi, slope*lo-lo) + 4*epsilon*a.Range.Size()})
	}
	m.affine(slope, a, 1, &offset, r)
}

// Sum adds up weighted models of as many variables.
type Sum struct {
	total                Model
	count                int
	size, loSize, hiSize float64
}

// NewSum is an empty sum of functions of dim variables.
func NewSum(dim int) *Sum { return &Sum{total: NewModels(1, dim)[0]} }

// Reset empties the sum.
func (s *Sum) Reset() {
	clear(s.total.Terms)
	*s = Sum{total: Model{dim: s.total.dim, Terms: s.total.Terms}}
}

// Add takes a positive weight.
func (s *Sum) Add(weight float64, a *Model) {
	t := &s.total
	t.Range.Lo += weight * a.Range.Lo
	t.Range.Hi += weight * a.Range.Hi
	t.Constant += weight * a.Constant
	t.Error += weight * a.Error
	if !a.Flat() {
		for i, v := range a.Terms {
			t.Terms[i] += weight * v
		}
	}
	s.size += weight * a.size()
	s.loSize += weight * math.Abs(a.Range.Lo)
	s.hiSize += weight * math.Abs(a.Range.Hi)
	s.count++
}

// Into sets m to the sum. The weights may be off by as many roundings as weightRoundings.
func (s *Sum) Into(m *Model, weightRoundings int) {
	relative := float64(s.count+weightRoundings) * epsilon
	copy(m.Terms, s.total.Terms)
	m.Constant = s.total.Constant
	m.Error = s.total.Error*(1+relative) + relative*s.size
	r := s.total.Range
	m.settle(Interval{r.Lo - relative*s.loSize - tiny, r.Hi + relative*s.hiSize + tiny}, s.size)
}

package enclosure

import "math"

// Integral bounds the logarithm of the mean of exp(−U) over a cell, from a model of U.
type Integral struct {
	Log Interval
	// Doubt is how far U may be from a linear function on the cell. Where it is small, no well hides there.
	Doubt float64
	// Bent is the variable along which U bends most, or −1 if the model does not explain the doubt.
	Bent int
}

// Integral integrates the model's linear part exactly, and bounds the rest. Its own rounding is not
// counted, since a mass is needed only to within a few percent.
func (m *Model) Integral() Integral {
	byRange := Integral{Log: m.Range.Negate(), Doubt: m.Range.Width() / 2, Bent: -1}
	if m.Flat() {
		return byRange
	}
	logMean, curvature := -m.Constant, 0.0
	bends := make([]float64, m.dim)
	place := m.dim
	for k := range m.dim {
		logMean += logMeanOfExp(m.Terms[k])
		halfSquare := m.Terms[place] / 2 // δ² is within ½ of ½
		logMean -= halfSquare
		bends[k] += math.Abs(halfSquare)
		for j, cross := range m.Terms[place+1 : place+m.dim-k] {
			bends[k] += math.Abs(cross) / 2
			bends[k+1+j] += math.Abs(cross) / 2
		}
		place += m.dim - k
	}
	bent := 0
	for k, bend := range bends {
		curvature += bend
		if bend > bends[bent] {
			bent = k
		}
	}
	if curvature < m.Error {
		bent = -1
	}
	doubt := curvature + m.Error
	byModel := Interval{logMean - doubt, logMean + doubt}
	if !byModel.meets(byRange.Log) { // through rounding
		return byRange
	}
	return Integral{Log: byModel.Intersect(byRange.Log), Doubt: min(doubt, byRange.Doubt), Bent: bent}
}

// nearlyLevel is the slope below which the formulas for a tilted density cancel, and their limits serve.
const nearlyLevel = 1e-3

// logMeanOfExp is the logarithm of the mean of exp(slope·δ) over [−1, 1], which is sinh(slope)/slope.
func logMeanOfExp(slope float64) float64 {
	size := math.Abs(slope)
	if size < nearlyLevel {
		return 0
	}
	return size + math.Log(-math.Expm1(-2*size)/(2*size))
}

// Moments is the mean and the standard deviation of δ_k under exp(−the model's linear part).
func (m *Model) Moments(k int) (mean, deviation float64) {
	if m.Flat() || math.Abs(m.Terms[k]) < nearlyLevel {
		return 0, 1 / math.Sqrt(3)
	}
	slope := m.Terms[k]
	sinh := math.Sinh(slope)
	return 1/slope - 1/math.Tanh(slope), math.Sqrt(1/(slope*slope) - 1/(sinh*sinh))
}

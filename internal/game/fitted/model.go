package fitted

import (
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
)

// frame is the coordinates in which a player's kernel is exp(−|z − c|²/2).
type frame struct{ origin, scales []float64 }

func (f frame) of(points []float64) []float64 {
	scaled := make([]float64, len(points))
	for j, z := range points {
		k := j % len(f.scales)
		scaled[j] = (z - f.origin[k]) * f.scales[k]
	}
	return scaled
}

// Model is mean + Σ w_i·k(x, x_i)·k(y, y_i). It is core.Separable and core.Priced.
type Model struct {
	frames         [2]frame
	centres        [2]kernel.Matrix // in those frames
	weights        []float64
	mean, variance float64 // of the prior
	// Residual is the standard deviation of what it cannot follow in a pair: noise, or a kink.
	Residual float64
}

// Nanoseconds implements core.Priced.
func (m *Model) Nanoseconds() float64 { return float64(len(m.weights)) }

// ScanShare implements scales.Dear. A model has no more wells than a few of its pairs could show.
func (m *Model) ScanShare() float64 { return 1.0 / 8 }

// nearness is the mean, under a strategy, of the kernel between its atoms and each of some points in the player's frame.
func (m *Model) nearness(p core.Player, strategy cloud.Cloud, points []float64) []float64 {
	means, weights := make([]float64, len(points)/strategy.Dim), strategy.Weights
	if weights == nil {
		weights = strategy.Masses()
	}
	kernel.GaussianField(1, kernel.Dense(m.frames[p].of(strategy.Points), strategy.Len(), strategy.Dim), weights, points, means, nil)
	return means
}

// Moments implements core.Separable. They are the weights of the opponent's kernels, and then its constant.
func (m *Model) Moments(p core.Player, strategy cloud.Cloud) []float64 {
	moments, mass := m.nearness(p, strategy, m.centres[p].Data), 1.0
	kernel.Mul.Apply(moments, moments, m.weights)
	if strategy.Weights != nil {
		mass = kernel.Sum(strategy.Weights)
	}
	return append(moments, mass*m.mean)
}

// MomentField implements core.Separable.
func (m *Model) MomentField(p core.Player, moments, points, values, grads []float64) {
	n, scales := len(m.weights), m.frames[p].scales
	kernel.GaussianField(1, m.centres[p], moments[:n], m.frames[p].of(points), values, grads)
	for i := range values {
		values[i] += moments[n]
	}
	for j := range grads {
		grads[j] *= scales[j%len(scales)]
	}
}

// field is a player's, at some points.
func (m *Model) field(p core.Player, opponent, at cloud.Cloud) []float64 {
	values := make([]float64, at.Len())
	m.MomentField(p, m.Moments(p.Opponent(), opponent), at.Points, values, nil)
	return values
}

func onePoint(point []float64) cloud.Cloud { return cloud.Cloud{Dim: len(point), Points: point} }

// Value implements core.Payoff.
func (m *Model) Value(x, y []float64) float64 { return m.field(core.X, onePoint(y), onePoint(x))[0] }

// Gradient implements core.Payoff.
func (m *Model) Gradient(x, y, gradX, gradY []float64) {
	m.MomentField(core.X, m.Moments(core.Y, onePoint(y)), x, nil, gradX)
	m.MomentField(core.Y, m.Moments(core.X, onePoint(x)), y, nil, gradY)
}

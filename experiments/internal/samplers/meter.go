package samplers

import (
	"math/rand/v2"
	"sync/atomic"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/targets"
)

// meter counts every evaluation of a target as one gradient, whoever asks for it: a sampler, its adaptation,
// reweighting or the outer loop. A minibatch counts as its share of the data.
type meter struct {
	sampler.Energy
	dim    int
	shares atomic.Int64 // in units of 1/wholeGradient, so that the sum does not depend on its order
}

// wholeGradient is fine enough for a minibatch of one datum among thousands.
const wholeGradient = 1 << 16

func (m *meter) gradients() float64 { return float64(m.shares.Load()) / wholeGradient }

// move charges each chain a little for a move, so that a run ends even if its sampler evaluates nothing.
func (m *meter) move(chains int) { m.shares.Add(int64(chains) * wholeGradient / 64) }

// energy is the target's, counted.
func (m *meter) energy() sampler.Energy {
	whole := counted{m.Energy, m, wholeGradient}
	if data, ok := m.Energy.(targets.Data); ok {
		return countedData{whole, data}
	}
	return whole
}

type counted struct {
	energy sampler.Energy
	meter  *meter
	price  int
}

func (c counted) Eval(points, values, grads []float64) {
	c.meter.shares.Add(int64(len(points) / c.meter.dim * c.price))
	c.energy.Eval(points, values, grads)
}

type countedData struct {
	counted
	data targets.Data
}

// Batch implements planted.Batcher.
func (c countedData) Batch(size int, rng *rand.Rand) sampler.Energy {
	return counted{c.data.Batch(size, rng), c.meter, wholeGradient * size / c.data.Len()}
}

// SampleGradient implements sampler.Minibatched.
func (c countedData) SampleGradient(points, grads []float64, batch int, seed uint64) {
	c.Batch(batch, kernel.Key(seed).Rand()).Eval(points, nil, grads)
}

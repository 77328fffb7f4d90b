package remote

import (
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
)

// clientSampler moves chains by the client's function. Its step adapts as MALA's does, and a study tunes a factor on that.
type clientSampler struct {
	sampler.MALA
	client *Client
	name   string
}

// WholeArrays asks for as few blocks as can be, since each call crosses to another process.
func (clientSampler) WholeArrays() {}

// Move implements sampler.Sampler. If the client fails, the chains are lost, which ends the run.
func (s clientSampler) Move(c *sampler.Chains, step float64, gradients int) (acceptance float64) {
	moved, err := s.moved(c, step, gradients)
	if err != nil {
		kernel.Fill(c.Points, math.NaN())
		return 0
	}
	for i := range c.Len() {
		from, to := i*c.Dim(), (i+1)*c.Dim()
		if !slices.Equal(c.Points[from:to], moved[from:to]) {
			acceptance += 1 / float64(c.Len())
		}
	}
	copy(c.Points, moved)
	if kernel.FirstNonFinite(moved) < 0 {
		c.Reflect(c.Points)
	}
	return acceptance
}

func (s clientSampler) moved(c *sampler.Chains, step float64, gradients int) ([]float64, error) {
	const seeds = 1 << 52
	uniform := []float64{0}
	c.Uniform(uniform)
	first := opening{Entrant: s.name, Seed: uint64(uniform[0] * seeds), Clouds: []Shape{{c.Len(), c.Dim(), false}}, Step: step, Steps: gradients}
	v, err := s.client.converse(first, c.Points)
	defer v.close()
	for err == nil {
		isPoints := len(v.clouds) == 1 && v.clouds[0].Dim == c.Dim()
		switch {
		case isPoints && v.call.Call == endCall && v.clouds[0].Len() == c.Len():
			return v.clouds[0].Points, nil
		case !isPoints || v.call.Call != energyCall:
			err = fmt.Errorf("the sampler %s must call for energies in %d coordinates, and end with its %d chains", s.name, c.Dim(), c.Len())
			v.fail(err)
		case s.client.working.Err() != nil:
			return c.Points, nil
		default:
			err = v.resume(0, energies(c, v.clouds[0].Points)...)
		}
	}
	return nil, err
}

// energies is U and ∇U. A proposal that is not finite has an infinite energy, so that a sampler can reject it.
func energies(c *sampler.Chains, points []float64) [][]float64 {
	var lost []int
	for i, z := range points {
		if !(math.Abs(z) < runaway) {
			points[i], lost = c.Points[i%c.Dim()], append(lost, i/c.Dim())
		}
	}
	values, grads := make([]float64, len(points)/c.Dim()), make([]float64, len(points))
	c.Eval(points, values, grads)
	for _, i := range lost {
		values[i] = math.Inf(1)
		kernel.Fill(grads[i*c.Dim():][:c.Dim()], math.NaN())
	}
	return [][]float64{values, grads}
}

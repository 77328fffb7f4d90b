package cloud

import (
	"math"
	"math/rand/v2"

	"github.com/papal-go/papal/internal/kernel"
)

// Prior is N(0, Variance·I) restricted to a domain. An infinite Variance, which
// needs a bounded domain, makes it uniform.
type Prior struct {
	Domain   Domain
	Variance float64 // λ2/(2λ1)
}

// Scale is the prior's extent along a coordinate: its standard deviation, or the
// domain's width where that is less.
func (p Prior) Scale(coordinate int) float64 {
	return min(math.Sqrt(p.Variance), p.Domain.Range(coordinate).Width())
}

// Eval sets values to |z|²/(2·Variance) and grads to its gradient. Either may be nil.
func (p Prior) Eval(points, values, grads []float64) {
	kernel.RowDots(values, points, points)
	kernel.Scale(values, 1/(2*p.Variance))
	if grads != nil {
		kernel.Axpby(grads, 1/p.Variance, points, 0, points)
	}
}

// Sample is n independent draws.
func (p Prior) Sample(n int, seed uint64) Cloud {
	c := Cloud{Dim: p.Domain.dim, Points: make([]float64, n*p.Domain.dim)}
	p.Draw(c.Points, seed)
	return c
}

// Draw fills points with independent draws.
func (p Prior) Draw(points []float64, seed uint64) {
	key, sigma := kernel.Key(seed), math.Sqrt(p.Variance)
	switch {
	case !p.Domain.Bounded():
		clear(points)
		kernel.Langevin(points, points, 0, sigma, key)
	case math.IsInf(sigma, 1):
		for i := range points {
			r := p.Domain.ranges[i%p.Domain.dim]
			points[i] = r.Lo + r.Width()*key.Uniform(i)
		}
	default:
		rng := key.Rand()
		for i := range points {
			r := p.Domain.ranges[i%p.Domain.dim]
			points[i] = sigma * truncatedNormal(r.Lo/sigma, r.Hi/sigma, rng)
		}
	}
	p.Domain.Project(points) // rounding may overshoot a wall
}

// truncatedNormal draws from N(0, 1) on [lo, hi] by rejection, with a proposal
// that is accepted often wherever the interval lies.
func truncatedNormal(lo, hi float64, rng *rand.Rand) float64 {
	if hi <= 0 && lo < 0 {
		return -truncatedNormal(-hi, -lo, rng)
	}
	peak := max(lo, 0)
	for {
		var z, logAccept float64
		switch {
		case (hi-lo)*max(1, peak) < 2:
			z = lo + (hi-lo)*rng.Float64()
			logAccept = (peak - z) * (peak + z) / 2
		case lo < 0.5:
			z = rng.NormFloat64()
		default:
			z = lo + rng.ExpFloat64()/lo
			logAccept = -(z - lo) * (z - lo) / 2
		}
		if z >= lo && z <= hi && -rng.ExpFloat64() < logAccept {
			return z
		}
	}
}

package metrics

import (
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/montecarlo"
	"github.com/papal-go/papal/internal/base/parallel"
)

// steinSample is particles with the slopes of their energy U, from which Stein's identities are taken.
type steinSample struct {
	domain              cloud.Domain
	particles           cloud.Cloud
	grads, mean, masses []float64
}

func newSteinSample(energy sampler.Energy, prior cloud.Prior, points cloud.Cloud, workers int) steinSample {
	// The identities are taken in the domain's chart, which is flat.
	chart := prior.Chart()
	domain := chart.Space()
	particles := cloud.Cloud{Dim: domain.Dim(), Weights: points.Weights}
	particles.Points = chart.Enter(make([]float64, points.Len()*domain.Dim()), slices.Clone(points.Points), 1)
	grads, mean := make([]float64, len(particles.Points)), particles.Mean()
	pointGrads := grads
	if points.Dim != particles.Dim {
		pointGrads = make([]float64, len(points.Points))
	}
	parallel.Blocks(workers, points.Len(), parallel.BlockSizeFor(energy, parallel.BlockSize(points.Dim)), func(_, lo, hi int) {
		energy.Eval(points.Points[lo*points.Dim:hi*points.Dim], nil, pointGrads[lo*points.Dim:hi*points.Dim])
	})
	chart.PullBack(particles.Points, nil, grads, pointGrads)
	return steinSample{domain, particles, grads, mean, particles.Masses()}
}

func (s steinSample) offset(i, k int) float64 { return s.particles.Point(i)[k] - s.mean[k] }

// wall is a factor that vanishes where a particle's coordinate meets a wall, and its slope.
func (s steinSample) wall(i, k int) (factor, slope float64) {
	r := s.domain.Chord(s.particles.Point(i), k)
	if !(r.Width() > 0) || math.IsInf(r.Width(), 1) {
		return 1, 0
	}
	u := (s.particles.Point(i)[k] - r.Lo) / r.Width()
	return u * (1 - u), (1 - 2*u) / r.Width()
}

// residuals are E[g·∇U − div g], which is 0 under exp(−U), relative to E|div g|. On R^d,
// g is z minus its mean, and the identity is E[(z − z̄)·∇U] = d. In a domain, g is
// that times the factor of the walls. It is taken for each coordinate, and then for their sum.
func (s steinSample) residuals() (residuals []Estimate) {
	relative := func(terms []float64, size float64) Estimate {
		residual, standardError := montecarlo.Mean(terms, s.masses)
		return Estimate{Value: residual / size, Error: standardError / size, Method: MonteCarlo}
	}
	terms, totals, totalSize := make([]float64, len(s.masses)), make([]float64, len(s.masses)), 0.0
	for k := range s.particles.Dim {
		size := 0.0
		for i := range terms {
			factor, slope := s.wall(i, k)
			divergence := factor + slope*s.offset(i, k)
			terms[i] = factor*s.offset(i, k)*s.grads[i*s.particles.Dim+k] - divergence
			size += s.masses[i] * math.Abs(divergence)
		}
		residuals = append(residuals, relative(terms, size))
		kernel.Axpy(totals, 1, terms)
		totalSize += size
	}
	return append(residuals, relative(totals, totalSize))
}

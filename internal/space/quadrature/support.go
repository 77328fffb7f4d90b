package quadrature

import (
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// negligible is how far above its least an energy can be before its mass is ignored.
const negligible = 25

// Support finds a box that holds the mass of exp(−energy): it grows while mass
// reaches an edge that is not the domain's, and then shrinks to fit.
func Support(energy sampler.Energy, prior cloud.Prior, workers int) ([]cloud.Range, error) {
	const reach = 12 // in the prior's scale, on R^d
	ranges := make([]cloud.Range, prior.Domain.Dim())
	for k := range ranges {
		ranges[k] = prior.Domain.Range(k)
		if math.IsInf(ranges[k].Width(), 1) {
			ranges[k] = cloud.Range{Lo: -reach * prior.Scale(k), Hi: reach * prior.Scale(k)}
		}
	}
	if SmoothDim(prior.Domain) == 0 {
		return ranges, nil
	}
	ranges, _, err := supportFrom(ranges, energy, prior, workers)
	return ranges, err
}

// SupportNear is Support that also looks where some particles are, which may be a far or a
// narrow well. There may be none.
func SupportNear(energy sampler.Energy, prior cloud.Prior, particles cloud.Cloud, workers int) ([]cloud.Range, error) {
	broad, err := Support(energy, prior, workers)
	if err != nil || particles.Len() == 0 {
		return broad, err
	}
	hull, covered := make([]cloud.Range, particles.Dim), true
	for k := range hull {
		hull[k].Lo, hull[k].Hi = kernel.Bounds(particles.Marginal(k).Points)
		if prior.Domain.Whole(k) {
			hull[k] = broad[k]
		}
		covered = covered && hull[k].Lo >= broad[k].Lo && hull[k].Hi <= broad[k].Hi
	}
	if covered || slices.ContainsFunc(hull, func(r cloud.Range) bool { return r.Width() == 0 }) {
		return broad, nil
	}
	near, nearLeast, err := supportFrom(hull, energy, prior, workers)
	if err != nil {
		return nil, err
	}
	broad, broadLeast, err := supportFrom(broad, energy, prior, workers)
	if err != nil || nearLeast < broadLeast-negligible {
		return near, err
	}
	return Union(near, broad), nil
}

// supportFrom also returns the least energy that it met.
func supportFrom(
	ranges []cloud.Range,
	energy sampler.Energy,
	prior cloud.Prior,
	workers int,
) ([]cloud.Range, float64, error) {
	// Strides double, so these rounds reach 10^12 times the first box.
	const maxRounds = 40
	dim := prior.Domain.Dim()
	side := [...]int{1: 513, 2: 65}[SmoothDim(prior.Domain)] // half as fine as the grids that measure a gap
	// Each step toward a far well is twice the last, though the box shrinks behind it.
	strides := make([]float64, dim)
	for range maxRounds {
		nodes := over(prior.Domain, ranges, side, Trapezoid).Nodes
		values := Evaluate(energy, nodes, workers)
		if len(values) == 0 || kernel.FirstNonFinite(values) >= 0 {
			break
		}
		least, settled := slices.Min(values), true
		for k, old := range ranges {
			if prior.Domain.Whole(k) {
				continue
			}
			held := cloud.Range{Lo: old.Hi, Hi: old.Lo}
			cell := old.Width() / float64(side-1)
			for i, v := range values {
				if v < least+negligible {
					held = cloud.Range{Lo: min(held.Lo, nodes.Point(i)[k]), Hi: max(held.Hi, nodes.Point(i)[k])}
				}
			}
			margin := cloud.Range{Lo: 2 * cell, Hi: 2 * cell}
			walls := prior.Domain.Range(k)
			stride := max(old.Width()/2, 2*strides[k])
			strides[k] = 0
			if held.Lo < old.Lo+cell/2 && old.Lo > walls.Lo {
				margin.Lo, strides[k] = stride, stride
			}
			if held.Hi > old.Hi-cell/2 && old.Hi < walls.Hi {
				margin.Hi, strides[k] = stride, stride
			}
			ranges[k] = cloud.Range{Lo: max(held.Lo-margin.Lo, walls.Lo), Hi: min(held.Hi+margin.Hi, walls.Hi)}
			settled = settled && ranges[k].Width() > old.Width()/3 && ranges[k].Lo >= old.Lo-3*cell &&
				ranges[k].Hi <= old.Hi+3*cell
		}
		if settled {
			return ranges, least, nil
		}
	}
	return nil, 0, fmt.Errorf("%w: a best response has no finite mass, so the game runs off to infinity",
		check.ErrDiverged)
}

// Union is the least box that holds two.
func Union(a, b []cloud.Range) []cloud.Range {
	both := make([]cloud.Range, len(a))
	for k := range both {
		both[k] = cloud.Range{Lo: min(a[k].Lo, b[k].Lo), Hi: max(a[k].Hi, b[k].Hi)}
	}
	return both
}

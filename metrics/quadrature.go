package metrics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/parallel"
)

// quadratureSides are the nodes on each axis of ever finer grids, by dimension. The second is the standard one, and
// the first checks it. Their numbers of intervals share no factor, so no periodic payoff looks constant on two of them.
var quadratureSides = [...][]int{1: {510, 1025, 4094, 16382}, 2: {62, 129, 252}}

var quadratureSide = [...]int{1: quadratureSides[1][1], 2: quadratureSides[2][1]}

// matchingSide is the grid for dim variables that goes with one of the given side for larger variables.
func matchingSide(dim, larger, side int) int {
	return quadratureSides[dim][slices.Index(quadratureSides[larger], side)]
}

// negligible is how far above its least an energy can be before its mass is ignored.
const negligible = 25

var errEnergy = errors.New("an energy is not finite on the grid")

func evaluate(energy sampler.Energy, at cloud.Cloud, workers int) []float64 {
	values := make([]float64, at.Len())
	parallel.Blocks(workers, at.Len(), 256,
		func(_, lo, hi int) { energy.Eval(at.Points[lo*at.Dim:hi*at.Dim], values[lo:hi], nil) })
	return values
}

// trapezoid is the grid on a box, with the logarithm of each node's weight in the rule.
func trapezoid(ranges []cloud.Range, side int) (nodes cloud.Cloud, logWeights []float64) {
	nodes = cloud.Box(ranges...).Grid(side)
	logWeights = make([]float64, nodes.Len())
	for i := range logWeights {
		for stride := 1; stride < len(logWeights); stride *= side {
			if at := i / stride % side; at == 0 || at == side-1 {
				logWeights[i] -= math.Ln2
			}
		}
	}
	return nodes, logWeights
}

// gibbs is the masses of exp(−energy) on a grid, and the logarithm of their total.
func gibbs(energies, logWeights []float64) (masses []float64, logTotal float64) {
	masses = make([]float64, len(energies))
	kernel.Sub.Apply(masses, logWeights, energies)
	return masses, kernel.Softmax(masses)
}

// gridKL is KL(exp(−u)‖exp(−v)), both normalised on the grid.
func gridKL(u, v, logWeights []float64) (kl float64) {
	p, logU := gibbs(u, logWeights)
	q, logV := gibbs(v, logWeights)
	for i := range p {
		// p·log(p/q) − p + q, which does not cancel when they are close.
		if d := u[i] + logU - v[i] - logV; d < 1 {
			kl += p[i] * (math.Expm1(d) - d)
		} else {
			kl += q[i] - p[i]*(1+d)
		}
	}
	return kl
}

// support finds a box that holds the mass of exp(−energy): it grows while mass
// reaches an edge that is not the domain's, and then shrinks to fit.
func support(energy sampler.Energy, prior cloud.Prior, workers int) ([]cloud.Range, error) {
	const reach = 12 // in the prior's scale, on R^d
	ranges := prior.Domain.Ranges()
	if ranges == nil {
		ranges = cloud.Repeat(-reach*prior.Scale(0), reach*prior.Scale(0), prior.Domain.Dim())
	}
	ranges, _, err := supportFrom(ranges, energy, prior, workers)
	return ranges, err
}

// supportNear is support that also looks where some particles are, which may be a far or a
// narrow well. There may be none.
func supportNear(energy sampler.Energy, prior cloud.Prior, particles cloud.Cloud, workers int) ([]cloud.Range, error) {
	broad, err := support(energy, prior, workers)
	if err != nil || particles.Len() == 0 {
		return broad, err
	}
	hull, covered := make([]cloud.Range, particles.Dim), true
	for k := range hull {
		hull[k].Lo, hull[k].Hi = kernel.Bounds(particles.Marginal(k).Points)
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
	return union(near, broad), nil
}

func hasQuadrature(domain cloud.Domain) bool { return domain.Dim() <= 2 && !domain.Constrained() }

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
	side := quadratureSide[dim]/2 + 1
	// Each step toward a far well is twice the last, though the box shrinks behind it.
	strides := make([]float64, dim)
	for range maxRounds {
		nodes, _ := trapezoid(ranges, side)
		values := evaluate(energy, nodes, workers)
		if len(values) == 0 || kernel.FirstNonFinite(values) >= 0 {
			break
		}
		least, settled := slices.Min(values), true
		for k, old := range ranges {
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
		core.ErrDiverged)
}

func union(a, b []cloud.Range) []cloud.Range {
	both := make([]cloud.Range, len(a))
	for k := range both {
		both[k] = cloud.Range{Lo: min(a[k].Lo, b[k].Lo), Hi: max(a[k].Hi, b[k].Hi)}
	}
	return both
}

func checkQuadrature(prior cloud.Prior, energies ...sampler.Energy) error {
	if err := prior.Domain.Validate(); err != nil {
		return err
	}
	if !hasQuadrature(prior.Domain) {
		return fmt.Errorf("%w: quadrature takes one or two variables on R^d, a box or a torus", core.ErrNotApplicable)
	}
	if slices.Contains(energies, nil) {
		return errors.New("an energy is nil")
	}
	return nil
}

// Density is exp(−energy), normalised, as a weighted grid. The prior gives the domain
// and the scale to look on. It takes one or two variables.
func (m Meter) Density(ctx context.Context, energy sampler.Energy, prior cloud.Prior) (cloud.Cloud, error) {
	return m.densityNear(ctx, energy, prior, cloud.Cloud{})
}

func (m Meter) densityNear(
	ctx context.Context,
	energy sampler.Energy,
	prior cloud.Prior,
	particles cloud.Cloud,
) (cloud.Cloud, error) {
	if err := checkQuadrature(prior, energy); err != nil {
		return cloud.Cloud{}, err
	}
	energy = interruptible{energy, ctx}
	ranges, err := supportNear(energy, prior, particles, m.Workers)
	if err != nil {
		return cloud.Cloud{}, cmp.Or(ctx.Err(), err)
	}
	return densityOn(energy, ranges, quadratureSide[len(ranges)], m.Workers), ctx.Err()
}

func densityOn(energy sampler.Energy, ranges []cloud.Range, side, workers int) cloud.Cloud {
	nodes, logWeights := trapezoid(ranges, side)
	nodes.Weights, _ = gibbs(evaluate(energy, nodes, workers), logWeights)
	return nodes.Above(1e-10 / float64(nodes.Len()))
}

// DensityKL is KL(exp(−p)‖exp(−q)), both normalised, with one or two variables.
func (m Meter) DensityKL(ctx context.Context, p, q sampler.Energy, prior cloud.Prior) (Estimate, error) {
	if err := checkQuadrature(prior, p, q); err != nil {
		return Estimate{}, err
	}
	p, q = interruptible{p, ctx}, interruptible{q, ctx}
	ofP, errP := support(p, prior, m.Workers)
	ofQ, errQ := support(q, prior, m.Workers)
	if err := cmp.Or(ctx.Err(), errP, errQ); err != nil {
		return Estimate{}, err
	}
	kl, err := refined(len(ofP), settledKL, func(side int) float64 { return klOn(p, q, union(ofP, ofQ), side, m.Workers) })
	return kl, cmp.Or(ctx.Err(), err)
}

func klOn(p, q sampler.Energy, ranges []cloud.Range, side, workers int) float64 {
	nodes, logWeights := trapezoid(ranges, side)
	return gridKL(evaluate(p, nodes, workers), evaluate(q, nodes, workers), logWeights)
}

// settledAt is the change between two grids at which an integral is not refined further.
type settledAt struct{ absolute, relative float64 }

// settledNats is a tenth of the least tolerance that a gap has by default.
const settledNats = 0.01

var settledKL = settledAt{absolute: settledNats, relative: 0.02}

// refined takes an integral on the standard grid, or on finer ones until it settles. Its error is the
// change from the grid before.
func refined(dim int, settled settledAt, integral func(side int) float64) (Estimate, error) {
	sides := quadratureSides[dim]
	estimate := Estimate{Value: integral(sides[0]), Method: Quadrature}
	for _, side := range sides[1:] {
		finer := integral(side)
		estimate.Value, estimate.Error = finer, math.Abs(finer-estimate.Value)
		if math.IsNaN(estimate.Error) {
			return Estimate{}, errEnergy
		}
		if estimate.Error <= settled.absolute+settled.relative*math.Abs(finer) {
			break
		}
	}
	return estimate, nil
}

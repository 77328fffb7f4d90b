package targets

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/papal-go/papal/internal/base/kernel"
)

// banana has pairs with z_1 ~ N(0, 100) and z_2 ~ N(0.03·(z_1² − 100), 1). An odd last variable is like z_1.
func banana(dim int) Target {
	const variance, bend = 100, 0.03
	t := normal(dim)
	t.First = centred(variance)
	t.MeanSquare = float64(dim-dim/2)*variance + float64(dim/2)*(1+2*bend*bend*variance*variance)
	t.Energy = pointwise{dim, func(z, grad []float64) (value float64) {
		for k := 0; k < dim; k += 2 {
			value += z[k] * z[k] / (2 * variance)
			grad[k] = z[k] / variance
			if k+1 < dim {
				across := z[k+1] - bend*(z[k]*z[k]-variance)
				value += across * across / 2
				grad[k] -= 2 * bend * z[k] * across
				grad[k+1] = across
			}
		}
		return value
	}}
	t.fromNormals = func(points []float64, _ kernel.Key) {
		for z := range slices.Chunk(points, dim) {
			for k := 0; k < dim; k += 2 {
				z[k] *= math.Sqrt(variance)
				if k+1 < dim {
					z[k+1] += bend * (z[k]*z[k] - variance)
				}
			}
		}
	}
	return t
}

// funnel has z_1 ~ N(0, 1.5²), and the others N(0, exp z_1).
func funnel(dim int) Target {
	const variance = 1.5 * 1.5
	const narrowest = -300 // keeps the energy finite wherever a rejected proposal lands
	others := float64(dim - 1)
	t := normal(dim)
	t.First = centred(variance)
	t.MeanSquare = variance + others*math.Exp(variance/2)
	t.Energy = pointwise{dim, func(z, grad []float64) float64 {
		precision := math.Exp(-max(z[0], narrowest))
		squares := precision * kernel.Dot(z[1:], z[1:])
		kernel.Axpby(grad, precision, z, 0, z)
		grad[0] = z[0]/variance + (others-squares)/2
		return z[0]*z[0]/(2*variance) + (others*z[0]+squares)/2
	}}
	t.fromNormals = func(points []float64, _ kernel.Key) {
		for z := range slices.Chunk(points, dim) {
			z[0] *= math.Sqrt(variance)
			kernel.Scale(z[1:], math.Exp(z[0]/2))
		}
	}
	return t
}

// twoWells is a mixture of standard Gaussians at ±m, where m lies along the first two variables. The barrier
// between them is about 5 nats high, so chains do cross it, but seldom.
func twoWells(dim int) Target {
	const distance, heavy = 3.2, 0.7 // |m|, and the weight of the well at m
	spanned := min(dim, 2)
	each := distance / math.Sqrt(float64(spanned))
	// tilt is U − |z|²/2, and its slope, as functions of the position along m.
	tilt := func(along float64) (value, slope float64) {
		logOdds := 2*distance*along + math.Log(heavy/(1-heavy))
		odds := math.Exp(-math.Abs(logOdds))
		return -math.Abs(logOdds)/2 - math.Log1p(odds), -distance * math.Copysign((1-odds)/(1+odds), logOdds)
	}
	t := normal(dim)
	t.First = []Gaussian{{heavy, each, 1}, {1 - heavy, -each, 1}}
	t.MeanSquare += distance * distance
	t.MeanEnergy = t.MeanSquare/2 + quad.Fixed(func(along float64) float64 {
		value, _ := tilt(along)
		return value * (heavy*distuv.UnitNormal.Prob(along-distance) + (1-heavy)*distuv.UnitNormal.Prob(along+distance))
	}, -4*distance, 4*distance, 600, nil, 0)
	t.Energy = pointwise{dim, func(z, grad []float64) float64 {
		value, slope := tilt(kernel.Sum(z[:spanned]) * each / distance)
		copy(grad, z)
		floats.AddConst(slope*each/distance, grad[:spanned])
		return kernel.Dot(z, z)/2 + value
	}}
	t.fromNormals = func(points []float64, key kernel.Key) {
		for i := range len(points) / dim {
			floats.AddConst(math.Copysign(each, heavy-key.Uniform(i)), points[i*dim:][:spanned])
		}
	}
	return t
}

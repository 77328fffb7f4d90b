package metrics_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"github.com/papal-go/papal/metrics"
)

func affine(c cloud.Cloud, scale, shift float64) cloud.Cloud {
	c = c.Clone()
	for i, v := range c.Points {
		c.Points[i] = scale*v + shift
	}
	return c
}

// onALine lays a cloud along the direction (0.6, 0.8) of the plane.
func onALine(c cloud.Cloud) cloud.Cloud {
	plane := cloud.Cloud{Dim: 2, Weights: c.Weights}
	for _, v := range c.Points {
		plane.Points = append(plane.Points, 0.6*v, 0.8*v)
	}
	return plane
}

func TestW2(t *testing.T) {
	w2 := func(a, b cloud.Cloud) float64 { return testkit.Must(metrics.W2(t.Context(), a, b)).Value }
	few, many := testkit.Gaussian(5, 1, 1), testkit.Gaussian(960, 1, 2)
	testkit.Near(t, "5 against 960 points, by simplex and by sorting", w2(onALine(few), onALine(many)), w2(few, many),
		1e-12)

	a, b := testkit.Gaussian(60, 3, 1), testkit.Gaussian(45, 3, 2)
	testkit.Near(t, "a shift", w2(a, affine(a, 1, 2)), 2*math.Sqrt(3), 1e-12)
	testkit.Near(t, "a cloud against itself", w2(a, a), 0, 0)
	for _, scale := range []float64{1e-6, 1e12, 1e200} {
		testkit.Near(t, "scaled", w2(affine(a, scale, 0), affine(b, scale, 0))/scale, w2(a, b), 1e-12)
	}
	padded := cloud.Cloud{Dim: 3, Points: append(slices.Clone(a.Points), 1e9, 0, 0), Weights: append(a.Masses(), 0)}
	testkit.Near(t, "with a weightless point", w2(padded, b), w2(a, b), 1e-12)
	_, err := metrics.W2(t.Context(), a, few)
	testkit.Refused(t, err, "different dimensions")
}

func TestGaussianClosedForms(t *testing.T) {
	p := metrics.Gaussian{Mean: []float64{3}, Covariance: mat.NewSymDense(1, []float64{25})}
	q := metrics.Gaussian{Mean: []float64{0}, Covariance: mat.NewSymDense(1, []float64{1})}
	testkit.Near(t, "W2", testkit.Must(metrics.GaussianW2(p, q)).Value, 5, 1e-12)
	want := (25+9-1)/2.0 - math.Log(5)
	testkit.Near(t, "KL", testkit.Must(metrics.GaussianKL(p, q)).Value, want, 1e-12)
	wide := cloud.Prior{Domain: cloud.Real(2), Variance: 4}
	unit := cloud.Prior{Domain: cloud.Real(2), Variance: 1}
	testkit.Near(t, "KL by quadrature", testkit.Must(metrics.DensityKL(wide, unit, unit, 0)).Value, 3-math.Log(4), 1e-7)
}

func TestKolmogorov(t *testing.T) {
	a := cloud.Cloud{Dim: 2, Points: []float64{0, 0, 1, 1}}
	b := cloud.Cloud{Dim: 2, Points: []float64{0, 0, 1, 0}, Weights: []float64{0.4, 0.6}}
	testkit.Near(t, "the distance", testkit.Must(metrics.Kolmogorov(a, b)), 0.5, 1e-15)
}

func TestNeighbourKL(t *testing.T) {
	const n = 3000
	p := affine(testkit.Gaussian(n, 2, 1), 0.4, 0.2)
	q := testkit.Gaussian(n, 2, 2)
	kl := testkit.Must(metrics.NeighbourKL(p, q))
	testkit.Within(t, "KL", kl.Value, 0.16+0.04-1-math.Log(0.16), kl.Error)
	repeated := cloud.Cloud{Dim: 2, Points: slices.Repeat(p.Points, 7)}
	testkit.Near(t, "KL with every point repeated", testkit.Must(metrics.NeighbourKL(repeated, q)).Value, kl.Value,
		1e-9)
	if _, err := metrics.NeighbourKL(cloud.Cloud{Dim: 2, Points: make([]float64, 100)}, q); !errors.Is(err, metrics.ErrTooFewPoints) {
		t.Errorf("one repeated point gave the error %v", err)
	}
}

// Two atoms at ±c along one axis, in any dimension, have a one-dimensional integral as their KL.
func TestMixtureKLFromTinyToHuge(t *testing.T) {
	for _, c := range []float64{0.014, 0.1, 1, 4, 141} {
		want := 2 * quad.Fixed(func(u float64) float64 {
			logRatio := c*u + math.Log1p(math.Expm1(-2*c*u)/2) - c*c/2
			return logRatio * math.Exp(logRatio-u*u/2) / math.Sqrt(2*math.Pi)
		}, max(0, c-12), c+12, 400, nil, 0)
		for _, dim := range []int{1, 50} {
			means := cloud.Cloud{Dim: dim, Points: make([]float64, 2*dim)}
			means.Points[0], means.Points[dim] = c, -c
			kl, ofMean, err := metrics.MixtureKL(means, make([]float64, dim), seed.Of(1))
			if err != nil || ofMean != 0 {
				t.Fatal(ofMean, err)
			}
			// The error comes from as few as 8 batches. Student's t with 7 degrees of freedom
			// passes 8.5 as seldom as a Gaussian passes 4.
			testkit.Near(t, "KL", kl.Value, want, 8.5*kl.Error+1e-6*want)
			testkit.AtMost(t, "the relative error", kl.Error/want, 0.02)
		}
	}
	kl, _, _ := metrics.MixtureKL(cloud.Cloud{Dim: 2, Points: []float64{1, 1, 1, 1}}, []float64{4, 5}, 1)
	testkit.Near(t, "KL of one Gaussian", kl.Value, 12.5, 1e-12)
}

// Clusters 1e9 apart are separate problems, each with costs 18 orders below the largest.
func TestW2IsExactBesideFarPoints(t *testing.T) {
	for _, dim := range []int{1, 2, 5} {
		a, b := testkit.Gaussian(60, dim, 1), testkit.Gaussian(40, dim, 2)
		near := testkit.Must(metrics.W2(t.Context(), a, b)).Value
		withFar := func(c cloud.Cloud, scale float64) cloud.Cloud {
			c = c.Clone()
			c.Weights = append(slices.Repeat([]float64{scale * 0.9 / float64(c.Len())}, c.Len()), scale*0.1)
			c.Points = append(c.Points, slices.Repeat([]float64{1e9}, dim)...)
			return c
		}
		got := testkit.Must(metrics.W2(t.Context(), withFar(a, 1), withFar(b, 7)))
		testkit.Near(t, "W2", got.Value, math.Sqrt(0.9)*near, 1e-9)
	}
	a := cloud.Cloud{Dim: 2, Points: []float64{0, 0, 1, 0, 0, 1e9}}
	b := cloud.Cloud{Dim: 2, Points: []float64{0, 1e9, 1, 0, 0, 0}}
	testkit.Near(t, "W2 of a permutation", testkit.Must(metrics.W2(t.Context(), a, b)).Value, 0, 0)
}

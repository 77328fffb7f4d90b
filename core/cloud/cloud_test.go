package cloud_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/resample"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

func init() { seed.Properties() }

func anyCloud(t *rapid.T) cloud.Cloud {
	n := rapid.IntRange(1, 40).Draw(t, "n")
	dim := rapid.IntRange(1, 4).Draw(t, "dim")
	c := cloud.Cloud{
		Dim:     dim,
		Points:  rapid.SliceOfN(rapid.Float64Range(-9, 9), n*dim, n*dim).Draw(t, "points"),
		Weights: rapid.SliceOfN(rapid.Float64Range(0, 1), n, n).Draw(t, "weights"),
	}
	c.Weights[0] += 0.1
	return testkit.Must(c.Normalised())
}

func TestResamplingGivesEachPointItsShare(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, n := anyCloud(t), rapid.IntRange(1, 100).Draw(t, "draws")
		counts := make([]float64, c.Len())
		for _, i := range c.Resample(n, rapid.Uint64().Draw(t, "seed")) {
			counts[i]++
		}
		for i, count := range counts {
			if due := c.Weight(i) * float64(n); math.Abs(count-due) > 1+1e-9 || due == 0 && count > 0 {
				t.Fatalf("point %d was drawn %v times, and is due %v", i, count, due)
			}
		}
	})
}

func TestClusteringKeepsTheMean(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := anyCloud(t)
		for k, got := range c.Cluster(cloud.Real(c.Dim), rapid.Float64Range(0, 1).Draw(t, "radius")).Mean() {
			if math.Abs(got-c.Mean()[k]) > 1e-9 {
				t.Fatalf("the mean moved from %v to %v", c.Mean()[k], got)
			}
		}
	})
}

func TestPointsAreBroughtIntoTheDomain(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lo := rapid.Float64Range(-100, 100).Draw(t, "lo")
		r := cloud.Range{Lo: lo, Hi: lo + rapid.Float64Range(1e-3, 100).Draw(t, "width")}
		for _, domain := range []cloud.Domain{cloud.Box(r), cloud.Torus(r)} {
			for _, bring := range []func([]float64){domain.Project, domain.Reflect} {
				point := []float64{rapid.Float64Range(-1e6, 1e6).Draw(t, "z")}
				bring(point)
				if !domain.Contains(point) {
					t.Fatalf("%v is outside %v", point, domain)
				}
			}
		}
	})
}

func TestThinningIsUnbiased(t *testing.T) {
	const trials = 4000
	c := testkit.Gaussian(50, 2, 1)
	c.Weights = make([]float64, 50)
	for i := range c.Weights {
		c.Weights[i] = math.Exp(c.Point(i)[0])
	}
	c = testkit.Must(c.Normalised())
	means := cloud.Cloud{Dim: 2}
	for trial := range uint64(trials) {
		thinned := c.Thin(7, seed.Of(trial))
		testkit.AtMost(t, "the atoms", float64(thinned.Len()), 7)
		means.Points = append(means.Points, thinned.Mean()...)
	}
	for k, want := range c.Mean() {
		mean, variance := testkit.Moments(means, k)
		testkit.Within(t, "the mean", mean, want, math.Sqrt(variance/trials))
	}
}

func TestClusterWrapsRoundATorus(t *testing.T) {
	got := cloud.Cloud{Dim: 1, Points: []float64{0.99, 0.03}}.Cluster(cloud.Torus(cloud.Range{Hi: 1}), 0.1)
	if got.Len() != 1 || math.Abs(got.Points[0]-0.01) > 1e-12 {
		t.Errorf("the clusters are %v", got)
	}
}

func TestTruncatedPrior(t *testing.T) {
	const n = 20_000
	for _, r := range []cloud.Range{{Lo: -1, Hi: 2}, {Lo: 6, Hi: 9}, {Lo: -9, Hi: -6}} {
		density := func(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }
		mass := (math.Erfc(r.Lo/math.Sqrt2) - math.Erfc(r.Hi/math.Sqrt2)) / 2
		mean, variance := testkit.Moments(cloud.Prior{Domain: cloud.Box(r), Variance: 1}.Sample(n, seed.Of(1)), 0)
		testkit.Within(t, "the mean", mean, (density(r.Lo)-density(r.Hi))/mass, math.Sqrt(variance/n))
	}
}

func TestAverageWeighsItsClouds(t *testing.T) {
	average := cloud.NewAverage(10, 1)
	for i, z := range []float64{3, 6, 12} {
		average.Add(cloud.Cloud{Dim: 1, Points: slices.Repeat([]float64{z}, 2)}, 1/float64(i+1))
	}
	testkit.Near(t, "the mean", average.Cloud().Mean()[0], 7, 1e-12)
}

func TestBadCloudsAreRefused(t *testing.T) {
	for i, c := range []cloud.Cloud{
		{}, {Dim: 2, Points: []float64{1}}, {Dim: 1, Points: []float64{math.NaN()}}, {Dim: 1, Points: []float64{2}},
		{
			Dim:     1,
			Points:  []float64{1},
			Weights: []float64{0},
		}, {
			Dim:     1,
			Points:  []float64{1, 0},
			Weights: []float64{2, -1},
		},
		{Dim: 1, Points: []float64{1, 0}, Weights: []float64{1}},
	} {
		if _, err := c.In(testkit.Cube(0, 1, max(c.Dim, 1))); err == nil {
			t.Errorf("cloud %d was accepted", i)
		}
	}
}

func TestWorkersDoNotChangeThePicks(t *testing.T) {
	c := testkit.Gaussian(40_000, 2, 1)
	for _, weights := range [][]float64{nil, slices.Repeat([]float64{1, 0, 3, 2}, 10_000)} {
		c.Weights = weights
		if !slices.Equal(c.Resample(999, 1), resample.Picks(c.Points, c.Dim, weights, 999, 1, 3)) {
			t.Error("1 and 3 workers differ")
		}
	}
}

// Along the curve, a thinned cloud keeps its mean far better than the 1/√n of independent draws.
func TestThinningIsStratified(t *testing.T) {
	c := testkit.Gaussian(20_000, 2, 1)
	for trial := range uint64(10) {
		testkit.Near(t, "the mean", c.Thin(1000, seed.Of(trial)).Mean()[1], c.Mean()[1], 0.5/math.Sqrt(1000))
	}
}

package split_test

import (
	"math"
	"slices"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/split"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func form(weights ...float64) (s split.Scalar) {
	for k, w := range weights {
		if w != 0 {
			s.Coordinates, s.Weights = append(s.Coordinates, k), append(s.Weights, w)
		}
	}
	return s
}

func TestGroupsAreTheDirectionsThatNoTermJoins(t *testing.T) {
	chained := []split.View{{form(1), form(0, 0, 1)}, {form(0, 0, 1), form(0, 0, 0, 1)}, {form(0, 1)}}
	turned := []split.View{{form(1, 1)}, {form(2, -2)}}
	for _, c := range []struct {
		what   string
		domain cloud.Domain
		views  []split.View
		sizes  []int
	}{
		{"a chain", testkit.Cube(0, 1, 5), chained, []int{3, 1, 1}},
		{"a chain on a simplex", cloud.Simplex(5, 1), chained, []int{5}},
		{"orthogonal forms", cloud.Real(3), turned, []int{1, 1, 1}},
		{"orthogonal forms in a box", testkit.Cube(0, 1, 3), turned, []int{2, 1}},
		{"skew forms", cloud.Real(3), []split.View{{form(1, 1)}, {form(1, -2)}}, []int{2, 1}},
	} {
		prior := cloud.Prior{Domain: c.domain, Variance: 1}
		groups, places := split.Groups(prior, c.views)
		var sizes []int
		for _, g := range groups {
			sizes = append(sizes, g.Prior.Domain.Dim())
		}
		if !slices.Equal(sizes, c.sizes) {
			t.Fatalf("%s has groups of the sizes %v, want %v", c.what, sizes, c.sizes)
		}
		points := prior.Sample(5, seed.Of(1))
		for i, view := range c.views {
			throughGroup := places[i].View.Of(groups[places[i].Group].View.Of(points))
			testkit.AtMost(t, "in "+c.what+", what a term's group changes of its scalars",
				floats.Distance(throughGroup.Points, view.Of(points).Points, 2), 1e-12)
		}
	}
}

func TestAddBackIsTheTransposeOfProject(t *testing.T) {
	view := split.View{form(0, 3), form(1, 0, -2), form(1, 2, 3, 4, 5, 6, 7, 8, 9)}
	points, slopes := testkit.Gaussian(4, 10, 1), testkit.Gaussian(4, 3, 2)
	grads := make([]float64, len(points.Points))
	view.AddBack(grads, slopes.Points, 10)
	testkit.Near(t, "the inner product", floats.Dot(grads, points.Points), floats.Dot(view.Of(points).Points, slopes.Points), 1e-11)
}

func TestAProductKeepsEachLawAndPairsThemIndependently(t *testing.T) {
	const n = 4000
	groups, _ := split.Groups(cloud.Prior{Domain: cloud.Real(2), Variance: 1}, []split.View{{form(1)}, {form(0, 1)}})
	law := cloud.Cloud{Dim: 1, Points: []float64{0, 1, 4}, Weights: []float64{0.5, 0.25, 0.25}}
	product := split.Product(groups, func(int) cloud.Cloud { return law }, n, kernel.Key(seed.Of(1)), 2)
	for _, mean := range product.Mean() {
		testkit.Near(t, "a mean", mean, 1.25, 4.0/n)
	}
	correlation := stat.Correlation(product.Marginal(0).Points, product.Marginal(1).Points, nil)
	testkit.Within(t, "the correlation", correlation, 0, 1/math.Sqrt(n))
}

func TestTheHeaviestLoadIsOnTheDirectionThatMostTermsSee(t *testing.T) {
	var loads split.Loads
	loads.Add(split.View{form(1), form(0, 1)}, 2)
	loads.Add(split.View{form(0, 1), form(0, 0, 1)}, 3)
	loads.Add(split.View{form(1)}, 1)
	testkit.Near(t, "in a box, the load", loads.Heaviest(cloud.Prior{Domain: testkit.Cube(0, 1, 3)}), 5, 0)
	testkit.Near(t, "on a sphere, the load", loads.Heaviest(cloud.Prior{Domain: cloud.Sphere(3)}), 6, 0)
}

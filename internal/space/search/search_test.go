package search

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

func TestMinimaAtWallsAndAcrossASeam(t *testing.T) {
	// The least of −cos(z − c) over each coordinate is at c = −0.01, or at the wall nearest to it.
	for _, dim := range []int{1, 2, 4} {
		f := func(points, values, grads []float64) {
			clear(values)
			for i, z := range points {
				values[i/dim] -= math.Cos(z + 0.01)
				if grads != nil {
					grads[i] = math.Sin(z + 0.01)
				}
			}
		}
		for want, domain := range map[float64]cloud.Domain{
			0:                testkit.Cube(0, 2, dim),
			2*math.Pi - 0.01: cloud.Torus(cloud.Repeat(0, 2*math.Pi, dim)...),
		} {
			found := Minimise(f, 1, domain, cloud.Cloud{}, Quick.For(1, seed.Of(1)))
			testkit.Near(t, "the last coordinate", found.Points.Point(0)[dim-1], want, 1e-6)
		}
	}
}

package adam_test

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/space/adam"
	"github.com/papal-go/papal/internal/testkit"
)

// descend minimises Σ stiffness·(z − target)² from the domain's centre.
func descend(domain cloud.Domain, stiffness, target []float64) []float64 {
	const steps = 1000
	at := cloud.Cloud{Dim: domain.Dim(), Points: domain.Centre()}
	stepper, slopes := adam.New(domain, adam.Widths(domain)), make([]float64, at.Dim)
	for step := range steps {
		for k := range slopes {
			slopes[k] = 2 * stiffness[k] * (at.Points[k] - target[k])
		}
		stepper.Step(at, slopes, func(int) adam.Gait { return adam.Gait{Pace: 0.02 * (1 - float64(step)/steps), Inertia: 0.9} })
	}
	return at.Points
}

func TestOnePaceSuitsAnyScale(t *testing.T) {
	found := descend(testkit.Cube(-1, 1, 3), []float64{1e-9, 1, 1e9}, []float64{0.5, 3, -0.25})
	for k, want := range []float64{0.5, 1, -0.25} {
		testkit.Near(t, "a coordinate", found[k], want, 1e-3)
	}
}

func TestASimplexGetsItsProjection(t *testing.T) {
	found := descend(cloud.Simplex(3, 1), []float64{1, 1, 1}, []float64{2.7, 2.5, 0})
	for k, want := range []float64{0.6, 0.4, 0} {
		testkit.Near(t, "a coordinate", found[k], want, 1e-3)
	}
}

func TestASlopeThatIsNotFiniteMovesNothing(t *testing.T) {
	at, line := cloud.Cloud{Dim: 1, Points: []float64{0.5}}, testkit.Cube(0, 1, 1)
	adam.New(line, adam.Widths(line)).Step(at, []float64{math.Inf(1)}, func(int) adam.Gait { return adam.Gait{Pace: 0.1} })
	testkit.Near(t, "the point", at.Points[0], 0.5, 0)
}

package grid

import (
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
)

// With f = (x − 1)² + 3xy − y², both densities are Gaussian, and their means solve two linear equations.
func TestTheGridsFindAGaussianEquilibriumAtAnyTemperature(t *testing.T) {
	const lambda1, stiffness = 0.01, 1.01
	game := testkit.Must(games.Formula("(x-1)^2+3*x*y-y^2", cloud.Real(1), cloud.Real(1)))
	for _, lambda2 := range []float64{1, 0.01, 0.001} {
		game.Lambda1, game.Lambda2 = lambda1, lambda2
		result := testkit.Must(Config{Particles: 2000}.Solve(t.Context(), game, nil, core.Options{}))
		mean, variance := testkit.Moments(result.X, 0)
		testkit.Near(t, "the mean of the nodes", mean, 1/(stiffness+9/(4*stiffness)), 1e-8)
		testkit.Near(t, "their variance", variance, lambda2/(2*stiffness), 1e-6*lambda2)
		_, ofParticles := testkit.Moments(result.Gibbs.Particles[core.X], 0)
		testkit.Near(t, "that of the quantiles", ofParticles, variance, 0.01*variance)
		if result.Stop != core.StopTolerance {
			t.Errorf("at λ2 = %v it ends with %q", lambda2, result.Stop)
		}
	}
}

func TestABoxThatIsOutgrownWidensWithinTheDomain(t *testing.T) {
	box, support := []cloud.Range{{Lo: 0, Hi: 2}}, []cloud.Range{{Lo: 1, Hi: 3}}
	wider := widened(box, support, testkit.Cube(-10, 3.5, 1))
	if covers(box, support) || !covers(wider, support) || wider[0] != (cloud.Range{Lo: 0, Hi: 3.5}) {
		t.Errorf("the box becomes %v", wider)
	}
}

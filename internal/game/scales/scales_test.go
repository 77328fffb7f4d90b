package scales

import (
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
)

func TestScalesOfAQuadratic(t *testing.T) {
	side := testkit.Cube(0, 2, 1)
	game := core.Game{X: side, Y: side, Payoff: core.Func{F: func(x, y []float64) float64 { return 3 * x[0] * y[0] }}}
	got := Measure(testkit.Must(core.NewFields(game, 1)), [2]cloud.Prior{game.Prior(core.X), game.Prior(core.Y)})
	testkit.Near(t, "the curvature, in units of the width", got.Curvature, 12, 1e-4)
	testkit.Near(t, "the range, which a sample falls short of", got.Range, 11, 1)
}

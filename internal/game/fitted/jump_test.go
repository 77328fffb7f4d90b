package fitted

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

func TestAJumpIsToldFromAKinkAndFromASteepSlope(t *testing.T) {
	const trials = 200
	for name, c := range map[string]struct {
		crease      func(float64) float64
		least, most int
	}{
		// A line misses this jump about one time in ten, and there are three lines.
		"a jump":        {func(u float64) float64 { return math.Copysign(0.3, u) }, trials - 10, trials},
		"a kink":        {math.Abs, 0, 0},
		"a steep slope": {func(u float64) float64 { return math.Tanh(10 * u) }, 0, 0},
	} {
		payoff := core.Func{F: func(x, y []float64) float64 { return math.Sin(2*x[0]*y[1]) + x[1]*y[0] + c.crease(x[0]-y[0]+0.1) }}
		fields := testkit.Must(core.NewFields(core.Game{Payoff: payoff, X: testkit.Cube(-1, 1, 2), Y: testkit.Cube(-1, 1, 2)}, 1))
		found := 0
		for trial := range trials {
			if FindsJump(fields, kernel.Key(seed.Of(1)).With(trial)) {
				found++
			}
		}
		if found < c.least || found > c.most {
			t.Errorf("%s is taken for a jump in %d of %d trials", name, found, trials)
		}
	}
}

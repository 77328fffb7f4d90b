package field

import (
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/search"
)

// CheckGrowth looks along a few dozen rays for a direction in which the energy
// fails to rise.
func (v *Field) CheckGrowth() error {
	const lines = 12 // half of them along axes, and half at random
	game := v.fields.game
	if game.domain(v.player).Bounded() || game.Lambda2 == 0 {
		return nil
	}
	// Out there a formula may overflow, which is not a failure of this run.
	probe := v.Probe(game.Lambda2)
	for line := range min(lines, v.dim*v.dim) {
		ray := search.Ray{Direction: make([]float64, v.dim), Dim: 1}
		if line < min(v.dim, lines/2) {
			ray.Direction[line] = 1
		} else {
			kernel.Normal(ray.Direction, kernel.Key(line))
			ray.Dim = v.dim
		}
		for _, sign := range [...]float64{1, -1} {
			if ray.Escapes(probe.Eval, sign*game.Priors[v.player].Scale(0)) {
				return check.NoEquilibrium(v.player.String())
			}
		}
	}
	return nil
}

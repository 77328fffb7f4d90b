package core

import (
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/search"
)

// CheckGrowth returns ErrDiverged if the player's best response to this field has no finite mass, because
// going far out costs it nothing or gains without limit. Particles may sit in a local well for ever and not
// notice, as under x³. It looks along a few dozen rays.
func (v *Field) CheckGrowth() error {
	const lines = 12 // half of them along axes, and half at random
	game := v.fields.game
	if game.Domain(v.player).Bounded() || !game.Regularised() {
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
			if ray.Escapes(probe.Eval, sign*game.Prior(v.player).Scale(0)) {
				return check.NoEquilibrium(v.player.String())
			}
		}
	}
	return nil
}

package games

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/kernel"
)

// RandomFourier is an unregularised game on two unit tori of dim coordinates each,
// Σ c·cos(2π(k·x + l·y) + φ) over the given number of waves. Each phase is
// uniform, and each amplitude Gaussian with a variance that makes the payoff's about 1.
//
// About three entries of (k, l) are drawn, as whole numbers up to order in size, and
// the rest are 0. If every wave involved both players, uniform play would be optimal.
func RandomFourier(dim, order, waves int, seed uint64) (core.Game, error) {
	err := errors.Join(
		check.Between("dim", dim, 1, 32),
		check.Between("order", order, 1, 100),
		check.Between("waves", waves, 1, 200),
	)
	if err != nil {
		return core.Game{}, err
	}
	rng := kernel.Key(seed).Named("fourier").Rand()
	var text strings.Builder
	for range waves {
		fmt.Fprintf(&text, "%+.6f*cos(%.6f+2*pi*(0", rng.NormFloat64()*math.Sqrt(2/float64(waves)),
			2*math.Pi*rng.Float64())
		for i := range 2 * dim {
			if k := rng.IntN(2*order+1) - order; rng.IntN(2*dim) < 3 && k != 0 {
				fmt.Fprintf(&text, "%+d*%v%d", k, core.Player(i/dim), i%dim+1)
			}
		}
		text.WriteString("))")
	}
	torus := cloud.Torus(cloud.Repeat(0, 1, dim)...)
	return Formula(text.String(), torus, torus)
}

func fourierEntry() Entry {
	return Entry{Name: "fourier", About: "24 random waves of order up to 3", Game: must(RandomFourier(1, 3, 24, 1))}
}

package montecarlo

import (
	"testing"

	"github.com/papal-go/papal/internal/testkit"
)

// From N(0, 1) to N(m, 1), the energies differ by m²/2 − m·z, and the divergence is m²/2.
func TestKLOfAShift(t *testing.T) {
	const shift = 0.7
	draws := testkit.Gaussian(20_000, 1, 1)
	differences := make([]float64, draws.Len())
	for i, z := range draws.Points {
		differences[i] = 100 - shift*z
	}
	kl, standardError := KL(differences, draws.Masses())
	testkit.Within(t, "KL", kl, shift*shift/2, standardError)
	testkit.AtMost(t, "its standard error", standardError, 0.005)
}

package chainspread_test

import (
	"testing"

	"github.com/papal-go/papal/internal/space/chainspread"
	"github.com/papal-go/papal/internal/testkit"
)

func TestChainsInWellsOfTheirOwnAreSeen(t *testing.T) {
	const chains, dim, split = 128, 100, 37
	for _, apart := range []float64{0, 2} {
		var spread chainspread.Spread
		for look := range 12 {
			states := testkit.Gaussian(chains, dim, uint64(look))
			for i := range chains {
				states.Point(i)[split] += apart*float64(i%2) + float64(look) // a drift of all is no fault
			}
			spread.Add(states)
		}
		coordinate, isStuck := spread.Stuck()
		if isStuck != (apart > 0) || isStuck && coordinate != split {
			t.Errorf("with wells %v apart, the verdict is %v along %d", apart, isStuck, coordinate)
		}
	}
}

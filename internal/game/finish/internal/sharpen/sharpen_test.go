package sharpen

import (
	"slices"
	"testing"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
)

// In rock, paper, scissors with stakes of 1, 2 and 3, both play ½, ⅓ and ⅙.
func TestBalanceSolvesAMatrixGame(t *testing.T) {
	stakes := [3][3]float64{{0, 1, -2}, {-1, 0, 3}, {2, -3, 0}}
	before := slices.Repeat([]float64{1.0 / 3}, 6)
	losses := kernel.NewMatrix(6, 7) // the last column is the loss before any change
	for i, row := range stakes {
		for j, stake := range row {
			losses.Row(i)[3+j], losses.Row(3 + j)[i] = stake, -stake
			losses.Row(i)[6] += stake / 3
			losses.Row(3 + j)[6] -= stake / 3
		}
	}
	weights := balance(losses, before, 3, 1e-14)
	for i, want := range slices.Repeat([]float64{1.0 / 2, 1.0 / 3, 1.0 / 6}, 2) {
		testkit.Near(t, "a weight", weights[i], want, 1e-12)
	}
}

// In Parrilo's game x plays 0.2, and y plays 1 with the weight 0.78 and −1 with the rest.
func TestStepsMergeAtomsAndReachEveryDigit(t *testing.T) {
	game := testkit.Must(games.Lookup("parrilo-3.2")).Game
	arena := Arena{Fields: testkit.Must(core.NewFields(game, 1)), Domains: [2]cloud.Domain{game.X, game.Y}, Scale: 10}
	run := New(arena, [2]cloud.Cloud{game.X.Grid(5), game.Y.Grid(5)})
	for step := 0; step < 30 && run.Gap() > 1e-13; step++ {
		run.Step()
	}
	x, y := run.Strategies[core.X], run.Strategies[core.Y]
	testkit.AtMost(t, "the gap", run.Gap(), 1e-13)
	testkit.Near(t, "the mean of x", x.Mean()[0], 0.2, 1e-7)
	testkit.Near(t, "the mean of y", y.Mean()[0], 0.56, 1e-6)
	testkit.AtMost(t, "the atoms", float64(x.Len()+y.Len()), 3)
}

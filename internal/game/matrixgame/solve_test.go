package matrixgame

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

func init() { seed.Properties() }

// Entries from a handful of values give repeated rows, ties and constant games.
func TestDegenerateGamesHaveNoDualityGap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := kernel.NewMatrix(rapid.IntRange(1, 12).Draw(t, "rows"), rapid.IntRange(1, 12).Draw(t, "columns"))
		levels := rapid.IntRange(0, 3).Draw(t, "levels")
		scale := rapid.SampledFrom([]float64{1e-9, 1, 1e9}).Draw(t, "scale")
		for i := range m.Data {
			m.Data[i] = scale * float64(rapid.IntRange(0, levels).Draw(t, "entry"))
		}
		s := Solve(context.Background(), m, 1)
		ofRows, ofColumns := make([]float64, m.Rows), make([]float64, m.Cols)
		m.Apply(ofRows, s.Columns)
		m.T().Apply(ofColumns, s.Rows)
		gap := slices.Max(ofColumns) - slices.Min(ofRows)
		total := kernel.Sum(s.Rows) * kernel.Sum(s.Columns)
		if !(gap <= 1e-8*scale) || math.Abs(total-1) > 1e-12 || min(slices.Min(s.Rows), slices.Min(s.Columns)) < 0 {
			t.Fatalf("%+v has a gap of %g", s, gap)
		}
	})
}

func TestReduceKeepsTheProductOnFewColumns(t *testing.T) {
	m := kernel.Dense(testkit.Gaussian(3, 40, 1).Points, 3, 40)
	weights := slices.Repeat([]float64{1.0 / 40}, 40)
	before, after := make([]float64, 3), make([]float64, 3)
	m.Apply(before, weights)
	reduced := Reduce(m, weights, 1e-12)
	m.Apply(after, reduced)
	for i := range before {
		testkit.Near(t, "the product", after[i], before[i], 1e-10)
	}
	testkit.AtMost(t, "the columns in use",
		float64(len(slices.DeleteFunc(reduced, func(w float64) bool { return w == 0 }))), 4)
}

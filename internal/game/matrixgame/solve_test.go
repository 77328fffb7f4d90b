package matrixgame

import (
	"context"
	"math"
	"math/rand/v2"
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

// A few entries are up to 1e15 times the rest, with either sign. The gap is a certificate.
func TestHugeEntriesCostNoDigits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 600 {
		m := kernel.NewMatrix(2+random.IntN(2+trial/20), 2+random.IntN(2+trial/20))
		for i := range m.Data {
			m.Data[i] = float64(random.IntN(19) - 9)
		}
		huge := math.Pow10(6 + random.IntN(10))
		for range 1 + random.IntN(1+len(m.Data)/10) {
			m.Data[random.IntN(len(m.Data))] = huge * float64(1-trial%3%2*2*random.IntN(2))
		}
		s := SolveExactly(context.Background(), m, 1)
		ofRows, ofColumns := make([]float64, m.Rows), make([]float64, m.Cols)
		m.Apply(ofRows, s.Columns)
		m.T().Apply(ofColumns, s.Rows)
		upper, lower := slices.Max(ofColumns), slices.Min(ofRows)
		if !(upper-lower <= max(1e-8*(1+math.Abs(upper)), 1e-6*(math.Abs(upper)-9))) { // where the value is huge too, the small entries are near ties
			t.Errorf("trial %d, %d × %d with entries of %g: the bracket is from %v to %v", trial, m.Rows, m.Cols, huge, lower, upper)
		}
	}
}

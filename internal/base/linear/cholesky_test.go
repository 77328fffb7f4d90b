package linear

import (
	"math"
	"slices"
	"testing"

	"github.com/papal-go/papal/internal/base/kernel"
)

func TestCholeskySolvesAndLeavesASingularColumnZero(t *testing.T) {
	asIs := func(_, left float64) float64 { return left }
	lower := kernel.Dense([]float64{4, 0, 0, 2, 10, 0, -2, 2, 6}, 3, 3)
	Cholesky(lower, asIs)
	right := []float64{2, 28, 20} // the matrix times 1, 2, 3
	SolveCholesky(lower, right)
	if !slices.Equal(lower.Data, []float64{2, 0, 0, 1, 3, 0, -1, 1, 2}) || !slices.Equal(right, []float64{1, 2, 3}) {
		t.Errorf("the factor is %v, and the solution %v", lower.Data, right)
	}
	singular := kernel.Dense([]float64{0, 0, 0, 9}, 2, 2)
	Cholesky(singular, asIs)
	if !slices.Equal(singular.Data, []float64{0, 0, 0, 3}) {
		t.Errorf("the factor of a singular matrix is %v", singular.Data)
	}
}

// With slacks of v − c, the solution is the part of c that is positive.
func TestMehrotraSolvesAComplementarityProblem(t *testing.T) {
	c := []float64{2, -3, 0.5}
	for _, damped := range []bool{false, true} {
		at := Complementary{Values: []float64{5, 5, 5}, Slacks: []float64{3, 8, 4.5}}
		method := Mehrotra{OfReach: 0.99, Damped: damped, Direction: func(targets []float64) Complementary {
			change := make([]float64, len(c))
			for i, v := range at.Values {
				change[i] = (targets[i] - v*at.Slacks[i]) / (v + at.Slacks[i])
			}
			return Complementary{Values: change, Slacks: change}
		}}
		for range 8 {
			method.Step(at)
		}
		for i, v := range at.Values {
			if math.Abs(v-max(c[i], 0)) > 1e-9 {
				t.Errorf("the values are %v", at.Values)
			}
		}
	}
}

func TestCholeskyInBlocksIsThePlainOneForAnyWorkers(t *testing.T) {
	const n = 301
	plain, blocked := kernel.NewMatrix(n, n), kernel.NewMatrix(n+1, n)
	for i := range n {
		for j := range n {
			plain.Row(i)[j] = 1 / (1 + math.Abs(float64(i-j)))
		}
	}
	copy(blocked.Data, plain.Data)
	copy(blocked.Row(n), plain.Row(n-1)) // L⁻¹ times a row of LLᵀ is that row of L
	Cholesky(plain, func(_, left float64) float64 { return left })
	if !CholeskyInBlocks(blocked, 3) || CholeskyInBlocks(kernel.NewMatrix(2, 2), 1) {
		t.Fatal("only the second matrix is singular")
	}
	for j, want := range plain.Row(n - 1) {
		if math.Abs(blocked.At(n-1, j)-want)+math.Abs(blocked.At(n, j)-want) > 1e-12 {
			t.Fatalf("column %d has %v and %v, want %v", j, blocked.At(n-1, j), blocked.At(n, j), want)
		}
	}
}

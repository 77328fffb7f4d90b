package transport

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

func init() { seed.Properties() }

// certified reports whether the potentials are feasible and worth the plan's cost.
func certified(a, b cloud.Cloud, plan Plan) bool {
	for i, u := range plan.U {
		for j, v := range plan.V {
			if u+v > math.Pow(floats.Distance(a.Point(i), b.Point(j), 2), 2)+1e-10 {
				return false
			}
		}
	}
	return math.Abs(a.Expect(plan.U)+b.Expect(plan.V)-plan.Cost) < 1e-10
}

// Points on a small lattice, with few distinct weights, make ties everywhere.
func TestDegeneratePlansAreCertified(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var pair [2]cloud.Cloud
		for i := range pair {
			n := rapid.IntRange(1, 30).Draw(t, "n")
			whole := rapid.Map(rapid.IntRange(1, 4), func(k int) float64 { return float64(k) })
			pair[i] = testkit.Must(cloud.Cloud{
				Dim:     2,
				Points:  rapid.SliceOfN(whole, 2*n, 2*n).Draw(t, "points"),
				Weights: rapid.SliceOfN(whole, n, n).Draw(t, "weights"),
			}.Normalised())
		}
		if plan := testkit.Must(Exact(context.Background(), pair[0], pair[1], 0)); !certified(pair[0], pair[1], plan) {
			t.Fatalf("the plan %+v has no certificate", plan)
		}
	})
}

func TestConcurrentScansAreCertified(t *testing.T) {
	a, b := testkit.Gaussian(400, 10, 1), testkit.Gaussian(333, 10, 2)
	if !certified(a, b, testkit.Must(Exact(t.Context(), a, b, 0))) {
		t.Error("the plan has no certificate")
	}
}

func TestAnUnfinishedPlanIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Exact(ctx, testkit.Gaussian(9, 2, 1), testkit.Gaussian(9, 2, 2), 0); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestSinkhornApproachesTheExactCost(t *testing.T) {
	a, b := testkit.Gaussian(200, 2, 1), testkit.Gaussian(200, 2, 2)
	floats.Scale(2, b.Points)
	exact := testkit.Must(Exact(t.Context(), a, b, 0)).Cost
	const epsilon = 0.1
	testkit.Near(t, "the cost", testkit.Must(Sinkhorn(t.Context(), a, b, 20, epsilon, 0)), exact, epsilon)
}

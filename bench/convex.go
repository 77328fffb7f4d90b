package main

import (
	"context"
	"fmt"

	"github.com/papal-go/papal/solve"
)

// convexWorkloads are games with a convex player. Our side is a whole solve with its proof. SciPy's is on a grid of y that is
// fine enough for the same value to seven digits, and proves nothing between its points.
func convexWorkloads() []workload {
	const (
		estimator = "sum(k,0,20, prod(j,1,k,(20-k+j)/j) * y^k * (1-y)^(20-k) * (x[k+1]-y)^2)"
		monic     = "(y^8 - sum(k,0,7, x[k+1]*y^k))^2"
		fit       = "abs(tanh(5*y) - sum(k,0,4, x[k+1]*y^k))"
		design    = "(x1+x2*y+x4*y^2+x7*y^3)^2 + (x3*y+x5*y^2+x8*y^3)^2 + (x6*y^2+x9*y^3)^2 + (x10*y^3)^2 - 2*log(x1*x3*x6*x10)"
		factors   = "box:0.1:9,-9:9,0.1:9,-9:9,-9:9,0.1:9,-9:9,-9:9,-9:9,0.1:9"
	)
	return []workload{
		againstSciPy("estimator", "SLSQP", 41, solve.Problem{Payoff: estimator, XDomain: "box:0:1", YDomain: "box:0:1"}),
		againstSciPy("monic", "HiGHS", 40_001, solve.Problem{Payoff: monic, XDomain: "box:-100:100", YDomain: "box:-1:1"}),
		againstSciPy("fit", "HiGHS", 20_001, solve.Problem{Payoff: fit, XDomain: "box:-100:100", YDomain: "box:0:1"}),
		againstSciPy("design", "SLSQP", 8001, solve.Problem{Payoff: design, XDomain: factors, YDomain: "box:-1:1"}),
	}
}

func againstSciPy(name, method string, gridPoints float64, problem solve.Problem) workload {
	return workload{
		name:   name,
		inputs: [][]float64{{gridPoints}},
		ours: func(ctx context.Context, seed uint64) (turn, error) {
			result, err := problem.Solve(ctx, solve.Options{Seed: seed})
			if err == nil && !result.Proved() {
				err = fmt.Errorf("the bracket of %s was not proved", name)
			}
			return turn{result.Seconds, []float64{result.Value}}, err
		},
		peers: []peer{{name: "SciPy's " + method, function: name + "_scipy", target: 1}},
		check: agreeTo(1e-7, 0),
	}
}

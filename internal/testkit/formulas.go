package testkit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// RandomFormula draws a payoff in dim variables a player that is finite everywhere, with
// kinks, jumps, spikes and large offsets.
func RandomFormula(rng *rand.Rand, dim, depth int) string {
	if depth == 0 {
		if rng.IntN(4) == 0 {
			return fmt.Sprintf("(%.3g)", rng.NormFloat64()*math.Pow(10, float64(rng.IntN(3)-1)))
		}
		return fmt.Sprintf("%c%d", "xy"[rng.IntN(2)], 1+rng.IntN(dim))
	}
	form := formulaForms[rng.IntN(len(formulaForms))]
	for _, hole := range []string{"A", "B", "C"} {
		form = strings.ReplaceAll(form, hole, "("+RandomFormula(rng, dim, rng.IntN(depth))+")")
	}
	return form
}

var formulaForms = []string{
	"A+B", "A-B", "A*B", "A*B+C", "A/(1+B^2)", "(A-B)^2", "(A-B)^3", "(A-B)^6/(1+C^2)", "(A+1e6)-(B+1e6)",
	"sin(A-B)", "cos(3*A)*B", "tan(sin(A))", "exp(-(A-B)^2)", "exp(-1e8*(A-B)^2)", "log(1+A^2)", "sqrt(abs(A))",
	"tanh(A*B)", "atan(A)", "asin(sin(A)/2)", "acos(cos(A)/2)", "sinh(sin(A))", "cosh(cos(A))", "erf(A-B)",
	"sigmoid(30*(A-B))", "softplus(A-B)", "logsumexp(A, B)", "log(1+exp(A-B))", "hypot(A, B)", "(1+A^2)^0.3",
	"(2+sin(A))^cos(B)", "atan2(A, 1+B^2)", "atan2(A, B)",
	"abs(A-B)", "min(A, B)", "max(A, B, C)", "clip(8*(A-B), -1, 1)",
	"sign(A-B)*C", "floor(3*sin(A))", "ceil(A/7)", "(A < B)*C", "if(A > 0, log(1+A), B)", "if(A >= B and C < 1, A, C)",
}

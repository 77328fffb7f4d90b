// Package montecarlo holds the Monte Carlo estimators that solvers and metrics share.
package montecarlo

import (
	"math"

	"github.com/papal-go/papal/internal/kernel"
)

// Mean is the weighted mean of independent values, and its standard error.
func Mean(values, weights []float64) (mean, standardError float64) {
	mean = kernel.Dot(values, weights)
	variance := 0.0
	for i, v := range values {
		variance += weights[i] * weights[i] * (v - mean) * (v - mean)
	}
	return mean, math.Sqrt(variance)
}

// KL is KL(p‖r) = E Δ + log E exp(−Δ), from draws of p at which Δ is r's energy
// minus p's. It is never negative.
func KL(differences, weights []float64) (kl, standardError float64) {
	lo, _ := kernel.Bounds(differences)
	terms := make([]float64, len(differences))
	for i, d := range differences {
		terms[i] = math.Exp(lo - d)
	}
	ratio := kernel.Dot(terms, weights)
	for i, d := range differences {
		terms[i] = d - lo + terms[i]/ratio // each draw's influence on the estimate
	}
	mean, standardError := Mean(terms, weights)
	return max(0, mean-1+math.Log(ratio)), standardError
}

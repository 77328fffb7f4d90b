// Package montecarlo holds the Monte Carlo estimators that solvers and metrics share.
package montecarlo

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/internal/base/kernel"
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

// fewestCarrying is the effective number of draws below which a standard error means little.
const fewestCarrying = 30

// KL is KL(p‖r) = E Δ + log E exp(−Δ), from draws of p at which Δ is r's energy
// minus p's. It is never negative.
//
// Where r is far from p, as many variables make it, a few draws carry the whole mean and the
// estimate falls short. The error then reaches to Var Δ/2, the divergence of a Gaussian Δ.
func KL(differences, weights []float64) (kl, standardError float64) {
	lo, _ := kernel.Bounds(differences)
	terms := make([]float64, len(differences))
	for i, d := range differences {
		terms[i] = math.Exp(lo - d)
	}
	ratio := kernel.Dot(terms, weights)
	carried := 0.0
	for i, d := range differences {
		carried += math.Pow(weights[i]*terms[i]/ratio, 2)
		terms[i] = d - lo + terms[i]/ratio // each draw's influence on the estimate
	}
	mean, standardError := Mean(terms, weights)
	kl = max(0, mean-1+math.Log(ratio))
	if 1/carried < fewestCarrying {
		_, variance := stat.PopMeanVariance(differences, weights)
		standardError = max(standardError, variance/2-kl)
	}
	return kl, standardError
}

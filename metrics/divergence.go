package metrics

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/montecarlo"
)

// ErrTooFewPoints reports a cloud with a single distinct point, which has no density to estimate.
var ErrTooFewPoints = errors.New("each cloud needs at least two distinct points")

// Divergence is an estimate of KL.
type Divergence struct {
	Estimate
	// Caution says why the estimate may be further off than its Error, or is "".
	Caution string
}

// KL estimates KL(p‖q) between the densities that two clouds were drawn from, by the distances to the
// fifth nearest neighbours. It does not depend on the units or the basis of the coordinates. Repeated points
// are merged into weights, and past 5,000 points the mean is taken over a thinned p.
//
// The estimate is biased where the clouds are far apart, or have many variables. So the same estimate is
// taken on Gaussians with the clouds' sizes and moments, whose KL is known, and its error there is part of the
// Error. A true KL is never negative, but this estimate can be.
func (m Meter) KL(ctx context.Context, p, q cloud.Cloud) (Divergence, error) {
	p, q, _, err := prepare(p, q)
	if err != nil {
		return Divergence{}, err
	}
	p, q = mergeRepeats(p), mergeRepeats(q)
	if min(p.Len(), q.Len()) < 2 {
		return Divergence{}, ErrTooFewPoints
	}
	p, q, err = whiten(p, q)
	if err != nil {
		return Divergence{}, err
	}
	logRatios, weights := m.logDensityRatios(ctx, p, q, mostQueries)
	kl, standardError := montecarlo.Mean(logRatios, weights)
	if err := ctx.Err(); err != nil {
		return Divergence{}, err
	}
	if math.IsNaN(kl) || math.IsInf(kl, 0) {
		return Divergence{}, ErrTooFewPoints
	}
	// Neighbouring queries share their neighbours, which about doubles the variance.
	noise := math.Sqrt2 * standardError
	misses, hasDensities := m.missesOnGaussians(ctx, p, q)
	d := Divergence{Estimate: Estimate{Value: kl, Error: noise, Method: Neighbours}}
	if !hasDensities {
		d.Caution = "a cloud is flat in some direction in which the other varies, or has too few points for " +
			"its variables, so the true KL may be infinite"
		return d, ctx.Err()
	}
	bias := stat.Mean(misses, nil)
	d.Error = max(noise, math.Sqrt(kernel.Dot(misses, misses)/float64(len(misses))))
	d.Caution = caution(d.Estimate, bias, noise, shareOutOfReach(logRatios, weights, q))
	return d, ctx.Err()
}

// NeighbourKL is [Meter.KL] without its Caution.
func (m Meter) NeighbourKL(ctx context.Context, p, q cloud.Cloud) (Estimate, error) {
	d, err := m.KL(ctx, p, q)
	return d.Estimate, err
}

func caution(kl Estimate, bias, noise, outOfReach float64) string {
	const (
		largeBias = 3    // in units of the noise
		realShare = 0.02 // of the first cloud
	)
	switch {
	case math.Abs(bias) > largeBias*noise:
		direction := "high"
		if bias < 0 {
			direction = "low"
		}
		return fmt.Sprintf("the estimate is biased: on Gaussians with these clouds' sizes and moments it is too %s "+
			"by %.2g. The error includes that, but other shapes may be further off", direction, math.Abs(bias))
	case outOfReach > realShare:
		return fmt.Sprintf("%.0f%% of the first cloud lies where the second has next to no points, "+
			"so the true KL may be far larger", 100*outOfReach)
	case kl.Value < 0:
		return "a true KL is never negative; this estimate is, so the clouds are too alike or too small to tell apart"
	}
	return ""
}

// shareOutOfReach is the mass of p at which its density is estimated to be so far above q's that q's points
// cannot measure the ratio: a tenth of p's mass there would be due about one of them.
func shareOutOfReach(logRatios, weights []float64, q cloud.Cloud) (share float64) {
	limit := math.Log(float64(q.Len())/10) + 1 // the 1 allows for a single query's noise
	for i, logRatio := range logRatios {
		if logRatio > limit {
			share += weights[i]
		}
	}
	return share
}

// missesOnGaussians is the estimate less the truth, on several pairs of Gaussian clouds that are like p and q.
// ok is false if either has no Gaussian like it.
func (m Meter) missesOnGaussians(ctx context.Context, p, q cloud.Cloud) (misses []float64, ok bool) {
	const (
		// Two trials are the fewest that show a spread, and more than eight add little.
		mostTrials, fewestTrials = 8, 2
		affordable               = 2e9 // coordinates of pairs, which take about a second
	)
	fitP, fitQ := fitGaussian(p), fitGaussian(q)
	truth, err := GaussianKL(fitP.Gaussian, fitQ.Gaussian)
	if err != nil || fitP.flat || fitQ.flat {
		return nil, false
	}
	const selectionCost = 4 // of finding the nearest, in coordinates
	perQuery := float64(p.Len()+q.Len()) * float64(p.Dim+selectionCost)
	queries := min(p.Len(), mostQueries)
	trials := min(max(int(affordable/perQuery)/queries, fewestTrials), mostTrials)
	for trial := range trials {
		key := kernel.Key(trial).Named("gaussians")
		a, b, err := whiten(fitP.draw(p, key.With(0)), fitQ.draw(q, key.With(1)))
		if err != nil {
			return nil, false
		}
		estimate, _ := montecarlo.Mean(m.logDensityRatios(ctx, a, b, queries))
		misses = append(misses, estimate-truth.Value)
	}
	return misses, kernel.FirstNonFinite(misses) < 0
}

// fittedGaussian has the mean and the covariance of a whitened cloud.
type fittedGaussian struct {
	Gaussian
	root mat.TriDense // the covariance is rootᵀ·root
	flat bool
}

func fitGaussian(c cloud.Cloud) *fittedGaussian {
	const mostCondition = 1e14 // past which a variance is only rounding
	fit := &fittedGaussian{Gaussian: Gaussian{Mean: c.Mean()}}
	if c.Len() <= c.Dim {
		fit.flat = true
		return fit
	}
	counts := slices.Clone(c.Weights) // gonum takes weights as counts
	kernel.Scale(counts, float64(c.Len()))
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(c.Len(), c.Dim, c.Points), counts)
	var cholesky mat.Cholesky
	fit.Covariance, fit.flat = &covariance, !cholesky.Factorize(&covariance) || cholesky.Cond() > mostCondition
	if !fit.flat {
		cholesky.UTo(&fit.root)
	}
	return fit
}

// draw makes a cloud with the size and the weights of another.
func (g *fittedGaussian) draw(like cloud.Cloud, key kernel.Key) cloud.Cloud {
	noise := make([]float64, len(like.Points))
	kernel.Normal(noise, key)
	shaped := product(mat.NewDense(like.Len(), like.Dim, noise), &g.root)
	drawn := cloud.Cloud{Dim: like.Dim, Points: shaped.RawMatrix().Data, Weights: like.Weights}
	for i := range drawn.Len() {
		kernel.Axpy(drawn.Point(i), 1, g.Mean)
	}
	return drawn
}

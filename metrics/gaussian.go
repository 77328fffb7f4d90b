package metrics

import (
	"errors"
	"math"

	"github.com/papal-go/papal/internal/base/kernel"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
)

// Gaussian is a normal distribution with a positive definite covariance.
type Gaussian struct {
	Mean       []float64
	Covariance mat.Symmetric
}

func normals(p, q Gaussian) (pair [2]*distmv.Normal, err error) {
	for i, g := range [2]Gaussian{p, q} {
		if len(g.Mean) == 0 || len(g.Mean) != len(p.Mean) || g.Covariance == nil ||
			g.Covariance.SymmetricDim() != len(g.Mean) ||
			kernel.FirstNonFinite(g.Mean) >= 0 {
			return pair, errors.New("both Gaussians need a finite Mean and a Covariance, all of one dimension")
		}
		var ok bool
		pair[i], ok = distmv.NewNormal(g.Mean, g.Covariance, nil)
		if !ok {
			return pair, errors.New("a Covariance is not positive definite")
		}
	}
	return pair, nil
}

// GaussianKL is KL(p‖q).
func GaussianKL(p, q Gaussian) (Estimate, error) {
	pair, err := normals(p, q)
	if err != nil {
		return Estimate{}, err
	}
	return Estimate{Value: max(0, distmv.KullbackLeibler{}.DistNormal(pair[0], pair[1])), Method: ClosedForm}, nil
}

// GaussianW2 is the 2-Wasserstein distance, not squared.
func GaussianW2(p, q Gaussian) (Estimate, error) {
	pair, err := normals(p, q)
	if err != nil {
		return Estimate{}, err
	}
	squared := distmv.Wasserstein{}.DistNormal(pair[0], pair[1])
	return Estimate{Value: math.Sqrt(max(0, squared)), Method: ClosedForm}, nil
}

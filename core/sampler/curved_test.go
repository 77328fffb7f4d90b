package sampler_test

import (
	"math"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
)

// linear is the energy slope·z.
type linear []float64

func (e linear) Eval(points, values, grads []float64) {
	for i := range len(points) / len(e) {
		if values != nil {
			values[i] = kernel.Dot(e, points[i*len(e):])
		}
		if grads != nil {
			copy(grads[i*len(e):], e)
		}
	}
}

// dirichlet is the energy of the density Π z_k^(α_k−1).
type dirichlet []float64

func (alpha dirichlet) Eval(points, values, grads []float64) {
	clear(values)
	for i, z := range points {
		power := alpha[i%len(alpha)] - 1
		if values != nil {
			values[i/len(alpha)] -= power * math.Log(z)
		}
		if grads != nil {
			grads[i] = -power / z
		}
	}
}

func drawOn(t *testing.T, config sampler.Config, domain cloud.Domain, energy sampler.Energy) cloud.Cloud {
	config.Prior = cloud.Prior{Domain: domain, Variance: math.Inf(1)}
	config.Steps = 300
	return testkit.Must(draw(t, config, energy, 1).Cloud().In(domain))
}

func TestDirichletOnASimplex(t *testing.T) {
	everySampler(t, func(t *testing.T, config sampler.Config) {
		if config.Start != sampler.SMC {
			t.Skip(
				"a chain that starts beside a face, where this energy's slope is infinite, is stuck until it is " +
					"resampled",
			)
		}
		switch config.Sampler.(type) {
		case sampler.ULA, sampler.SGLD, sampler.Underdamped, sampler.MCLMC:
			config.StepScale = 0.25 // at their own step, their bias beside the faces is as large as the noise
		}
		alpha, total := dirichlet{3, 4, 8}, 15.0
		drawn := drawOn(t, config, cloud.Simplex(3, 2), alpha)
		for k, a := range alpha {
			mean, variance := testkit.Moments(drawn, k)
			want := 4 * a * (total - a) / (total * total * (total + 1))
			testkit.Within(t, "the mean", mean, 2*a/total, math.Sqrt(want/chains))
			// No marginal here has a kurtosis above 3.7.
			testkit.Within(t, "the variance", variance, want, want*math.Sqrt(2.7/chains))
		}
	})
}

// Under exp(−2·z1), the first coordinate has the density (1−z)·exp(−2z).
func TestATiltOnASimplex(t *testing.T) {
	everySampler(t, func(t *testing.T, config sampler.Config) {
		mean, variance := testkit.Moments(drawOn(t, config, cloud.Simplex(3, 1), linear{2, 0, 0}), 0)
		testkit.Within(t, "the mean", mean, 2/(math.Exp(2)+1), math.Sqrt(variance/chains))
	})
}

func TestVonMisesFisherOnASphere(t *testing.T) {
	everySampler(t, func(t *testing.T, config sampler.Config) {
		const kappa = 2
		mean, variance := testkit.Moments(drawOn(t, config, cloud.Sphere(3), linear{0, 0, -kappa}), 2)
		testkit.Within(t, "the mean along the pole", mean, 1/math.Tanh(kappa)-1.0/kappa, math.Sqrt(variance/chains))
	})
}

func TestUniformOnABall(t *testing.T) {
	everySampler(t, func(t *testing.T, config sampler.Config) {
		drawn := drawOn(t, config, cloud.Ball(3, 2), linear{0, 0, 0})
		inner := 0.0
		for i := range drawn.Len() {
			if kernel.Dot(drawn.Point(i), drawn.Point(i)) < 1.6*1.6 {
				inner += 1.0 / chains
			}
		}
		testkit.Within(t, "the mass within 0.8 of the radius", inner, 0.512, 0.5/math.Sqrt(chains))
	})
}

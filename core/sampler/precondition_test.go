package sampler_test

import (
	"math"
	"slices"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// needle is a Gaussian with a standard deviation of 1 along the diagonal, and of width across it.
type needle struct {
	dim   int
	width float64
}

func (n needle) Eval(points, values, grads []float64) {
	for i := range len(points) / n.dim {
		z := points[i*n.dim:][:n.dim]
		mean, value := kernel.Sum(z)/float64(n.dim), 0.0
		for k := range z {
			slope := mean + (z[k]-mean)/(n.width*n.width)
			value += z[k] * slope / 2
			if grads != nil {
				grads[i*n.dim+k] = slope
			}
		}
		if values != nil {
			values[i] = value
		}
	}
}

// variances are a cloud's along the diagonal and, in units of the width, across it. Both should be 1.
func (n needle) variances(c cloud.Cloud) (along, across float64) {
	for i := range c.Len() {
		z := c.Point(i)
		along += kernel.Sum(z) * kernel.Sum(z) / float64(n.dim*c.Len())
		across += (z[0] - z[1]) * (z[0] - z[1]) / (2 * n.width * n.width * float64(c.Len()))
	}
	return along, across
}

// shaped starts the chains far too close together, which plain moves would take thousands of steps to mend.
func shaped(name string, dim int) sampler.Config {
	return sampler.Config{
		Prior:     cloud.Prior{Domain: cloud.Real(dim), Variance: 1e-4},
		Sampler:   testkit.Must(sampler.New(name, 0)),
		Start:     sampler.Warm,
		Particles: chains,
		Steps:     16,
		Seed:      seed.Of(1),
	}
}

func TestPreconditioningLetsEverySamplerFillANeedle(t *testing.T) {
	target, standardError := needle{8, 0.01}, math.Sqrt(2.0/chains)
	for _, name := range sampler.Names() {
		config := shaped(name, target.dim)
		if slices.Contains([]string{"ula", "sgld", "mclmc"}, name) {
			config.StepScale = 0.25 // their bias is then a quarter of the tolerance
		}
		ensemble := draw(t, config, target, 16)
		along, across := target.variances(ensemble.Cloud())
		testkit.Within(t, name+": the variance along the needle", along, 1, standardError)
		testkit.Within(t, name+": the variance across it", across, 1, standardError)
		if chosen := ensemble.Stats().Precondition; chosen != sampler.Dense {
			t.Errorf("%s chose %s", name, chosen)
		}
	}
	plain := shaped("mala", target.dim)
	plain.Precondition = sampler.None
	along, _ := target.variances(draw(t, plain, target, 16).Cloud())
	testkit.AtMost(t, "plain MALA's variance along the needle", along, 0.2)
}

// stretched is a Gaussian with the given standard deviations.
type stretched []float64

func (s stretched) Eval(points, values, grads []float64) {
	clear(values)
	for i, z := range points {
		variance := s[i%len(s)] * s[i%len(s)]
		if values != nil {
			values[i/len(s)] += z * z / (2 * variance)
		}
		if grads != nil {
			grads[i] = z / variance
		}
	}
}

func TestAutoChoosesTheCheapestShapeThatServes(t *testing.T) {
	for want, target := range map[sampler.Precondition]stretched{sampler.None: {1, 1.2, 1}, sampler.Diagonal: {0.01, 1, 30}} {
		ensemble := draw(t, shaped("mala", 3), target, 8)
		if chosen := ensemble.Stats().Precondition; chosen != want {
			t.Errorf("for the widths %v it chose %s", target, chosen)
		}
		_, variance := testkit.Moments(ensemble.Cloud(), 2)
		testkit.Within(t, "the last variance's share", variance/(target[2]*target[2]), 1, math.Sqrt(2.0/chains))
	}
}

func TestALowRankServesInManyDimensions(t *testing.T) {
	testkit.Slow(t)
	const particles = 1100
	target := needle{600, 0.05}
	config := shaped("chees", target.dim)
	config.Particles = particles
	along, across := target.variances(draw(t, config, target, 12).Cloud())
	testkit.Within(t, "the variance along the needle", along, 1, math.Sqrt(2.0/particles))
	testkit.Within(t, "the variance across it", across, 1, math.Sqrt(2.0/particles))
}

// In the positive quadrant, the needle lies along the diagonal out of the corner, and the walls are slanted to it.
// By symmetry, the distance along it is half a Gaussian. The corner itself holds about 1% of the mass.
func TestPreconditioningKeepsToABox(t *testing.T) {
	target := needle{2, 0.01}
	for _, name := range sampler.Names() {
		config := shaped(name, 2)
		config.Prior.Domain = testkit.Cube(0, 10, 2)
		config.Precondition, config.Steps = sampler.Dense, 32
		drawn := testkit.Must(draw(t, config, target, 24).Cloud().In(config.Prior.Domain))
		mean, variance := testkit.Moments(drawn, 0)
		testkit.Within(t, name+": the mean", mean, 1/math.SqrtPi+0.004, math.Sqrt(variance/chains))
	}
}

func TestWorkersDoNotChangeAShape(t *testing.T) {
	var clouds [2]cloud.Cloud
	for i, workers := range []int{1, 4} {
		config := shaped("mclmc", 6)
		config.Particles, config.Start, config.Workers = 333, sampler.SMC, workers
		clouds[i] = draw(t, config, needle{6, 0.01}, 2).Cloud()
	}
	if !slices.Equal(clouds[0].Points, clouds[1].Points) {
		t.Error("1 and 4 workers differ")
	}
}

func TestAnUnknownPreconditionIsRefused(t *testing.T) {
	_, err := sampler.NewEnsemble(sampler.Config{Prior: standard(2), Precondition: "full"})
	testkit.Refused(t, err, "auto, none, diagonal, dense")
}

// Falling chains accept any stable step. Tuning by that would leave the step unstable, and the chains stuck.
func TestEverySamplerFallsFromAFarStart(t *testing.T) {
	const dim = 64
	for _, name := range sampler.Names() {
		config := shaped(name, dim)
		config.Prior.Variance, config.Particles, config.Steps = 100, 256, 4
		drawn := draw(t, config, standard(dim), 60).Cloud()
		// The tolerance is for the bias of the samplers that reject nothing. A stuck chain would add 0.4.
		testkit.Near(t, name+": the variance", kernel.Dot(drawn.Points, drawn.Points)/float64(len(drawn.Points)), 1, 0.15)
	}
}

package sampler_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// product is an energy with the same term for each coordinate.
type product func(z float64) (value, slope float64)

func (u product) Eval(points, values, grads []float64) {
	clear(values)
	for i, z := range points {
		value, slope := u(z)
		if values != nil {
			values[i*len(values)/len(points)] += value
		}
		if grads != nil {
			grads[i] = slope
		}
	}
}

func normal(mean, variance float64) product {
	return func(z float64) (float64, float64) {
		return (z - mean) * (z - mean) / (2 * variance), (z - mean) / variance
	}
}

// twoWells is 0.3·N(−1.5, variance) + 0.7·N(1.5, variance).
func twoWells(variance float64) product {
	return func(z float64) (float64, float64) {
		left, toLeft := normal(-1.5, variance)(z)
		right, toRight := normal(1.5, variance)(z)
		least := min(left, right)
		a, b := 0.3*math.Exp(least-left), 0.7*math.Exp(least-right)
		return least - math.Log(a+b), (a*toLeft + b*toRight) / (a + b)
	}
}

const chains = 2000

func standard(dim int) cloud.Prior { return cloud.Prior{Domain: cloud.Real(dim), Variance: 1} }

func draw(t *testing.T, config sampler.Config, energy sampler.Energy, moves int) *sampler.Ensemble {
	t.Helper()
	ensemble := testkit.Must(sampler.NewEnsemble(config))
	for range moves {
		if err := ensemble.Advance(t.Context(), energy); err != nil {
			t.Fatal(err)
		}
	}
	return ensemble
}

func shareAbove(c cloud.Cloud, edge float64) float64 {
	return float64(
		len(slices.DeleteFunc(slices.Clone(c.Points), func(z float64) bool { return z <= edge }))) / float64(c.Len())
}

// everySampler runs a test on each sampler and start. A sampler that is added to the
// list of names is tested here without more ado.
func everySampler(t *testing.T, test func(t *testing.T, config sampler.Config)) {
	for _, name := range sampler.Names() {
		for _, start := range sampler.Starts() {
			t.Run(name+"/"+start, func(t *testing.T) {
				test(t, sampler.Config{
					Sampler:   testkit.Must(sampler.New(name, 0)),
					Start:     sampler.Start(start),
					Particles: chains,
					Steps:     200,
					Seed:      seed.Of(1),
				})
			})
		}
	}
}

// withShortStep makes the bias of a sampler that rejects nothing far smaller than a test's
// standard error. At its own step it is of the same size.
func withShortStep(s sampler.Sampler) sampler.Sampler {
	const step = 0.01
	switch s.(type) {
	case sampler.ULA:
		return sampler.ULA{Step: step}
	case sampler.SGLD:
		return sampler.SGLD{Step: step}
	}
	return s
}

func TestKnownMoments(t *testing.T) {
	everySampler(t, func(t *testing.T, config sampler.Config) {
		config.Prior = standard(3)
		config.Sampler = withShortStep(config.Sampler)
		ensemble := draw(t, config, normal(0.7, 0.25), 2)
		for k := range 3 {
			mean, variance := testkit.Moments(ensemble.Cloud(), k)
			testkit.Within(t, "the mean", mean, 0.7, math.Sqrt(0.25/chains))
			testkit.Within(t, "the variance", variance, 0.25, 0.25*math.Sqrt(2.0/chains))
		}
		// smc moves once for each of its sub-steps.
		s := ensemble.Stats()
		if s.Acceptance < 0.3 || s.Acceptance > 1 || s.ESS < chains/2 || s.ESS > chains || s.Gradients < 2*200*chains ||
			s.Gradients > 6*200*chains {
			t.Errorf("the statistics are %+v", s)
		}
	})
}

func TestBimodalTarget(t *testing.T) {
	testkit.Slow(t)
	everySampler(t, func(t *testing.T, config sampler.Config) {
		config.Prior, config.Steps = standard(1), 300
		above := 0.5 + 0.2*math.Erf(1.5/math.Sqrt(2*0.6))
		testkit.Within(t, "the mass above 0", shareAbove(draw(t, config, twoWells(0.6), 1).Cloud(), 0), above,
			math.Sqrt(above*(1-above)/chains))
	})
}

func TestBoxAndTorus(t *testing.T) {
	everySampler(t, func(t *testing.T, config sampler.Config) {
		// exp(−2z) on a box with unequal sides, where E z = ½ − w/(e^2w − 1) for a side w.
		widths := []float64{1, 0.1}
		config.Prior = cloud.Prior{
			Domain:   cloud.Box(cloud.Range{Hi: widths[0]}, cloud.Range{Hi: widths[1]}),
			Variance: math.Inf(1),
		}
		config.Steps = 400
		inBox := testkit.Must(
			draw(t, config, product(func(z float64) (float64, float64) { return 2 * z, 2 }), 1).Cloud().
				In(config.Prior.Domain),
		)
		for k, w := range widths {
			mean, variance := testkit.Moments(inBox, k)
			testkit.Within(t, "the mean in the box", mean, 0.5-w/math.Expm1(2*w), math.Sqrt(variance/chains))
		}
		// The von Mises density exp(cos z) sits on the seam, and is symmetric about it.
		config.Prior.Domain = cloud.Torus(cloud.Range{Hi: 2 * math.Pi})
		config.Steps = 600
		config.Sampler = withShortStep(config.Sampler)
		onTorus := testkit.Must(
			draw(t, config, product(func(z float64) (float64, float64) { return -math.Cos(z), math.Sin(z) }),
				1).Cloud().
				In(config.Prior.Domain),
		)
		cosine := 0.0
		for _, z := range onTorus.Points {
			cosine += math.Cos(z) / chains
		}
		testkit.Within(t, "E cos z, which is I1(1)/I0(1)", cosine, 0.44639, 0.6/math.Sqrt(chains))
		testkit.Within(t, "the mass past π", shareAbove(onTorus, math.Pi), 0.5, 0.5/math.Sqrt(chains))
	})
}

func TestWorkersDoNotChangeTheChains(t *testing.T) {
	everySampler(t, func(t *testing.T, config sampler.Config) {
		config.Prior = standard(2)
		config.Particles = 333
		config.Steps = 4
		config.Workers = 1
		one := draw(t, config, twoWells(0.5), 2)
		config.Workers = 4
		many := draw(t, config, twoWells(0.5), 2)
		if !slices.Equal(one.Cloud().Points, many.Cloud().Points) || one.Stats() != many.Stats() {
			t.Error("1 and 4 workers differ")
		}
	})
}

func TestInnerStepsAllocateNothing(t *testing.T) {
	everySampler(t, func(t *testing.T, config sampler.Config) {
		name := strings.Split(t.Name(), "/")[1]
		allocations := func(steps int) float64 {
			config.Prior = standard(2)
			config.Particles = 128
			config.Steps = steps
			config.Workers = 1
			config.Sampler = testkit.Must(sampler.New(name, 0.1)) // tuning may allocate, and a longer move earns more of it
			ensemble := draw(t, config, config.Prior, 3)
			return testing.AllocsPerRun(5, func() { _ = ensemble.Advance(t.Context(), config.Prior) })
		}
		testkit.AtMost(t, "the allocations of 400 steps", allocations(400), allocations(4))
	})
}

// At a step of ι on N(0, 1), an unadjusted chain has variance 1/(1 − ι/2), and an exact one 1.
func TestLargeStepsShowWhoIsExact(t *testing.T) {
	const step, particles = 1.0, 20_000
	for name, want := range map[string]float64{"ula": 2, "sgld": 2, "mala": 1, "proximal": 1, "hmc": 1} {
		config := sampler.Config{
			Prior:     standard(1),
			Sampler:   testkit.Must(sampler.New(name, step)),
			Start:     sampler.Warm,
			Particles: particles,
			Steps:     40,
		}
		_, variance := testkit.Moments(draw(t, config, normal(0, 1), 1).Cloud(), 0)
		testkit.Within(t, name+": the variance", variance, want, want*math.Sqrt(2.0/particles))
	}
}

// noisy is N(0, 1) as a mean over data, each datum adding a unit Gaussian to the gradient.
type noisy struct{ product }

func (n noisy) SampleGradient(points, grads []float64, batch int, seed uint64) {
	cloud.Prior{Domain: cloud.Real(1), Variance: 1 / float64(batch)}.Draw(grads, seed)
	for i, z := range points {
		grads[i] += z
	}
}

func TestSGLDIsHeatedByItsBatches(t *testing.T) {
	const step, particles = 1.0, 20_000
	for _, batch := range []int{1, 4} {
		config := sampler.Config{
			Prior:     standard(1),
			Sampler:   sampler.SGLD{Step: step, Batch: batch},
			Start:     sampler.Warm,
			Particles: particles,
		}
		_, variance := testkit.Moments(draw(t, config, noisy{normal(0, 1)}, 1).Cloud(), 0)
		want := 2*step + step*step/float64(batch)
		testkit.Within(t, "the variance", variance, want, want*math.Sqrt(2.0/particles))
	}
}

func TestOnlySMCMovesMassBetweenDeepWells(t *testing.T) {
	for start, want := range map[sampler.Start]float64{sampler.SMC: 0.7, sampler.Warm: 0.5} {
		config := sampler.Config{
			Prior:     standard(1),
			Sampler:   sampler.ULA{Step: 0.002},
			Start:     start,
			Particles: 8000,
			Steps:     20,
		}
		testkit.Within(t, string(start)+": the right well's mass",
			shareAbove(draw(t, config, twoWells(0.01), 1).Cloud(), 0), want, math.Sqrt(0.25/2000))
	}
}

func TestTooLargeAStepDiverges(t *testing.T) {
	ensemble := testkit.Must(
		sampler.NewEnsemble(sampler.Config{Prior: standard(1), Sampler: sampler.ULA{Step: 50}, Start: sampler.Prior}))
	if err := ensemble.Advance(t.Context(), normal(0, 1)); !errors.Is(err, sampler.ErrDiverged) {
		t.Errorf("the error is %v", err)
	}
}

func TestProximalKeepsItsStepInManyDimensions(t *testing.T) {
	prior := cloud.Prior{Domain: cloud.Real(256), Variance: 1}
	var steps [2]float64
	for i, inner := range []sampler.Sampler{sampler.MALA{}, sampler.Proximal{}} {
		chains := testkit.Must(sampler.NewEnsemble(sampler.Config{Sampler: inner, Prior: prior, Start: sampler.Warm, Particles: 64, Steps: 3, Seed: seed.Of(1)}))
		for range 10 {
			if err := chains.Advance(t.Context(), prior); err != nil {
				t.Fatal(err)
			}
		}
		steps[i] = chains.Stats().Step
	}
	testkit.AtMost(t, "MALA's step over the proximal sampler's", steps[0]/steps[1], 3)
}

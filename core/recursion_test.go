package core

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/internal/field"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/internal/testkit/seed"
)

// wave is sin(x + shift)·cos(y) + xy/4. As data, each batch has a shift of its own.
type wave struct{ shift float64 }

func (w wave) Value(x, y []float64) float64 {
	return math.Sin(x[0]+w.shift)*math.Cos(y[0]) + x[0]*y[0]/4
}

func (w wave) Gradient(x, y, gradX, gradY []float64) {
	gradX[0] = math.Cos(x[0]+w.shift)*math.Cos(y[0]) + y[0]/4
	gradY[0] = -math.Sin(x[0]+w.shift)*math.Sin(y[0]) + x[0]/4
}

func (wave) Batch(_ int, rng *rand.Rand) Payoff { return wave{rng.NormFloat64()} }

// separableWave is wave{} through its moments.
type separableWave struct{ wave }

func (separableWave) Moments(p Player, c cloud.Cloud) []float64 {
	moments := make([]float64, 2)
	for i, z := range c.Points {
		moments[0] += c.Weight(i) * math.Sin(z+float64(p)*math.Pi/2)
		moments[1] += c.Weight(i) * z / 4
	}
	return moments
}

func (separableWave) MomentField(p Player, moments, points, values, grads []float64) {
	for i, z := range points {
		sin, cos := math.Sincos(z + float64(p)*math.Pi/2)
		if values != nil {
			values[i] = moments[0]*sin + moments[1]*z
		}
		if grads != nil {
			grads[i] = moments[0]*cos + moments[1]
		}
	}
}

// The energies that the solver sampled from are compared, at every step, with lines 3
// to 6 of Algorithm 1 written out on the solver's own particles.
func TestCollapsedHistoryEqualsThePapersRecursion(t *testing.T) {
	const lambda1, lambda2 = 0.05, 0.3
	for name, c := range map[string]struct {
		payoff    Payoff
		batch     int
		tables    bool
		tolerance float64
	}{
		"pairwise":       {wave{}, 0, false, 1e-12},
		"separable":      {separableWave{}, 0, false, 1e-12},
		"frozen batches": {wave{}, 1, false, 1e-12},
		"tabulated":      {wave{}, 0, true, 1.0 / 200},
	} {
		t.Run(name, func(t *testing.T) {
			solver := Paper()
			solver.Particles = 20
			solver.Steps = 12
			solver.InnerSteps = 10
			solver.Batch = c.batch
			solver.NoTables = !c.tables
			game := Game{Payoff: c.payoff, X: cloud.Real(1), Y: cloud.Real(1), Lambda1: lambda1, Lambda2: lambda2}
			start := testkit.Must(solver.begin(game, Options{Seed: seed.Of(3)}))
			if tabulated := start.run.Forms()[0].Form == FormTable; tabulated != c.tables {
				t.Fatalf("tabulated is %v", tabulated)
			}
			if fresh := start.payoff(1).Pairwise != start.payoff(2).Pairwise; fresh != (c.batch > 0) {
				t.Fatalf("a fresh batch at each step is %v", fresh)
			}
			mu := 1 + lambda2*lambda2/2 - math.Sqrt(math.Pow(1+lambda2*lambda2/2, 2)-1)
			eta := lambda2 * mu / (1 - mu)
			probes := []float64{-2, -0.3, 0.9, 3}
			g, h := make([]float64, len(probes)), make([]float64, len(probes))
			for i, z := range probes {
				g[i], h[i] = lambda1*z*z/lambda2, lambda1*z*z/lambda2
			}
			last := start.chains[X].Cloud().Clone()
			beforeLast := last
			_, err := solver.Solve(t.Context(), game, Options{Seed: seed.Of(3), Observer: func(it Iterate) error {
				now, f := it.Answer().Gibbs, start.payoff(it.Steps)
				for i, z := range probes {
					var phi, psi float64
					for r := range solver.Particles {
						phi += -(1+mu)*f.Value(
							last.Point(r),
							[]float64{z},
						) + mu*f.Value(
							beforeLast.Point(r),
							[]float64{z},
						)
						psi += f.Value([]float64{z}, now.Particles[Y].Point(r))
					}
					h[i] = (phi/20 + lambda1*z*z + eta*h[i]) / (lambda2 + eta)
					g[i] = (psi/20 + lambda1*z*z + eta*g[i]) / (lambda2 + eta)
					for p, want := range [2]float64{g[i], h[i]} {
						got := []float64{0}
						now.Energy[p].Eval([]float64{z}, got, nil)
						testkit.Near(t, "the energy of "+Player(p).String(), got[0], want, c.tolerance)
					}
				}
				beforeLast, last = last, now.Particles[X]
				return nil
			}})
			if err != nil {
				t.Fatal(err)
			}
		})
	}
}

func TestHistoryStaysWithinItsBudget(t *testing.T) {
	game := Game{Payoff: wave{}, X: cloud.Real(1), Y: cloud.Real(1), Lambda1: 0.05, Lambda2: 0.1}
	atomsAfter := func(steps, batch int) int {
		solver := PAPAL{
			Particles:     32,
			Steps:         steps,
			InnerSteps:    1,
			Coupling:      1,
			HistoryBudget: 48,
			NoTables:      true,
			Batch:         batch,
		}
		result := testkit.Must(solver.Solve(t.Context(), game, Options{}))
		return field.Of(result.Gibbs.Energy[Y]).Atoms()
	}
	testkit.AtMost(t, "the atoms after 200 steps", float64(atomsAfter(200, 0)), 48)
	// Each frozen batch keeps an atom until it has decayed to nothing.
	testkit.AtMost(t, "the atoms of frozen batches after 250 steps", float64(atomsAfter(250, 1)),
		float64(atomsAfter(125, 1)))
}

func TestMuSolvesThePapersQuadratic(t *testing.T) {
	for _, r := range []float64{1e-6, 0.01, 1, 50} {
		mu := Mu(3*r, 3)
		testkit.Near(t, "(1−μ)²/μ over r²", (1-mu)*(1-mu)/mu/(r*r), 1, 1e-9)
	}
}

// Package convergence compares the fall of PAPAL's error with the paper's bound.
package convergence

import (
	"context"
	"math"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/truth"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Particles int     `col:"particles"`
	Lambda2   float64 `col:"lambda2"`
	Budget    int     `col:"history_budget"`
	Dim       int     `col:"dim"`
	Coupling  float64 `col:"coupling"`
	Horizon   float64 `col:"horizon"`
}

// convergenceBase is the point that the study moves away from, along one axis at a time.
var convergenceBase = Params{Particles: 1000, Lambda2: 0.1, Dim: 1, Coupling: 1}

func (p Params) changes() (count int) {
	base := convergenceBase
	for _, changed := range []bool{
		p.Particles != base.Particles,
		p.Lambda2 != base.Lambda2,
		p.Budget != base.Budget,
		p.Dim != base.Dim,
		p.Coupling != base.Coupling,
	} {
		if changed {
			count++
		}
	}
	return count
}

type Point struct {
	Step int     `col:"step"`
	Gap  float64 `col:"gap"`
	// KL is KL(p*‖p_t) + ½KL(q*‖q_t), and Bound the paper's μ^t·[KL(p*‖p_0) + KL(q*‖q_0)] on it.
	KL    float64 `col:"kl"`
	Bound float64 `col:"bound"`
}

type Measures struct {
	Status  string  `col:"status"`
	Gap     float64 `col:"gap"`
	Floor   float64 `col:"floor"` // the mean gap over the last third of the steps
	W2      float64 `col:"w2"`
	Steps   int     `col:"steps"`
	Seconds float64 `col:"seconds"`
	Trace   []Point `col:"trace"`
}

func Study() study.Study[Params, Measures] {
	return study.Study[Params, Measures]{
		Name:     "convergence",
		Question: "Does the error fall as the paper's bound says, and what sets its floor?",
		Axes: []study.Axis{
			kit.Number("particles", "M; one axis at a time leaves its first default", "1000,100,300,3000,10000,30000",
				"1000,100,300", 16, 1e6),
			kit.Number("lambda2", "λ2, with λ1 = λ2/2", "0.1,0.3,0.03,0.01", "0.1,0.3", 0.005, 10),
			kit.Number("history_budget", "B, without tables; 0 is the default with tables, and -1 the whole history",
				"0,16,64,256,1024,-1", "0,64", -1, 1e6),
			kit.Number("dim", "the dimension of the rotated product of bumps, in one chain", "1,2,4,8,16,32", "1,2",
				1, 64),
			kit.Number("coupling", "L; 0 is estimated", "1,0", "", 0, 100),
			kit.Number("horizon", "T, in units of 1/(1−μ) at L = 1", "12", "5", 1, 1000),
		},
		Skip: func(p Params) bool { return p.changes() > 1 },
		Cost: func(p Params) float64 {
			return float64(p.Particles+10*max(p.Budget, 0)+2000*(p.Dim-1)) / p.Lambda2
		},
		Run:     run,
		Present: present,
	}
}

func run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	known, err := truth.New("rotated", p.Lambda2, p.Dim)
	if err != nil {
		return m, err
	}
	mu := core.Mu(p.Lambda2, 1) // the paper's, for |f| ≤ 1, which holds for each factor
	m.Steps = int(math.Ceil(p.Horizon / (1 - mu)))
	start := known.Divergences([2]sampler.Energy{known.Line.Prior(core.X), known.Line.Prior(core.Y)})

	checkpoints := 24
	if p.Dim > 1 {
		checkpoints = 12 // each costs far more
	}
	papal := kit.Sized("papal", p.Particles, m.Steps).With(
		solve.InnerSteps.Is(3),
		solve.Coupling.Is(p.Coupling),
		solve.HistoryBudget.Is(p.Budget),
		solve.Tables.Is(p.Budget <= 0),
		solve.Joint.Is(true),
	)
	result, err := papal.Solve(
		ctx,
		known.Game,
		core.Options{Seed: env.Seed, Workers: env.Workers, Observer: func(it core.Iterate) error {
			if it.Steps*checkpoints/m.Steps == (it.Steps-1)*checkpoints/m.Steps {
				return nil
			}
			densities := it.Answer().Gibbs
			gap, err := metrics.Meter{Workers: env.Workers}.Gap(ctx, known.Game, densities)
			kl := known.Divergences(densities.Energy)
			m.Trace = append(m.Trace, Point{Step: it.Steps, Gap: gap.Value, KL: kl[core.X] + kl[core.Y]/2,
				Bound: math.Pow(mu, float64(it.Steps)) * float64(p.Dim) * (start[core.X] + start[core.Y])})
			return err
		}},
	)
	if err != nil {
		return m, err
	}
	tail := m.Trace[len(m.Trace)*2/3:]
	for _, at := range tail {
		m.Gap, m.Floor = at.Gap, m.Floor+at.Gap/float64(len(tail))
	}
	m.Seconds = result.Elapsed.Seconds()
	_, m.W2, err = known.Distances(ctx, [2]cloud.Cloud{result.X, result.Y})
	if err != nil {
		return m, err
	}
	m.Status, err = truth.StatusOf(ctx, known.Game, result.Gibbs, env.Workers)
	return m, err
}

// Package theorems tests the paper's bounds on Algorithm 1 as printed: ULA from the prior, L = 1 and the whole history.
package theorems

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/truth"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

type Params struct {
	Particles  int     `col:"particles"`
	Dim        int     `col:"dim"`
	InnerSteps int     `col:"inner_steps"`
	Step       float64 `col:"step"`
	Steps      int     `col:"steps"`
}

// base is the point that the study moves away from: in M and d together, or in K, or in the step.
var base = Params{Particles: 8192, Dim: 1, InnerSteps: 128, Step: 0.1}

func (p Params) hasBaseSize() bool  { return p.Particles == base.Particles && p.Dim == base.Dim }
func (p Params) hasBaseChain() bool { return p.InnerSteps == base.InnerSteps && p.Step == base.Step }

func (p Params) isLeftOut() bool {
	if p.hasBaseSize() {
		return p.InnerSteps != base.InnerSteps && p.Step != base.Step
	}
	return !p.hasBaseChain() || p.Particles == base.Particles // so many particles would take minutes in several variables
}

// Point holds the three errors that the paper bounds for its outer loop, and the terms of those bounds that fall with t.
type Point struct {
	Step int `col:"step"`
	// KL is KL(p*‖p*_t) + ½KL(q*‖q*_t), for the densities that the chains aim at.
	KL      float64 `col:"kl"`
	KLBound float64 `col:"kl_bound"`
	// W2 is W2²(p̂_t, p*) + ½W2²(q̂_t, q*), for the particles.
	W2      float64 `col:"w2_squared"`
	W2Bound float64 `col:"w2_bound"`
	// Gap is that of the densities' average, with the weights γ_t.
	Gap      float64 `col:"gap"`
	GapBound float64 `col:"gap_bound"`
}

type Measures struct {
	Floor float64 `col:"floor"` // the mean KL over the last third of the steps
	// InnerError is δ: the larger of the players' KL(p_T‖p*_T), from the law of the chains to the density that they aim at.
	InnerError *float64 `col:"inner_error"`
	Seconds    float64  `col:"seconds"`
	Trace      []Point  `col:"trace"` // on the line
}

func Study() study.Study[Params, Measures] {
	return study.Study[Params, Measures]{
		Name:     "theorems",
		Question: "Do the paper's bounds hold for Algorithm 1 as printed, and how many particles does a dimension need?",
		Axes: []study.Axis{
			kit.Number("particles", "M. K and the step are swept only at the first default, and d only at the others", "8192,8,32,128,512", "32,128", 4, 1e6),
			kit.Number("dim", "the dimension of the rotated product of bumps, in one chain", "1,2,4,8", "1,2", 1, 64),
			kit.Number("inner_steps", "K", "128,2,4,8,16,32", "128", 1, 100_000),
			kit.Number("step", "ι, ULA's step", "0.1,0.00625,0.025,0.2,0.4,0.8", "0.1", 1e-3, 2),
			kit.Number("steps", "T", "90", "24", 6, 10_000),
		},
		Skip:    Params.isLeftOut,
		Cost:    func(p Params) float64 { return float64(p.Particles * p.Dim * p.InnerSteps) },
		Run:     run,
		Present: present,
	}
}

func run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	const checkpointGap = 3 // steps
	game, err := truth.New("rotated", 0, p.Dim)
	if err != nil {
		return m, err
	}
	game = game.Coarse(1)
	var line *onLine
	if p.Dim == 1 && p.hasBaseChain() {
		line = newOnLine(game)
	}
	var tail []float64
	observe := func(it core.Iterate) error {
		densities := it.Answer().Gibbs
		if line != nil {
			line.add(densities)
		}
		if it.Steps%checkpointGap > 0 {
			return nil
		}
		if 3*it.Steps > 2*p.Steps {
			kl := game.Divergences(densities.Energy)
			tail = append(tail, kl[core.X]+kl[core.Y]/2)
		}
		if line == nil {
			return nil
		}
		at, err := line.point(ctx, it.Steps, densities)
		m.Trace = append(m.Trace, at)
		return err
	}
	// Tables change what a field costs, and not the algorithm.
	papal := kit.AsPublished(p.Particles, p.Steps, p.InnerSteps, p.Step).With(solve.Tables.Is(true), solve.Joint.Is(true))
	result, err := papal.Solve(ctx, game.Game, core.Options{Seed: env.Seed, Workers: env.Workers, Observer: observe})
	if err != nil {
		return m, err
	}
	m.Floor, m.Seconds = stat.Mean(tail, nil), result.Elapsed.Seconds()
	if p.Dim == 1 {
		innerError := func(player core.Player) float64 {
			return errorOfULA(result.Gibbs.Energy[player], game.Game.Prior(player), p.Step, p.InnerSteps)
		}
		m.InnerError = new(max(innerError(core.X), innerError(core.Y)))
	}
	return m, nil
}

// Package cycling runs PAPAL and its Langevin rivals on a double well, where plain descent-ascent can circle for ever.
package cycling

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
)

// The game is x⁴/4 − x²/2 − y⁴/4 + y²/2 + 1.5·xy with λ1 = 0.001, after arXiv 2604.11134. Each player has wells at ±1, and the
// coupling makes each chase the other.
//
// Solvers start from the prior, which is centred. So x and y here are measured from where the start should be, the game gets the λ1
// of the start's spread, and the payoff makes up the difference. The equilibrium is the same for every start.
const payoff = `u = x + centre; v = y + centre;
	u^4/4 - u^2/2 - v^4/4 + v^2/2 + 1.5*u*v + 0.001*(u^2 - v^2) - lambda1*(x^2 - y^2)`

// startSpread is the standard deviation of the first particles. Anything from 0.3 to 1 gives the same picture.
const startSpread = 0.5

type Params struct {
	Lambda2   float64 `col:"lambda2"`
	Centre    float64 `col:"centre"`
	Solver    string  `col:"solver"`
	Particles int     `col:"particles"`
	Budget    int     `col:"budget"`
}

type Point struct {
	Evaluations int64   `col:"evaluations"`
	Seconds     float64 `col:"seconds"`
	Mean        float32 `col:"mean_x"`
	W1          float32 `col:"w1"`
}

type Measures struct {
	// These are over the last half of the run. Swing is half the range of x's mean.
	Swing float64 `col:"swing"`
	W1    float64 `col:"w1"`
	// Arrival is the evaluations from which W1 stayed near, or empty.
	Arrival *float64 `col:"arrival"`
	Steps   int      `col:"steps"`
	Seconds float64  `col:"seconds"`
	Trace   []Point  `col:"trace"` // of the first seed
}

func Study() study.Study[Params, Measures] {
	return study.Study[Params, Measures]{
		Name:     "cycling",
		Question: "Does PAPAL converge where Langevin descent-ascent circles for ever?",
		Axes: []study.Axis{
			kit.Number("lambda2", "λ2", "0.02", "", 0.005, 0.1),
			kit.Number("centre", "the mean of the first particles: 1 is a well, and 0 the ridge between the two", "1,0", "1", -1, 1),
			kit.Choice("solver", "the solvers, with their aids", entrantNames()),
			kit.Number("particles", "for each player", "2000", "200", 16, 1e6),
			kit.Number("budget", "payoff evaluations", "20000000", "1000000", 1e5, 1e13),
		},
		Seeds:   10,
		Run:     run,
		Present: present,
	}
}

func run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	const checkpoints = 200
	lambda1 := p.Lambda2 / (2 * startSpread * startSpread)
	params := games.Params{"centre": {Values: []float64{p.Centre}}, "lambda1": {Values: []float64{lambda1}}}
	game, err := games.FormulaWith(payoff, params, cloud.Real(1), cloud.Real(1))
	if err != nil {
		return m, err
	}
	game.Lambda1, game.Lambda2 = lambda1, p.Lambda2
	exact, err := solve.Named{Solver: "grid"}.Solve(ctx, game, core.Options{Workers: env.Workers})
	if err != nil {
		return m, err
	}
	observe := func(it core.Iterate) error {
		if it.Evaluations*checkpoints < int64(p.Budget)*int64(len(m.Trace)+1) {
			return nil
		}
		answer := it.Answer()
		distance := max(w1(answer.X, exact.X), w1(answer.Y, exact.Y))
		m.Trace = append(m.Trace, Point{it.Evaluations, it.Elapsed.Seconds(), float32(p.Centre + answer.X.Mean()[0]), float32(distance)})
		return nil
	}
	result, err := p.solver().Solve(ctx, game, core.Options{Seed: env.Seed, Workers: env.Workers, MaxEvaluations: int64(p.Budget), Observer: observe})
	if err != nil {
		return m, err
	}
	m.Steps, m.Seconds = result.Steps, result.Elapsed.Seconds()
	lo, hi, tail := math.Inf(1), math.Inf(-1), m.Trace[len(m.Trace)/2:]
	for _, at := range tail {
		lo, hi = min(lo, float64(at.Mean)), max(hi, float64(at.Mean))
		m.W1 += float64(at.W1) / float64(len(tail))
	}
	m.Swing, m.Arrival = (hi-lo)/2, arrival(m.Trace)
	if env.Seed > 1 {
		m.Trace = nil
	}
	return m, nil
}

// w1 is the area between two distribution functions on the line. Unlike W2, it is in proportion to the mass in the wrong well.
func w1(a, b cloud.Cloud) (area float64) {
	type step struct{ at, rise float64 }
	var steps []step
	for i, z := range a.Points {
		steps = append(steps, step{z, a.Weight(i)})
	}
	for i, z := range b.Points {
		steps = append(steps, step{z, -b.Weight(i)})
	}
	slices.SortFunc(steps, func(s, t step) int { return cmp.Compare(s.at, t.at) })
	height := 0.0
	for i, s := range steps[:len(steps)-1] {
		height += s.rise
		area += math.Abs(height) * (steps[i+1].at - s.at)
	}
	return area
}

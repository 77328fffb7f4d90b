package core_test

import (
	"context"
	"fmt"
	"log"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/metrics"
)

// x hides from y on [−1, 1], and does best to toss a coin between the ends.
func Example() {
	interval := cloud.Box(cloud.Range{Lo: -1, Hi: 1})
	game := core.Game{X: interval, Y: interval, Payoff: core.Func{
		F: func(x, y []float64) float64 { return -(x[0] - y[0]) * (x[0] - y[0]) },
	}}
	result, err := core.PAPAL{Particles: 200, Steps: 300}.Solve(context.Background(), game, core.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	bracket, err := metrics.Exploit(game, result.X.Thin(200, 1), result.Y.Thin(200, 1), 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("value %.0f, exploitable by under 0.1: %v\n", bracket.Value, bracket.Exploitability() < 0.1)
	// Output: value -1, exploitable by under 0.1: true
}

// A regularised game from a formula, with another sampler.
func ExamplePAPAL_Solve() {
	ctx := context.Background()
	game, err := games.Formula("exp(-2*(x-y-0.5)^2)", cloud.Real(1), cloud.Real(1))
	if err != nil {
		log.Fatal(err)
	}
	game.Lambda1, game.Lambda2 = 0.05, 0.1
	result, err := core.PAPAL{Sampler: sampler.HMC{}}.Solve(ctx, game, core.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	assessment, err := metrics.Assess(ctx, game, result.Gibbs, 1e-3, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(assessment.Verdict, "by", assessment.Gap.Method)
	// Output: converged by quadrature
}

// fictitiousPlay has each player add the best point of a grid against the other's average.
type fictitiousPlay struct{ rounds int }

func (f fictitiousPlay) Solve(ctx context.Context, game core.Game, options core.Options) (core.Result, error) {
	run, err := core.NewRun(game, options)
	if err != nil {
		return core.Result{}, err
	}
	if !game.Bounded() {
		return core.Result{}, fmt.Errorf("%w: a grid needs boxes or tori", core.ErrNotApplicable)
	}
	played := [2]cloud.Cloud{game.X.Grid(2), game.Y.Grid(2)}
	return run.Loop(ctx, func(t int) (core.Stop, error) {
		for _, p := range []core.Player{core.X, core.Y} {
			grid, best := game.Domain(p).Grid(101), 0
			values := run.Against(p, played[p.Opponent()]).Values(grid)
			for i, v := range values {
				if p.Sign()*v < p.Sign()*values[best] {
					best = i
				}
			}
			played[p].Points = append(played[p].Points, grid.Point(best)...)
		}
		if t == f.rounds {
			return core.StopSteps, nil
		}
		return "", nil
	}, func() core.Answer { return core.Answer{X: played[core.X], Y: played[core.Y]} })
}

// A solver of one's own gets the clock, the budget, the observer and the checks from Run.
func ExampleRun() {
	entry, err := games.Lookup("parrilo-3.2")
	if err != nil {
		log.Fatal(err)
	}
	result, err := fictitiousPlay{rounds: 5000}.Solve(context.Background(), entry.Game, core.Options{})
	if err != nil {
		log.Fatal(err)
	}
	bracket, err := metrics.Exploit(entry.Game, result.X, result.Y, 0)
	fmt.Printf("%.1f to %.1f %v\n", bracket.Lower, bracket.Upper, err)
	// Output: 0.5 to 0.5 <nil>
}

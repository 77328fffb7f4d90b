package experiments_test

import (
	"context"
	"log"

	"github.com/papal-go/papal/baselines"
	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/experiments"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

// The main function of a study in another module, which ranks solvers at an equal budget.
func ExampleRegister() {
	type params struct {
		Solver string `col:"solver"`
		Budget int    `col:"budget"`
	}
	type measures struct {
		Exploitability float64 `col:"exploitability"`
		Seconds        float64 `col:"seconds"`
	}
	solvers := map[string]core.Solver{"papal": core.PAPAL{Particles: 200}, "mine": baselines.CPMP{Particles: 50}}
	err := experiments.Register(study.Study[params, measures]{
		Name:     "duel",
		Question: "Does my solver beat PAPAL on townsend?",
		Axes: []study.Axis{
			{Name: "solver", Values: []string{"papal", "mine"}, Choices: []string{"papal", "mine"}},
			{Name: "budget", Values: []string{"100000", "1000000", "10000000"}},
		},
		Run: func(ctx context.Context, p params, env study.Env) (measures, error) {
			entry, err := games.Lookup("townsend")
			if err != nil {
				return measures{}, err
			}
			result, err := solvers[p.Solver].Solve(ctx, entry.Game,
				core.Options{Seed: env.Seed, Workers: env.Workers, MaxEvaluations: int64(p.Budget)})
			if err != nil {
				return measures{}, err
			}
			bracket, err := metrics.Exploit(entry.Game, result.X, result.Y, env.Workers)
			return measures{bracket.Exploitability(), result.Elapsed.Seconds()}, err
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	experiments.Main("duel")
}

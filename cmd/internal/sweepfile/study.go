// Package sweepfile turns a short TOML file into a study of package solve.
package sweepfile

import (
	"context"
	"maps"
	"slices"

	"github.com/papal-go/papal/internal/check"
	"github.com/papal-go/papal/solve"
	"github.com/papal-go/papal/study"
	"github.com/papal-go/papal/study/command"
)

// Params are a problem and solve's options, by column. An empty cell is left to solve.
type Params struct{ Cells study.Cells }

// Measures are the figures of a summary.
type Measures struct {
	Status         string   `col:"status"`
	Value          float64  `col:"value"`
	Exploitability *float64 `col:"exploitability"`
	Gap            *float64 `col:"gap"`
	Lambda1        *float64 `col:"picked_lambda1"` // where solve chose them
	Lambda2        *float64 `col:"picked_lambda2"`
	Evaluations    int64    `col:"evaluations"`
	Seconds        float64  `col:"seconds"`
}

const studyName = "sweep"

// Every sweep file is this one study with other axes, so the commands that read results
// folders need no file.
func init() { check.BuiltIn(command.RegisterFunc(studyName, newStudy)) }

// gameColumns advance together, and name one game at each place.
var gameColumns = []string{"game", "payoff", "x_domain", "y_domain"}

// standingColumns are in every runs.csv. Any other setting's is there when the file names it.
var standingColumns = []string{
	"solver", "sampler", "start", "output", "refine", "lambda1", "lambda2", "particles", "steps", "inner_steps",
	"step_size", "coupling", "history_budget", "batch", "tol", "max_evaluations",
}

func newStudy() study.Study[Params, Measures] {
	s := study.Study[Params, Measures]{Name: studyName, Paired: [][]string{gameColumns}, Run: run, Unlisted: true}
	for _, column := range gameColumns {
		s.Axes = append(s.Axes, study.Axis{Name: column, Values: []string{""}})
	}
	for _, column := range standingColumns {
		s.Axes = append(s.Axes, study.Axis{Name: column, Values: []string{optionNamed(column).unset()}})
	}
	return s
}

func run(ctx context.Context, p Params, env study.Env) (m Measures, err error) {
	problem := solve.Problem{Payoff: p.Cells["payoff"], XDomain: p.Cells["x_domain"], YDomain: p.Cells["y_domain"]}
	if problem.Payoff == "" {
		problem.Game = p.Cells["game"]
	}
	options := solve.Options{Seed: env.Seed, Workers: env.Workers}
	for _, column := range slices.Sorted(maps.Keys(p.Cells)) {
		if slices.Contains(gameColumns, column) {
			continue
		}
		if err := setOption(&options, column, p.Cells[column]); err != nil {
			return m, err
		}
	}
	result, err := problem.Solve(ctx, options)
	if err != nil { // the best so far is not a result to store
		return m, err
	}
	m = Measures{
		Status:         string(result.Status),
		Value:          result.Value,
		Exploitability: result.Exploitability,
		Gap:            result.Gap,
		Evaluations:    result.Evaluations,
		Seconds:        result.SolverSeconds,
	}
	if result.Status == solve.Converged {
		m.Status = study.OK
	}
	if result.Settings.PickedLambdas {
		m.Lambda1, m.Lambda2 = &result.Game.Lambda1, &result.Game.Lambda2
	}
	return m, nil
}

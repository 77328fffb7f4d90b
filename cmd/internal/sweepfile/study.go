// Package sweepfile turns a short TOML file into a study of package solve.
package sweepfile

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/metrics"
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
	Lower          *float64 `col:"lower"`
	Upper          *float64 `col:"upper"`
	BracketMethod  string   `col:"bracket_method"`
	AnsweredBy     string   `col:"answered_by"` // the stage, which need not be the solver

	Strategies []Coordinate `col:"strategies"`
}

const (
	studyName      = "sweep"
	parametricName = "sweep-parameters" // a sweep with [formulas.axes], which has a figure of its own
)

// Every sweep file is one of these two studies with other axes, so the commands that read results
// folders need no file.
func init() {
	check.BuiltIn(
		command.RegisterFunc(studyName, newStudy),
		command.RegisterFunc(parametricName, func() study.Study[Params, Measures] { return parametric(newStudy()) }),
	)
}

// gameColumns advance together, and name one game at each place.
var gameColumns = []string{"game", "payoff", "x_domain", "y_domain"}

// constraintColumns are there only if some game has constraints. A cell holds all of a player's, joined by "and".
var constraintColumns = []string{"x_constraints", "y_constraints"}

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
	problem, taken, err := problemOf(p.Cells)
	if err != nil {
		return m, err
	}
	options := solve.Options{Seed: env.Seed, Workers: env.Workers}
	for _, column := range slices.Sorted(maps.Keys(p.Cells)) {
		if slices.Contains(taken, column) || column == keepColumn {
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
		Lower:          result.Lower,
		Upper:          result.Upper,
		BracketMethod:  string(*cmp.Or(result.BracketMethod, new(metrics.Method))),
		AnsweredBy:     result.AnsweredBy,
		Strategies:     keptStrategies(p.Cells, result),
	}
	if result.Status == solve.Converged {
		m.Status = study.OK
	}
	if result.Settings.PickedLambdas {
		m.Lambda1, m.Lambda2 = &result.Game.Lambda1, &result.Game.Lambda2
	}
	return m, nil
}

// problemOf is a run's game, and the columns that give it.
func problemOf(cells study.Cells) (problem solve.Problem, columns []string, err error) {
	problem = solve.Problem{Payoff: cells["payoff"], XDomain: cells["x_domain"], YDomain: cells["y_domain"]}
	if problem.Payoff == "" {
		problem.Game = cells["game"]
	}
	for p, constraints := range []*[]string{&problem.XConstraints, &problem.YConstraints} {
		if text := cells[constraintColumns[p]]; text != "" {
			*constraints = []string{text}
		}
	}
	problem.Labels = strings.Fields(cells[labelsColumn])
	problem.Params, columns, err = paramsOf(cells)
	return problem, slices.Concat(gameColumns, constraintColumns, columns, []string{labelsColumn}), err
}

// Package sweepfile turns a short TOML file into a study of "papal solve".
package sweepfile

import (
	"cmp"
	"context"
	"strconv"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/solve"
	"github.com/papal-go/papal/internal/sweep"
	"github.com/papal-go/papal/metrics"
	"github.com/papal-go/papal/study"
)

// params are solve's settings. An empty cell, or a 0, is left to solve.
type params struct {
	Game           string  `col:"game"`
	Payoff         string  `col:"payoff"`
	XDomain        string  `col:"x_domain"`
	YDomain        string  `col:"y_domain"`
	Solver         string  `col:"solver"`
	Sampler        string  `col:"sampler"`
	Start          string  `col:"start"`
	Output         string  `col:"output"`
	Refine         string  `col:"refine"`
	Lambda1        string  `col:"lambda1"`
	Lambda2        string  `col:"lambda2"`
	Particles      int     `col:"particles"`
	Steps          int     `col:"steps"`
	InnerSteps     int     `col:"inner_steps"`
	StepSize       float64 `col:"step_size"`
	Coupling       float64 `col:"coupling"`
	HistoryBudget  int     `col:"history_budget"`
	Batch          int     `col:"batch"`
	Tolerance      float64 `col:"tol"`
	MaxEvaluations int     `col:"max_evaluations"`
}

type measures struct {
	Status         string   `col:"status"`
	Value          float64  `col:"value"`
	Exploitability *float64 `col:"exploitability"`
	Gap            *float64 `col:"gap"`
	Lambda1        *float64 `col:"picked_lambda1"` // where solve chose them
	Lambda2        *float64 `col:"picked_lambda2"`
	Evaluations    int64    `col:"evaluations"`
	Seconds        float64  `col:"seconds"`
}

// Every sweep file is this one study with other values on its axes, so the commands
// that read results folders need no file.
func init() {
	spec, err := newSpec()
	if err == nil {
		err = sweep.Register(spec)
	}
	if err != nil {
		panic(err)
	}
}

func newSpec() (*sweep.Spec, error) {
	text := func(name string, choices ...string) study.Axis {
		return study.Axis{Name: name, Values: []string{""}, Choices: choices}
	}
	optional := func(name string, choices []string) study.Axis { return text(name, append(choices, "")...) }
	number := func(name string, least, most float64) study.Axis {
		return study.Axis{Name: name, Values: []string{"0"}, Min: least, Max: most}
	}
	spec, err := sweep.NewSpec(study.Study[params, measures]{
		Name: "sweep",
		Axes: []study.Axis{
			text("game"), text("payoff"), text("x_domain"), text("y_domain"),
			{Name: "solver", Values: []string{"papal"}, Choices: solve.SolverNames()},
			optional("sampler", sampler.Names()), optional("start", sampler.Starts()), optional("output", core.Outputs()),
			text("refine"), text("lambda1"), text("lambda2"),
			number("particles", 0, solve.MaxParticles), number("steps", 0, 1e9), number("inner_steps", 0, 1e7),
			number("step_size", 0, 1e300), number("coupling", 0, 1e300), number("history_budget", -1, solve.MaxParticles),
			number("batch", 0, 1<<20), number("tol", 0, 1e300), number("max_evaluations", 0, 1e15),
		},
		Paired: [][]string{{"game", "payoff", "x_domain", "y_domain"}},
		Run:    run,
	})
	if err == nil {
		spec.Hidden = true
	}
	return spec, err
}

func run(ctx context.Context, p params, env study.Env) (m measures, err error) {
	s := solve.Settings{Problem: solve.Problem{Payoff: p.Payoff, XDomain: p.XDomain, YDomain: p.YDomain},
		Solver: p.Solver, Sampler: p.Sampler, Start: p.Start, Output: p.Output, Particles: p.Particles, Steps: p.Steps, InnerSteps: p.InnerSteps,
		StepSize: p.StepSize, Coupling: p.Coupling, HistoryBudget: p.HistoryBudget, Batch: p.Batch, Tolerance: p.Tolerance,
		MaxEvaluations: int64(p.MaxEvaluations), Tables: true, Seed: env.Seed, Workers: env.Workers}
	if p.Payoff == "" {
		s.Game = p.Game
	}
	if v, err := strconv.ParseFloat(p.Lambda1, 64); err == nil {
		s.Lambda1 = &v
	}
	if v, err := strconv.ParseFloat(p.Lambda2, 64); err == nil {
		s.Lambda2 = &v
	}
	if p.Refine != "" {
		s.Refine = new(p.Refine == "true")
	}
	job, err := solve.Prepare(s)
	if err != nil {
		return m, err
	}
	outcome, err := job.Run(ctx, nil)
	if err != nil || ctx.Err() != nil { // the best so far is not a result to store
		return m, cmp.Or(err, ctx.Err())
	}
	summary := outcome.Summary
	m = measures{Status: summary.Status, Value: summary.Value, Exploitability: summary.Exploitability, Gap: summary.Gap, Evaluations: summary.Evaluations, Seconds: summary.SolverSeconds}
	if m.Status == string(metrics.Converged) {
		m.Status = study.OK
	}
	if job.PickedLambdas {
		m.Lambda1, m.Lambda2 = &job.Game.Lambda1, &job.Game.Lambda2
	}
	return m, nil
}

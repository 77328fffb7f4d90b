package cli

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/internal/typed"
	"github.com/papal-go/papal/solve"
)

type solveFlags struct {
	problemFlags
	options               solve.Options
	lambda1, lambda2      float64
	refine, json, explain bool
	out, init             string
	// startFor, if not nil, gives a client's own start.
	startFor func(core.Game) ([2]cloud.Cloud, error)
}

func (f *solveFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Solve a game, and say how good the answer is",
		Long: `Solve a game, and say how good the answer is. x minimises the payoff and y maximises it.

With --lambda1 and --lambda2 it solves that regularised game. Without them it solves the
unregularised game on bounded domains, and on real picks them and says so. The method and
every other setting are chosen from the game. The result names the method that answered.`,
		Example: `  papal solve --payoff '2*x^2+2*x*y^2+y-5*x*y' --x-domain box:-1:1 --y-domain box:-1:1 --out out
  papal solve --payoff 'exp(-2*(x-y-0.5)^2)' --lambda1 0.05 --lambda2 0.1 --json
  papal solve --game townsend --solver cp-mp`,
		Args: terminal.Args(0, 0, "flags only; quote a formula that has spaces"),
	}
	f.problemFlags.bind(cmd)
	o, flags := &f.options, cmd.Flags()
	flags.StringVar(&f.out, "out", "", "a `folder` for x.csv, y.csv, summary.json and pictures")
	flags.BoolVar(&f.json, "json", false, "print the summary alone, as JSON")
	flags.Float64Var(&f.lambda1, "lambda1", 0, "λ1, the weight of E|x|²")
	flags.Float64Var(&f.lambda2, "lambda2", 0, "λ2, the weight of the entropy")
	flags.StringVar(&o.Solver, "solver", "papal", "the solver's `name`: "+strings.Join(solve.MethodNames(), ", "))
	flags.BoolVar(&f.refine, "refine", false, "finish the answer with a method of second order (default true for papal)")
	flags.Float64Var(&o.Tolerance, "tol", 0, "the exploitability or gap to stop at, in the payoff's units")
	flags.Var((*seconds)(&o.TimeLimit), "time-limit", "end within this long, such as 30 or 2m")
	flags.Int64Var(&o.MaxEvaluations, "max-evaluations", 0, "stop the solver after this many payoff evaluations")
	flags.Uint64Var(&o.Seed, "seed", 1, "the seed of all randomness")
	flags.IntVar(&o.Workers, "workers", 0, "threads (default one for each core)")
	bindSettings(cmd, &o.Settings)
	// A program may have registered settings of these names before they were ours. Those keep their flags.
	newer := f.tableFlags()
	newer.BoolVar(&f.explain, "explain", false, "print the game's facts and the plan, and solve nothing")
	newer.Int64Var(&o.MaxPairs, "max-pairs", 0, maxPairsHelp)
	newer.StringVar(&f.init, "init", "", "start from the x.csv and y.csv in this `folder`; one of them may be missing")
	newer.StringVar(&o.Evaluations, "evaluations", "", "keep a dear function's pairs in this `file`, and go on from those that it holds")
	newer.BoolVar(&o.Local, "local", false, localHelp)
	flags.AddFlagSet(newer)
	cmd.InitDefaultHelpFlag()
	groupFlags(cmd)
	complete(cmd, "solver", solve.MethodNames)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd) }
	return cmd
}

const maxPairsHelp = "never ask the payoff for more pairs than this, probes and measures included"

const localHelp = "on real with no λs, keep the game unregularised, and seek best responses only near the strategies"

// open builds the game, and reads the start for it.
func (f *solveFlags) open(cmd *cobra.Command) (typed.Opened, error) {
	opened, err := f.given.Open(cmd.Context(), f.options)
	if err == nil && f.startFor != nil {
		f.options.Start, err = f.startFor(opened.Game)
	}
	if err == nil && f.init != "" {
		f.options.Start, err = readStart(f.init, opened.Game)
		err = terminal.Usage(err)
	}
	return opened, usageOrFailure(err)
}

func (f *solveFlags) run(cmd *cobra.Command) error {
	if f.explain {
		return f.printPlan(cmd)
	}
	result, err := f.solve(cmd)
	if err != nil {
		return err
	}
	if err := f.report(cmd, result); err != nil {
		return err
	}
	if result.Status == solve.Interrupted {
		return check.Interrupted("the answer above is the best so far")
	}
	return nil
}

// solve returns an interrupted answer without an error. Its messages name options as flags.
func (f *solveFlags) solve(cmd *cobra.Command) (result solve.Result, err error) {
	if f.out != "" {
		if err := files.CheckDir(f.out); err != nil {
			return result, err
		}
	}
	opened, err := f.open(cmd)
	if err != nil {
		return result, err
	}
	status := terminal.NewStatus(cmd.ErrOrStderr())
	result, err = opened.Solve(cmd.Context(), f.optionsFor(cmd, status))
	status.Clear()
	if err != nil && result.Status != solve.Interrupted {
		return result, usageOrFailure(err)
	}
	result.Reason = terminal.WithFlags(cmd, result.Reason)
	for i, note := range result.Notes {
		result.Notes[i] = terminal.WithFlags(cmd, note)
	}
	for i, leg := range result.Route {
		result.Route[i].Why = terminal.WithFlags(cmd, leg.Why)
	}
	return result, nil
}

func (f *solveFlags) optionsFor(cmd *cobra.Command, status *terminal.Status) solve.Options {
	const quiet = time.Second / 2 // a run that is over by then shows no progress
	options, given := f.options, cmd.Flags().Changed
	if given("lambda1") {
		options.Lambda1 = &f.lambda1
	}
	if given("lambda2") {
		options.Lambda2 = &f.lambda2
	}
	if given("refine") {
		options.Refine = &f.refine
	}
	options.Note = func(note string) { status.Note("note: %s", terminal.WithFlags(cmd, note)) }
	started := time.Now()
	options.Progress = func(at solve.Checkpoint) {
		line := fmt.Sprintf("%s: step %d", at.Method, at.Steps)
		if at.Measure != "" {
			line += fmt.Sprintf(", %s about %.2g", at.Measure, at.Error)
		}
		if elapsed := time.Since(started); elapsed > quiet {
			status.Update("%s, %.0fs", line, elapsed.Seconds())
		}
	}
	return options
}

// report prints the answer first, so that a failure to write does not lose it.
func (f *solveFlags) report(cmd *cobra.Command, result solve.Result) (err error) {
	out := cmd.OutOrStdout()
	if f.json {
		err = files.WriteJSON(out, result.Summary)
		out = cmd.ErrOrStderr()
	} else {
		err = printResult(out, result)
	}
	if err != nil || f.out == "" {
		return err
	}
	paths, err := result.Write(f.out)
	if err == nil {
		fmt.Fprintln(out, "Wrote", strings.Join(paths, ", "))
	}
	return err
}

// usageOrFailure gives the exit status of a wrong flag to what the user can mend with one.
func usageOrFailure(err error) error {
	if errors.Is(err, solve.ErrInvalid) || errors.Is(err, core.ErrNotApplicable) {
		return terminal.Usage(err)
	}
	return err
}

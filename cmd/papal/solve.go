package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/atomicfile"
	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/cloudfile"
	"github.com/papal-go/papal/internal/solve"
	"github.com/spf13/cobra"
)

type solveFlags struct {
	problemFlags
	settings         solve.Settings
	lambda1, lambda2 float64
	refine, json     bool
	out              string
}

func solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Solve a game, and say how good the answer is",
		Long: `Solve a game, and say how good the answer is. x minimises the payoff and y maximises it.

With --lambda1 and --lambda2 it solves that regularised game. Without them it solves the
unregularised game on boxes and tori, and on real picks them and says so. Every other
setting is chosen from the game.`,
		Example: `  papal solve --payoff '2*x^2+2*x*y^2+y-5*x*y' --x-domain box:-1:1 --y-domain box:-1:1 --out out
  papal solve --payoff 'exp(-2*(x-y-0.5)^2)' --lambda1 0.05 --lambda2 0.1 --json
  papal solve --game townsend --solver cp-mp`,
		Args: cli.Args(0, 0, "flags only; quote a formula that has spaces"),
	}
	f := new(solveFlags)
	f.problemFlags.bind(cmd)
	s, flags := &f.settings, cmd.Flags()
	flags.StringVar(&f.out, "out", "", "a `folder` for x.csv, y.csv, summary.json and pictures")
	flags.BoolVar(&f.json, "json", false, "print the summary alone, as JSON")
	flags.Float64Var(&f.lambda1, "lambda1", 0, "λ1, the weight of E|x|²")
	flags.Float64Var(&f.lambda2, "lambda2", 0, "λ2, the weight of the entropy")
	flags.StringVar(&s.Solver, "solver", "papal", "the solver's `name`: "+strings.Join(solve.SolverNames(), ", "))
	flags.BoolVar(&f.refine, "refine", false, "make an unregularised answer sparse and exact (default true for papal)")
	flags.Float64Var(&s.Tolerance, "tol", 0, "the exploitability or gap to stop at, in the payoff's units")
	flags.Var((*seconds)(&s.TimeLimit), "time-limit", "stop solving after this long, such as 30 or 2m")
	flags.Int64Var(&s.MaxEvaluations, "max-evaluations", 0, "stop the solver after this many payoff evaluations")
	flags.Uint64Var(&s.Seed, "seed", 1, "the seed of all randomness")
	flags.IntVar(&s.Workers, "workers", 0, "threads (default one for each core)")
	flags.IntVar(&s.Particles, "particles", 0, "M, for each player")
	flags.IntVar(&s.Steps, "steps", 0, "T, the outer steps")
	flags.IntVar(&s.InnerSteps, "inner-steps", 0, "K, the gradients for a particle in one outer step")
	flags.StringVar(&s.Sampler, "sampler", "", "the inner sampler's `name`: "+strings.Join(sampler.Names(), ", ")+" (default mala)")
	flags.StringVar(&s.Start, "start", "", "`where` the inner chains begin: prior, warm or smc (default smc)")
	flags.Float64Var(&s.StepSize, "step-size", 0, "ι, the sampler's step (default adaptive)")
	flags.Float64Var(&s.Coupling, "coupling", 0, "L, which sets μ, η and τ (default estimated; the paper has 1)")
	flags.StringVar(&s.Output, "output", "", "`which` iterate: last, random or average (default average)")
	flags.IntVar(&s.HistoryBudget, "history-budget", 0, "B, the atoms that an energy keeps; -1 keeps all")
	flags.IntVar(&s.Batch, "batch", 0, "N, the frozen batch of stochastic PAPAL")
	flags.BoolVar(&s.Tables, "tables", true, "tabulate the fields of a player with one or two variables")
	complete(cmd, "solver", solve.SolverNames)
	complete(cmd, "sampler", sampler.Names)
	complete(cmd, "start", sampler.Starts)
	complete(cmd, "output", core.Outputs)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd) }
	return cmd
}

func (f *solveFlags) prepare(cmd *cobra.Command) (job *solve.Job, err error) {
	s, given := f.settings, cmd.Flags().Changed
	if s.Problem, err = f.read(); err != nil {
		return nil, err
	}
	if given("particles") && s.Particles == 0 {
		return nil, cli.Usagef("--particles takes a whole number from 1 to %d, not 0", solve.MaxParticles)
	}
	if given("lambda1") {
		s.Lambda1 = &f.lambda1
	}
	if given("lambda2") {
		s.Lambda2 = &f.lambda2
	}
	if given("refine") {
		s.Refine = &f.refine
	}
	job, err = solve.Prepare(s)
	if _, ofPayoff := errors.AsType[*core.PayoffError](err); err != nil && !ofPayoff {
		return nil, cli.Usage(err)
	}
	if err == nil && f.out != "" {
		err = atomicfile.CheckDir(f.out)
	}
	return job, err
}

func (f *solveFlags) run(cmd *cobra.Command) error {
	job, err := f.prepare(cmd)
	if err != nil {
		return err
	}
	status := cli.NewStatus(cmd.ErrOrStderr())
	for _, note := range job.Notes {
		status.Note("note: %s", note)
	}
	started := time.Now()
	outcome, err := job.Run(cmd.Context(), func(at solve.Checkpoint) {
		if elapsed := time.Since(started); elapsed > time.Second/2 && at.Measure != "" {
			status.Update("%s: step %d, %s about %.2g, %.0fs", at.Stage, at.Steps, at.Measure, at.Error, elapsed.Seconds())
		} else if elapsed > time.Second/2 {
			status.Update("%s: step %d, %.0fs", at.Stage, at.Steps, elapsed.Seconds())
		}
	})
	if status.Clear(); errors.Is(err, core.ErrNotApplicable) {
		return cli.Usage(err)
	} else if err != nil {
		return err
	}

	// The answer is printed first, so that a failure to write does not lose it.
	out := cmd.OutOrStdout()
	if f.json {
		err, out = writeJSON(out, outcome.Summary), cmd.ErrOrStderr()
	} else {
		err = printOutcome(out, job.Game, outcome)
	}
	if err == nil && f.out != "" {
		var paths []string
		if paths, err = atomicfile.WriteAll(f.out, outcomeFiles(job.Game, outcome)...); err == nil {
			fmt.Fprintln(out, "Wrote", strings.Join(paths, ", "))
		}
	}
	if err == nil && outcome.Summary.Status == solve.StatusInterrupted {
		return cli.Interrupted("the answer above is the best so far")
	}
	return err
}

func outcomeFiles(game core.Game, o solve.Outcome) []atomicfile.File {
	return []atomicfile.File{
		{Name: "x.csv", Write: func(w io.Writer) error { return cloudfile.Write(w, "x", o.X, true) }},
		{Name: "y.csv", Write: func(w io.Writer) error { return cloudfile.Write(w, "y", o.Y, true) }},
		{Name: "strategies.png", Write: func(w io.Writer) error { return o.Strategies(game).Write(w, figures.PNG) }},
		{Name: "convergence.png", Write: func(w io.Writer) error { return o.Convergence().Write(w, figures.PNG) }},
		{Name: "summary.json", Write: func(w io.Writer) error { return writeJSON(w, o.Summary) }},
	}
}

// seconds is a flag that takes a plain number of seconds, or a duration with units.
type seconds float64

func (s *seconds) String() string { return "" }
func (s *seconds) Type() string   { return "time" }

func (s *seconds) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	if duration, withUnits := time.ParseDuration(text); withUnits == nil {
		value, err = duration.Seconds(), nil
	}
	if err != nil {
		return fmt.Errorf("%q is not a time; write 30, 1.5s or 2m", text)
	}
	*s = seconds(value)
	return nil
}

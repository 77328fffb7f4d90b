package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/solve"
)

// answerer warns a reader who might credit the answer to the solver that was named.
func answerer(s solve.Summary) string {
	switch s.AnsweredBy {
	case s.Settings.Solver:
		return fmt.Sprintf("%s, in %d steps", s.AnsweredBy, s.StepsTaken)
	case solve.StartStage:
		return "your start, unchanged"
	case solve.NoStage:
		return "no method"
	}
	return fmt.Sprintf("%s, and not by %s", s.AnsweredBy, s.Settings.Solver)
}

var outcomeWords = map[solve.Outcome]string{
	solve.Settled:    "reached its tolerance",
	solve.Finished:   "finished",
	solve.Rejected:   "was overruled by the judge",
	solve.GaveUp:     "could gain no more",
	solve.OverBudget: "spent its evaluations",
	solve.CutShort:   "was cut short",
	solve.Failed:     "failed",
	solve.Bug:        "met a bug",
}

// printRoute gives each stage two lines: how it ended, and why it ran.
func printRoute(w io.Writer, route []solve.Leg) {
	for i, leg := range route {
		ending := fmt.Sprintf("%s after %.2g evaluations and %.2f s", outcomeWords[leg.Outcome], float64(leg.Evaluations), leg.Seconds)
		if leg.Detail != "" {
			ending += ": " + table.Printable(leg.Detail)
		}
		fmt.Fprintf(w, "%d. %s %s.\n   Why: %s.\n", i+1, leg.Stage, ending, leg.Why)
	}
}

// printPlan is the whole of solve --explain.
func (f *solveFlags) printPlan(cmd *cobra.Command) error {
	opened, err := f.open(cmd)
	if err != nil {
		return err
	}
	e, err := solve.Explain(cmd.Context(), opened.Game, f.optionsFor(cmd, terminal.NewStatus(cmd.ErrOrStderr())))
	if err != nil {
		return usageOrFailure(err)
	}
	for i, stage := range e.Plan {
		e.Plan[i].Why = terminal.WithFlags(cmd, stage.Why)
	}
	out := cmd.OutOrStdout()
	if f.json {
		return files.WriteJSON(out, e)
	}
	if err := table.Terminal(out, nil, factRows(e.Facts)); err != nil {
		return err
	}
	fmt.Fprintln(out, "The plan, which stops at the first answer that is good enough:")
	for i, stage := range e.Plan {
		fmt.Fprintf(out, "%d. %s: %s.\n", i+1, stage.Stage, stage.Why)
	}
	return nil
}

func factRows(f solve.Facts) [][]string {
	say := map[bool]string{false: "no", true: "yes"}
	return [][]string{
		{"lambda1, lambda2", fmt.Sprintf("%g, %g", f.Lambda1, f.Lambda2)},
		{"free variables", fmt.Sprintf("%d of x, %d of y", f.Variables[core.X], f.Variables[core.Y])},
		{"bounded", say[f.Bounded]},
		{"a small matrix", say[f.Finite]},
		{"a linear program", say[f.Linear]},
		{"jumps", say[f.Jumps]},
		{"moving kinks", say[f.Kinks]},
		{"known to be convex in x", say[f.Convex[core.X]]},
		{"known to be concave in y", say[f.Convex[core.Y]]},
		{"independent games", fmt.Sprint(f.Summands)},
		{"cost", limits.Cost{Call: f.CallNanoseconds, Pair: f.PairNanoseconds}.String()},
		{"noise", fmt.Sprint(f.Noise)},
	}
}

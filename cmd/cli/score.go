package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/solve"
)

type scoreFlags struct {
	problemFlags
	columns [2][]string
	json    bool
	lambdas [2]float64
	options solve.Options
	legend  *core.Legend // of the game, once it is built
}

func (f *scoreFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "score X-FILE Y-FILE",
		Short: "Give the value, the exploitability and the gap of strategies from any tool",
		Example: "  papal score --payoff '2*x^2+2*x*y^2+y-5*x*y' --x-domain box:-1:1 --y-domain box:-1:1 out/x.csv " +
			"out/y.csv",
		Args: terminal.Args(2, 2, "two files: x's strategy, then y's"),
	}
	f.bind(cmd)
	cmd.Flags().AddFlagSet(f.tableFlags())
	cmd.Flags().StringSliceVar(&f.columns[core.X], "x-columns", nil, "the names of x's columns, in order (default all)")
	cmd.Flags().StringSliceVar(&f.columns[core.Y], "y-columns", nil, "the names of y's columns, in order (default all)")
	cmd.Flags().Float64Var(&f.lambdas[0], "lambda1", 0, "λ1, as in solve")
	cmd.Flags().Float64Var(&f.lambdas[1], "lambda2", 0, "λ2, for the gap and the mixing check (default a named game's own); 0 leaves them out")
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON")
	cmd.Flags().IntVar(&f.options.Workers, "workers", 0, "threads (default one for each core)")
	cmd.Flags().Var((*seconds)(&f.options.TimeLimit), "time-limit", "leave the proof as wide as it is after this long")
	cmd.Flags().Int64Var(&f.options.MaxPairs, "max-pairs", 0, maxPairsHelp)
	cmd.Flags().BoolVar(&f.options.Local, "local", false, localHelp)
	cmd.RunE = f.run
	return cmd
}

func (f *scoreFlags) run(cmd *cobra.Command, paths []string) error {
	scores, err := f.score(cmd, func(game core.Game, p core.Player) (cloud.Cloud, error) {
		file, err := readCloudFile(cmd, paths[p], f.columns[p])
		if err != nil {
			return cloud.Cloud{}, err
		}
		return solve.ReadStrategy(file, game, p)
	})
	if err != nil {
		return err
	}
	if f.json {
		return files.WriteJSON(cmd.OutOrStdout(), scores)
	}
	return f.print(cmd.OutOrStdout(), scores)
}

// score builds the game, and measures the strategies that read gives for it.
func (f *scoreFlags) score(cmd *cobra.Command, read func(core.Game, core.Player) (cloud.Cloud, error)) (scores scored, err error) {
	opened, err := f.given.Open(cmd.Context(), f.options)
	if err != nil {
		return scores, usageOrFailure(err)
	}
	game := opened.Game
	f.legend = game.Legend
	printNotes(cmd, game.Legend)
	var strategies [2]cloud.Cloud
	for p := range strategies {
		strategies[p], err = read(game, core.Player(p))
		if err != nil {
			return scores, err
		}
	}
	scores.Scores, err = solve.Score(cmd.Context(), game, strategies[core.X], strategies[core.Y], f.options)
	if err != nil {
		return scores, usageOrFailure(err)
	}
	if err := f.assess(cmd, game, strategies, &scores); err != nil {
		return scores, usageOrFailure(err)
	}
	if scores.Exploitability == nil && scores.Assessment == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "note: exploitability needs a bounded domain for both players; give --x-domain and --y-domain, or --lambda2 for a gap")
	}
	if scores.BracketNote != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", scores.BracketNote)
	}
	return scores, nil
}

func (f *scoreFlags) print(w io.Writer, scores scored) error {
	return table.Terminal(w, nil, append(slices.Concat(scoreRows(scores.Scores, nil), scores.regularisedRows()), sidesRow(f.legend)))
}

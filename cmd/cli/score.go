package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/files"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/solve"
)

func scoreCommand() *cobra.Command {
	var problem problemFlags
	var asJSON bool
	var options solve.Options
	cmd := &cobra.Command{
		Use:   "score X-FILE Y-FILE",
		Short: "Give the value and exploitability of strategies from any tool",
		Example: "  papal score --payoff '2*x^2+2*x*y^2+y-5*x*y' --x-domain box:-1:1 --y-domain box:-1:1 out/x.csv " +
			"out/y.csv",
		Args: terminal.Args(2, 2, "two files: x's strategy, then y's"),
	}
	var columns [2][]string
	problem.bind(cmd)
	cmd.Flags().StringSliceVar(&columns[core.X], "x-columns", nil, "the names of x's columns, in order (default all)")
	cmd.Flags().StringSliceVar(&columns[core.Y], "y-columns", nil, "the names of y's columns, in order (default all)")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().IntVar(&options.Workers, "workers", 0, "threads (default one for each core)")
	cmd.Flags().Var((*seconds)(&options.TimeLimit), "time-limit", "leave the proof as wide as it is after this long")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		given, err := problem.read()
		if err != nil {
			return err
		}
		game, err := given.Build()
		if err != nil {
			return usageOrFailure(err)
		}
		var strategies [2]cloud.Cloud
		for p, path := range paths {
			file, err := readCloudFile(cmd, path, columns[p])
			if err != nil {
				return err
			}
			strategies[p], err = solve.ReadStrategy(file, game, core.Player(p))
			if err != nil {
				return err
			}
		}
		score, err := solve.Score(cmd.Context(), game, strategies[core.X], strategies[core.Y], options)
		if err != nil {
			return usageOrFailure(err)
		}
		if score.Exploitability == nil {
			fmt.Fprintln(cmd.ErrOrStderr(),
				"note: exploitability needs a bounded domain for both players; give --x-domain and --y-domain")
		}
		if score.BracketNote != "" {
			fmt.Fprintln(cmd.ErrOrStderr(), "note:", score.BracketNote)
		}
		if asJSON {
			return files.WriteJSON(cmd.OutOrStdout(), score)
		}
		return table.Terminal(cmd.OutOrStdout(), nil, scoreRows(score, nil))
	}
	return cmd
}

package cli

import (
	"fmt"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/internal/table"
	"github.com/papal-go/papal/internal/terminal"
	"github.com/papal-go/papal/solve"
	"github.com/spf13/cobra"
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
	problem.bind(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().IntVar(&options.Workers, "workers", 0, "threads (default one for each core)")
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
			file, err := cloudfile.Read(path)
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
				"note: exploitability needs a box or a torus for both players; give --x-domain and --y-domain")
		}
		if asJSON {
			return writeJSON(cmd.OutOrStdout(), score)
		}
		return table.Terminal(cmd.OutOrStdout(), nil, scoreRows(score, nil))
	}
	return cmd
}

package main

import (
	"fmt"
	"slices"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/solve"
	"github.com/papal-go/papal/internal/suggest"
	"github.com/papal-go/papal/internal/sweep"
	"github.com/papal-go/papal/internal/table"
	"github.com/spf13/cobra"
)

func listCommand() *cobra.Command {
	kinds := []string{"games", "solvers", "samplers", "studies"}
	return &cobra.Command{
		Use:       "list [games|solvers|samplers|studies]",
		Short:     "List the games, solvers, samplers and studies",
		ValidArgs: kinds,
		Args:      cli.Args(0, 1, "one of games, solvers, samplers and studies"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && !slices.Contains(kinds, args[0]) {
				return cli.Usage(suggest.Unknown("list", args[0], kinds))
			}
			for _, kind := range kinds {
				if len(args) == 0 || args[0] == kind {
					header, rows := listing(kind)
					if err := table.Terminal(cmd.OutOrStdout(), append([]string{kind}, header...), rows); err != nil {
						return err
					}
				}
			}
			return nil
		},
	}
}

func listing(kind string) (header []string, rows [][]string) {
	switch kind {
	case "games":
		for _, e := range games.All() {
			setting, value := fmt.Sprintf("lambda %g, %g", e.Game.Lambda1, e.Game.Lambda2), ""
			if !e.Game.Regularised() {
				setting = e.Game.X.String()
			}
			if e.Game.Y.String() != e.Game.X.String() {
				setting += " " + e.Game.Y.String()
			}
			if e.Known != nil {
				value = fmt.Sprintf("%.6g", e.Known.Value)
			}
			rows = append(rows, []string{e.Name, e.About, setting, value})
		}
		return []string{"payoff", "setting", "value"}, rows
	case "solvers":
		return []string{"games", "method"}, solve.Solvers()
	case "samplers":
		for _, name := range sampler.Names() {
			rows = append(rows, []string{name, "prior, warm, smc"})
		}
		return []string{"starts"}, rows
	}
	for _, spec := range sweep.Registered() {
		rows = append(rows, []string{spec.Name, spec.Question})
	}
	return []string{"question"}, rows
}

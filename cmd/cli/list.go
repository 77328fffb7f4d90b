package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/solve"
)

// listCommand takes the command that holds one for each study.
func listCommand(run *cobra.Command) *cobra.Command {
	kinds := []string{"games", "solvers", "samplers", "studies"}
	return &cobra.Command{
		Use:       "list [games|solvers|samplers|studies]",
		Short:     "List the games, solvers, samplers and studies",
		ValidArgs: kinds,
		Args:      terminal.Args(0, 1, "one of games, solvers, samplers and studies"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && !slices.Contains(kinds, args[0]) {
				return terminal.Usage(check.Unknown("list", args[0], kinds))
			}
			for _, kind := range kinds {
				if len(args) == 0 || args[0] == kind {
					header, rows := listing(kind, run)
					if err := table.Terminal(cmd.OutOrStdout(), append([]string{kind}, header...), rows); err != nil {
						return err
					}
				}
			}
			return nil
		},
	}
}

func listing(kind string, run *cobra.Command) (header []string, rows [][]string) {
	switch kind {
	case "games":
		for _, e := range games.All() {
			setting := fmt.Sprintf("lambda %g, %g", e.Game.Lambda1, e.Game.Lambda2)
			value := ""
			if !e.Game.Regularised() {
				setting = brief(e.Game.X)
			}
			if e.Game.Y.String() != e.Game.X.String() {
				setting += " " + brief(e.Game.Y)
			}
			if e.Known != nil {
				value = fmt.Sprintf("%.6g", e.Known.Value)
			}
			rows = append(rows, []string{e.Name, e.About, setting, value})
		}
		return []string{"payoff", "setting", "value"}, rows
	case "solvers":
		for _, m := range solve.Methods() {
			rows = append(rows, solverRows(m)...)
		}
		return []string{"games", "method", "settings"}, rows
	case "samplers":
		for _, name := range sampler.Names() {
			rows = append(rows, []string{name, strings.Join(sampler.Starts(), ", ")})
		}
		return []string{"starts"}, rows
	}
	for _, study := range run.Commands() {
		rows = append(rows, []string{study.Name(), study.Short})
	}
	return []string{"question"}, rows
}

// brief names a domain by its kind and size, where its ranges would not fit in a table.
func brief(domain cloud.Domain) string {
	// A domain with more ranges would make the table too wide.
	const mostRanges = 3
	text := domain.String()
	if strings.Count(text, ",") < mostRanges {
		return text
	}
	kind, _, _ := strings.Cut(text, ":")
	return fmt.Sprintf("%s in %d variables", kind, domain.Dim())
}

// solverRows spreads a solver's settings over as many rows as keep the table narrow.
func solverRows(m solve.Method) [][]string {
	// So many names fit in a cell of the table.
	const settingsInRow = 4
	rows := [][]string{{m.Name, m.Solves.String(), m.About, ""}}
	for i, setting := range m.Settings {
		if i > 0 && i%settingsInRow == 0 {
			rows = append(rows, make([]string, 4))
		}
		cell := &rows[len(rows)-1][3]
		*cell = strings.TrimSpace(*cell + " " + setting.Describe().Name)
	}
	return rows
}

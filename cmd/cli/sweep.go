package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/papal-go/papal/cmd/internal/sweepfile"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/study/command"
)

func sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep FILE",
		Short: "Run the sweep that a TOML file describes",
		Long: `Run the sweep that a TOML file describes, such as:

  games = ["townsend"]
  solvers = ["papal", "cp-mp"]
  seeds = 3

  [axes]
  particles = [100, 1000]

  [[formulas]]
  name = "mine"
  payoff = "sin(3*x*y) + x^2"
  x_domain = "box:-1:1"
  y_domain = "box:-1:1"`,
		Example: "  papal sweep mine.toml --out results/mine",
		Args:    terminal.Args(1, 1, "one TOML file"),
	}
	start := command.Bind[sweepfile.Params, sweepfile.Measures](cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		sweep, name, err := sweepfile.Read(args[0], func(note string) { fmt.Fprintln(cmd.ErrOrStderr(), "note:", table.Printable(note)) })
		if err != nil {
			return terminal.Usage(err)
		}
		return start(sweep, name)
	}
	return cmd
}

package main

import (
	"fmt"

	"github.com/papal-go/papal/internal/cli"
	"github.com/papal-go/papal/internal/report"
	"github.com/papal-go/papal/internal/sweep"
	"github.com/papal-go/papal/internal/sweepfile"
	"github.com/spf13/cobra"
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
		Args:    cli.Args(1, 1, "one TOML file"),
	}
	start := sweep.Bind(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		spec, name, err := sweepfile.Read(args[0])
		if err != nil {
			return cli.Usage(err)
		}
		return start(spec, name)
	}
	return cmd
}

func reportCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "report DIR",
		Short:   "Write DIR/index.html, one self-contained page for the results in DIR",
		Example: "  papal report results",
		Args:    cli.Args(1, 1, "one folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			path, err := report.Write(args[0])
			if err == nil {
				fmt.Fprintln(cmd.OutOrStdout(), "Wrote", path)
			}
			return err
		},
	}
}

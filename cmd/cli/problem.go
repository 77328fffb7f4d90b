package cli

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/output/table"
	"github.com/papal-go/papal/internal/output/terminal"
	"github.com/papal-go/papal/internal/typed"
)

// problemFlags are the flags that give a game.
type problemFlags struct{ given typed.Game }

func (p *problemFlags) bind(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&p.given.Payoff, "payoff", "", "the `formula` that x1…xm minimise and y1…yn maximise")
	flags.StringVar(&p.given.File, "payoff-file", "", "a `file` that holds the formula")
	flags.StringArrayVar(&p.given.Params, "param", nil,
		"a `NAME=VALUE` for the formula: c=0.125, a=3,4,5 or A=@file.csv; repeat it")
	flags.StringVar(&p.given.Game, "game", "", "the `name` of a game in \"papal list\"")
	flags.StringVar(&p.given.XDomain, "x-domain", "",
		"x's `domain`: real (the default), box:LO:HI, torus:LO:HI, integer:LO:HI, box:0:1,-2:2, simplex:N, sphere:N, ball:N, "+
			"or a product such as 'simplex:3;box:0:1'")
	flags.StringVar(&p.given.YDomain, "y-domain", "", "y's `domain`, likewise")
	flags.StringArrayVar(&p.given.XConstraints, "x-constraint", nil, "a linear `constraint` on x, such as 'x1+2*x2<=1'; repeat it")
	flags.StringArrayVar(&p.given.YConstraints, "y-constraint", nil, "a linear `constraint` on y, likewise")
	complete(cmd, "game", func() []string { return games.Names(games.All()) })
}

func complete(cmd *cobra.Command, flag string, names func() []string) {
	suggest := func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return names(), cobra.ShellCompDirectiveNoFileComp
	}
	_ = cmd.RegisterFlagCompletionFunc(flag, suggest)
}

// tableFlags came after programs could register settings. A setting of the same name keeps its flag, so these are added last.
func (p *problemFlags) tableFlags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.StringVar(&p.given.Table, "matrix", "", "a `file` with a table of the row player's winnings, which is the whole game")
	flags.StringVar(&p.given.Rows, "rows", "", "`minimise`, if the matrix holds the row player's losses (default maximise)")
	flags.StringArrayVar(&p.given.Labels, "labels", nil,
		"the `edges` of a table's file that hold labels: none, header, rownames or both; A=header speaks of one parameter")
	return flags
}

// printNotes says how the game was read.
func printNotes(cmd *cobra.Command, legend *core.Legend) {
	if legend == nil {
		return
	}
	for _, note := range legend.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", table.Printable(terminal.WithFlags(cmd, note)))
	}
}

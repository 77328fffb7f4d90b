package cli

import (
	"github.com/spf13/cobra"

	"github.com/papal-go/papal/core/games"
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
